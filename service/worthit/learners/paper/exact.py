"""Fixed-point integers, for running sums that terms join and leave.

A float sum keeps the rounding error of every term that ever passed through it, and one huge term
erases the others. An integer sum depends only on the terms that it now holds.
"""

UNIT = 2.0**96
"""`int(x * UNIT)` holds every bit of any float above 1e-13."""


def pack(total: int) -> bytes:
    """A sum as it is stored, since msgpack has no integers this wide."""
    return total.to_bytes(total.bit_length() // 8 + 1, signed=True)


def unpack(data: bytes) -> int:
    return int.from_bytes(data, signed=True)
