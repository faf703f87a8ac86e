"""What the methods share: kernels, windows, distances, periods and ranking."""
