"""The service under a fleet's load, against an empty FastAPI route in the same run."""
