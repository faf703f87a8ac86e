"""Ways to measure how strange each window is. Each learns first, and then scores."""
