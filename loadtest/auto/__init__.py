"""The figures of docs/auto.md: `python -m loadtest.auto TRIPS.csv`."""
