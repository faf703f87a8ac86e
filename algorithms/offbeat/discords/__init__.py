"""Exact discords, from the full matrix profile."""
