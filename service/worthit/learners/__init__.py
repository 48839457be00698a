"""The mathematics, one policy a file. No I/O, no clock."""
