"""The explorer's sidebar, top bar and dialogs. None imports another."""
