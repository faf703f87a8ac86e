"""Cutting files into repeated runs."""
