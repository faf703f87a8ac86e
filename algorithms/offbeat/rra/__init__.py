"""RRA discords."""
