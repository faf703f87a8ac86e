"""What is ordinary in one channel: its scale, cycles, states and trend."""
