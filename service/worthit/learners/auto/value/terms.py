"""V as a sum of terms. A new one is a field of `Situation`, a function, and a name in `TERMS`."""

from worthit.learners.auto.value.battery import distance_left
from worthit.learners.auto.value.bonus import bonus
from worthit.learners.auto.value.bookings.price import bookings
from worthit.learners.auto.value.ending import overtime, shift_end
from worthit.learners.auto.value.prices import Prices, Term
from worthit.learners.situation import Situation


def time(now: Situation, then: Situation, prices: Prices) -> float:
    """The paper's c*·x."""
    return prices.level_per_s * (then.free_in_s - now.free_in_s)


def hour(now: Situation, then: Situation, prices: Prices) -> float:
    """A rush is worth more than the level, and a lull less."""
    if prices.table is None:
        return 0.0
    return prices.level_per_s * (prices.usual_s(now, then) - (then.free_in_s - now.free_in_s))


def place(now: Situation, then: Situation, prices: Prices) -> float:
    """Leaving this place for that one."""
    if prices.table is None:
        return 0.0
    return prices.level_per_s * (prices.table.place_s(now) - prices.table.place_s(then))


def slots(now: Situation, then: Situation, prices: Prices) -> float:
    """The last free slot is dearer than the level, and one of many is cheaper."""
    if prices.slots is None:
        return 0.0
    return (prices.slot_per_s(now, then) - prices.level_per_s) * prices.usual_s(now, then)


OF_TIME: tuple[Term, ...] = (time, hour, slots, bookings)
OF_PLACE: tuple[Term, ...] = (place, shift_end, overtime)
"""These may differ by the destination."""
OF_GOALS: tuple[Term, ...] = (bonus, distance_left)
TERMS = OF_TIME + OF_PLACE + OF_GOALS
"""An answer's `parts` go by these names."""


def given_up(
    now: Situation, then: Situation, prices: Prices, terms: tuple[Term, ...] = TERMS
) -> dict[str, float]:
    """V(now) − V(then), by the terms that have something to say."""
    parts = {}
    for term in terms:
        if part := term(now, then, prices):
            parts[term.__name__] = part
    return parts
