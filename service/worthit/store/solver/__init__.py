"""A worker's child process, which solves outlooks and pools groups apart from any request."""
