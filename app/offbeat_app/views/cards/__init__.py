"""The explorer's cards. None imports another."""
