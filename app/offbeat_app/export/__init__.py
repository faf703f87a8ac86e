"""Results as records, files and reports."""
