"""From a text's bytes to columns of cells and numbers."""
