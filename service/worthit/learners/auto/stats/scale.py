"""Units are read off the data, so that no decision depends on the caller's."""

from collections.abc import Iterable

NEGLIGIBLE = 1e-18
"""Anything smaller counts as zero. Dividing by a unit then never overflows."""


def typical_size(values: Iterable[float]) -> float:
    """The lower median of the sizes that are not zero, or 0 if there are none. NaN is skipped.

    >>> typical_size([0, -3, 2, 900])
    3
    """
    sizes = sorted([size for size in map(abs, values) if size > NEGLIGIBLE])
    return sizes[(len(sizes) - 1) // 2] if sizes else 0.0
