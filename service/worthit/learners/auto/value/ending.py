"""The terms of V for the shift's end: time is cheap once little that fits is still to come.

The way home brings the end forward, and overtime softens it.
"""

import math

from worthit.learners.auto.value.prices import Prices
from worthit.learners.roads import NO_WAY, Way
from worthit.learners.situation import Situation


def shift_end(now: Situation, then: Situation, prices: Prices) -> float:
    if now.shift_ends_at is None or now.at is None:
        return 0.0
    time_s, per_s = then.free_in_s - now.free_in_s, prices.slot_per_s(now, then)
    if time_s:
        per_s *= prices.usual_s(now, then) / time_s
    return _ending(now, per_s, prices) - _ending(then, per_s, prices)


def overtime(now: Situation, then: Situation, prices: Prices) -> float:
    if prices.overtime_per_s is None or now.shift_ends_at is None or now.at is None:
        return 0.0
    before_s, after_s = ((s.left_s or 0.0) - way_at_the_end(s, prices)[0] for s in (now, then))
    curves, level_per_s = prices.curves, prices.level_per_s
    if curves is None:
        return prices.overtime_per_s * (min(before_s, 0.0) - min(after_s, 0.0))
    if min(before_s, after_s) > curves.ending_s:
        return 0.0
    price = prices.overtime_per_s / level_per_s
    return level_per_s * (curves.overtime_s(before_s, price) - curves.overtime_s(after_s, price))


def way_at_the_end(situation: Situation, prices: Prices) -> Way:
    """The way home that is to be expected. The more tasks still fit, the less it is from here."""
    if situation.roads is None:
        return NO_WAY
    (here_s, here), (usual_s, usual) = situation.way_home, situation.roads.usual_way
    to_fill_s = usable_s((situation.left_s or 0.0) - here_s, prices.unused_s)
    stays = math.exp(-to_fill_s / prices.lasts_s) if prices.lasts_s else 1.0
    return usual_s + stays * (here_s - usual_s), usual + stays * (here - usual)


def usable_s(left_s: float, unused_s: float) -> float:
    """How much of the time left will be filled, if what is not has a gamma law of shape 3.

    >>> [round(usable_s(left_s, unused_s=600)) for left_s in (300, 600, 6000)]
    [18, 134, 5400]
    """
    if left_s <= 0 or not unused_s:
        return max(left_s, 0.0)
    z = min(3 * left_s / unused_s, 100.0)
    return left_s - unused_s * (1 - math.exp(-z) * (1 + 2 * z / 3 + z * z / 6))


def _ending(situation: Situation, per_s: float, prices: Prices) -> float:
    """What a hard end adds to V. An outlook that has seen shifts end has solved that."""
    way_s, way = way_at_the_end(situation, prices)
    left_s, table = (situation.left_s or 0.0) - way_s, prices.table
    value = -per_s * way_s - prices.cost_per_distance * way
    if table is None or not table.knows_endings:
        if table is not None:
            # A place is worth nothing once no more tasks fit.
            task_s = table.stored.task_s
            fades = math.exp(-usable_s(left_s, task_s) / task_s)
            value -= fades * prices.level_per_s * table.place_s(situation)
        # Beyond a few tasks the difference is constant, and must be so to the last digit.
        left_s = min(left_s, 40 * prices.unused_s)
        return value + per_s * (usable_s(left_s, prices.unused_s) - left_s)
    solved = prices.level_per_s * table.ending_s(situation, max(left_s, 0.0))
    return value + solved - per_s * min(left_s, 0.0)
