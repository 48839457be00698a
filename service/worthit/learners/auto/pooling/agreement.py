"""Leaves out the few members whose figures are unlike the rest, such as those in a wrong unit."""

import math
from collections.abc import Callable, Sequence
from statistics import median_low
from typing import TypeVar

from worthit.learners.auto.stats.scale import NEGLIGIBLE
from worthit.learners.auto.tuning import Tuning

T = TypeVar("T")

_SPREAD_PER_MAD = 1.4826
"""Makes the median absolute deviation of normal values their standard deviation."""


def agreeing(
    members: Sequence[T], figure: Callable[[T], float], tuning: Tuning, least: float = 0.0
) -> list[T]:
    """Those near the median, by Hampel's rule. At least half of them stay.

    >>> agreeing([10, 11, 9, 12, 60], math.log, Tuning())
    [10, 11, 9, 12]
    """
    figures = [figure(member) for member in members]
    middle = median_low(figures)
    spread = _SPREAD_PER_MAD * median_low(abs(own - middle) for own in figures)
    limit = max(tuning.agreement * spread, least or tuning.least_disagreement)
    pairs = zip(members, figures, strict=True)
    return [member for member, own in pairs if abs(own - middle) <= limit]


def of_like_size(members: Sequence[T], size: Callable[[T], float], tuning: Tuning) -> list[T]:
    """Those whose sizes agree. A few members show no spread, so among them a factor 2 passes."""
    least = math.log(2) if len(members) < tuning.settling_values else 0.0
    return agreeing(members, lambda member: math.log(abs(size(member)) + NEGLIGIBLE), tuning, least)
