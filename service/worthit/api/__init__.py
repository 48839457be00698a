"""The HTTP API: routes, errors, access, metrics and the console."""
