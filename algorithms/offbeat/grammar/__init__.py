"""Inducing a grammar from words."""
