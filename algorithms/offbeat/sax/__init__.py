"""Spelling a series in SAX words."""
