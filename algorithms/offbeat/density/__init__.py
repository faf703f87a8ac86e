"""Rule density, from one grammar or an ensemble."""
