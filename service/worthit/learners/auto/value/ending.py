"""The term of V for the shift's end: time is cheap once little that fits is still to come."""

import math

from worthit.learners.auto.value.prices import Prices
from worthit.learners.situation import Situation


def shift_end(now: Situation, then: Situation, prices: Prices) -> float:
    """An outlook that has seen shifts end has solved this by place and hour."""
    if now.shift_ends_at is None or (before_s := now.left_s) is None:
        return 0.0
    if prices.table is not None and prices.table.knows_endings:
        return prices.level_per_s * (prices.table.ending_s(now) - prices.table.ending_s(then))
    time_s = then.free_in_s - now.free_in_s
    if not time_s:
        return 0.0
    usable_s = _usable_s(before_s, prices.unused_s) - _usable_s(before_s - time_s, prices.unused_s)
    return (usable_s / time_s - 1) * prices.slot_per_s(now, then) * prices.usual_s(now, then)


def _usable_s(left_s: float, unused_s: float) -> float:
    """How much of the time left will be filled, if what is not has a gamma law of shape 3.

    >>> [round(_usable_s(left_s, unused_s=600)) for left_s in (300, 600, 6000)]
    [18, 134, 5400]
    """
    if left_s <= 0 or not unused_s:
        return max(left_s, 0.0)
    z = min(3 * left_s / unused_s, 100.0)
    return left_s - unused_s * (1 - math.exp(-z) * (1 + 2 * z / 3 + z * z / 6))
