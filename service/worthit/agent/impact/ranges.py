"""95% ranges, from how far each day or member moves an estimate (the jackknife)."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from worthit.agent.impact.ledger import Floats

FEWEST_CLUSTERS = 5


def student(freedom: int) -> float:
    """The 97.5% point of Student's t, by Fisher's expansion. Within 1% from 2 degrees on.

    >>> [round(student(n), 2) for n in (3, 11, 1000)]
    [3.18, 2.2, 1.96]
    """
    return 1.95996 + sum(c / freedom**n for n, c in enumerate((2.3723, 2.8225, 2.5558, 1.5895), 1))


def half_width(pulls: Floats, freedom: int, clusterings: Iterable[NDArray[Any]]) -> float:
    """Days may share their luck by date, or by member. The widest reading counts."""
    widest = student(freedom) * math.sqrt(pulls @ pulls)
    for labels in clusterings:
        names, clusters = np.unique(labels, return_inverse=True)
        if len(names) >= FEWEST_CLUSTERS:
            sums = np.bincount(clusters, pulls)
            widest = max(widest, student(len(names) - 1) * math.sqrt(sums @ sums))
    return widest
