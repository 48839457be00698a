"""The term of V for a range that may run out before the shift does.

Give distance a price, and the agent earns less for its time. What it can earn with the time and the
distance that are left is the least, over all such prices, of the two together.
"""

from worthit.learners.auto.value.ending import usable_s
from worthit.learners.auto.value.prices import Prices
from worthit.learners.situation import Situation


def distance_left(now: Situation, then: Situation, prices: Prices) -> float:
    if now.distance_left is None or now.shift_ends_at is None:
        return 0.0
    return prices.level_per_s * (_lost_s(then, prices) - _lost_s(now, prices))


def _lost_s(situation: Situation, prices: Prices) -> float:
    # The range may run out anywhere, so the way home from here is always held in reserve.
    way_s, way = situation.way_home
    time_s = usable_s((situation.left_s or 0.0) - way_s, prices.unused_s)
    distance, most_s = max((situation.distance_left or 0.0) - way, 0.0), time_s
    for price, share in prices.curves.rations if prices.curves else ():
        if price * distance > most_s:
            break
        most_s = min(most_s, share * time_s + price * distance)
    return time_s - most_s
