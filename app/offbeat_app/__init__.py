"""The `offbeat` command and the web app."""
