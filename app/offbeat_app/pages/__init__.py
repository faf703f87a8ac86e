"""The app's pages. Each browser tab gets a state and views of its own."""
