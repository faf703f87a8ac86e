"""One file a view. Views follow the state and never import each other."""
