"""The `worthit` command: serve, simulate, replay and back up."""
