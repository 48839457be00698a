"""A task must cover the price of a slot, summed over its time: the airlines' marginal seat."""

import numpy as np

from worthit.learners.auto.value.outlook.clock import local_s
from worthit.learners.auto.value.prices import Prices
from worthit.learners.quantities import HOUR_S
from worthit.learners.situation import Situation

_FEWEST_POINTS, _MOST_POINTS = 7, 47


def bookings(now: Situation, then: Situation, prices: Prices) -> float:
    """The level knows only work for now. This corrects it, as far as the work is for later."""
    forecast, vacancy, time_s = prices.forecast, now.vacancy, then.free_in_s - now.free_in_s
    if forecast is None or vacancy is None or now.at is None:
        return 0.0
    points = int(min(_FEWEST_POINTS + time_s / HOUR_S, _MOST_POINTS))
    offsets_s = (np.arange(points) + 0.5) * (time_s / points)
    start = now.at + now.free_in_s
    free = np.maximum(vacancy.at(start + offsets_s), 1)
    local = local_s(start, prices.timezone) + offsets_s
    per_s = forecast.prices_per_s(local, now.free_in_s + offsets_s, free, 1 - vacancy.lapsing)
    displaced = float(per_s.mean()) * time_s
    by_the_level = prices.slot_per_s(now, then) * prices.usual_s(now, then)
    if not now.is_booked:
        return forecast.booked_share * forecast.sureness * (displaced - by_the_level)
    # A young forecast gives way to the level, as far as that rests on work for now.
    by_guess = (1 - forecast.booked_share) * by_the_level
    return by_guess + forecast.sureness * (displaced - by_guess) - by_the_level
