"""Names for the kinds of array, and sums by group."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]


def sum_by(group: Ints, values: Floats, groups: int = 0) -> Floats:
    """The sum of `values` in each group."""
    return np.bincount(group, values, groups).astype(np.float64, copy=False)


def ratio(top: Floats, bottom: Floats) -> Floats:
    """`top / bottom`, with 0 where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.zeros(np.broadcast(top, bottom).shape), where=bottom > 0)


def pairs(first: Ints, second: Ints) -> tuple[Ints, Ints]:
    """Number the pairs that occur. Returns each row's pair, and each pair's `first`."""
    second = second - second.min(initial=0)
    width = second.max(initial=0) + 1
    codes, pair = np.unique(first * width + second, return_inverse=True)
    return pair, codes // width
