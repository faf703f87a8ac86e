"""From cells to times, and rows into time order."""
