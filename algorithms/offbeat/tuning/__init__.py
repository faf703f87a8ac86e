"""Choosing parameters by how well they find faults."""
