"""Tables whose rows are not simply one reading each."""
