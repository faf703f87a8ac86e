"""What is open, chosen and computed. Nothing here knows about widgets."""
