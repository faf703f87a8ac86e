"""Drawings that need no browser."""
