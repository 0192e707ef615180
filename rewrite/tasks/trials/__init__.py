"""The command `rules test`."""
