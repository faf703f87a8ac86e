"""Accuracy and speed, measured on public data. Run `python -m benchmarks --help`."""
