"""The fault run: `python -m loadtest.faults`. docs/redis.md has its method and figures."""
