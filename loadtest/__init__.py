"""Benchmarks and fault runs. Each module is a command: `python -m loadtest.NAME`."""
