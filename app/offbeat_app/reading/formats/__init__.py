"""One module for each format that is not plain text."""
