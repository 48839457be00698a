"""What a slot's time is worth, for an agent that does several tasks at once.

With k slots, the number j that are busy is a birth-and-death chain: it rises with the work that is
accepted, and falls as tasks end. The price c(j) of one more slot's second solves

    g = λ·E[(r − c(j)·x)₊] + j·c(j − 1)    for j < k,    g = k·c(k − 1),

where g is what the agent earns a second. For k = 1 that is the paper's c* = λ·E[(r − c*·x)₊].
"""

import math
from typing import Self

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MOST_PRICES = 64
MOST_ROUNDS = 20
# How long it takes occupancy to return to its usual level, in mean tasks.
RELAXATION_IN_TASKS = 0.5
# Work offered for each slot's second. Beyond it, rounding would decide the policy.
HEAVIEST_LOAD = 1e9


class SlotPrices(Struct, array_like=True, frozen=True, gc=False):
    """The price of a slot's second by how many are free. Until it is solved, time is free.

    Two slots, and an offer every half hour of an hour's work that pays either 10 or 40:

    >>> counts, pays, times_s = np.ones(2), np.array([10.0, 40.0]), np.full(2, 3600.0)
    >>> prices = SlotPrices.solve(counts, pays, times_s, 1800.0, slots=2, offers=1e6)
    >>> [round(3600 * prices.price(free_slots, time_s=3600)) for free_slots in (2, 1)]
    [9, 16]
    """

    slots: int = 1
    per_s: tuple[float, ...] = (0.0,)
    """From one free slot up to all of them. With many slots, at even steps of the logarithm."""
    usual_per_s: float = 0.0
    """The mean price that accepted work meets. A very long task pays this, whatever is free now."""
    usual_time_s: float = 0.0
    """The mean length of an accepted task."""

    @classmethod
    def solve(
        cls,
        counts: Floats,
        pays: Floats,
        times_s: Floats,
        mean_wait_s: float,
        slots: int,
        offers: float,
    ) -> Self:
        """Price a market by policy iteration, in a few rounds of O(slots) each.

        The arrays hold, for each bin of similar pay rates and in any order, the weight of its
        offers and their summed pay and time. `offers` is how many offers they were learned from.
        """
        paying = (counts > 0) & (pays > 0)
        if not paying.any() or math.isinf(mean_wait_s):
            return cls(slots, (0.0,) * min(slots, MOST_PRICES))
        # Holding slots back pays only if the rush lasts until they would have filled. So each
        # further slot adds one wait that brought no offer, which a long record outweighs.
        span_s = mean_wait_s * counts.sum() * (1 + (slots - 1) / max(offers, 1.0))
        counts, pays, times_s = counts[paying], pays[paying], times_s[paying]
        span_s = max(span_s, times_s.sum() / (HEAVIEST_LOAD * slots)) or 1 / HEAVIEST_LOAD

        # A policy accepts so many of the best bins, for each number of busy slots.
        seconds_per_pay = times_s / pays
        best_first = np.argsort(seconds_per_pay, kind="stable")
        arrivals, income, work = (
            np.append(0.0, column[best_first].cumsum()) / span_s
            for column in (counts, pays, times_s)
        )
        seconds_per_pay = seconds_per_pay[best_first]
        policy = np.full(slots, len(best_first))
        for _ in range(MOST_ROUNDS):
            evaluated, prices = policy, _evaluate(income[policy], work[policy])
            with np.errstate(divide="ignore", over="ignore"):
                policy = np.searchsorted(seconds_per_pay, 1 / prices, side="right").clip(min=1)
            if np.array_equal(policy, evaluated):
                break

        met = _occupancy_met(work[policy])
        return cls(
            slots,
            _thin(prices[::-1]),
            usual_per_s=float(met @ prices),
            usual_time_s=float(met @ (work[policy] / arrivals[policy])),
        )

    def price(self, free_slots: int, time_s: float) -> float:
        """What the agent gives up a second, by filling one of its free slots for this long. O(1).

        A task of the usual length pays the price of the moment. A longer one outlasts the present
        rush or lull, so its price is nearer the usual one, and a shorter one's is further from it.
        """
        if time_s <= 0:
            return self.usual_per_s
        relaxation_s = RELAXATION_IN_TASKS * self.usual_time_s
        weight_of_now = (relaxation_s + self.usual_time_s) / (relaxation_s + time_s)
        per_s = self.usual_per_s + weight_of_now * (self._price(free_slots) - self.usual_per_s)
        return max(per_s, 0.0)

    def _price(self, free_slots: int) -> float:
        free_slots = min(max(free_slots, 1), self.slots)
        if self.slots == len(self.per_s):
            return self.per_s[free_slots - 1]
        position = math.log(free_slots, self.slots) * (len(self.per_s) - 1)
        below = min(int(position), len(self.per_s) - 2)
        return self.per_s[below] + (position - below) * (self.per_s[below + 1] - self.per_s[below])


def _evaluate(income: Floats, work: Floats) -> Floats:
    """The prices c(j) under a policy that accepts this pay and work a second with j slots busy.

    The difference of the equations for j and j + 1 is a tridiagonal system in c. It is solved by
    the Thomas algorithm, with the pivots in a form that has no subtraction and so loses no digits.
    """
    income_drops = (-np.diff(income, append=0.0)).tolist()
    works = work.tolist()
    rows = []
    blocked_share, carried = 1.0, 0.0
    for busy, (accepted, drop) in enumerate(zip(works, income_drops, strict=True)):
        blocked = accepted * blocked_share
        pivot = blocked + busy + 1
        blocked_share, carried = blocked / pivot, (drop + busy * carried) / pivot
        rows.append((carried, pivot, accepted))
    prices = []
    displaced = 0.0
    for carried, pivot, accepted in reversed(rows):
        price = carried + displaced / pivot
        displaced = accepted * price
        prices.append(price)
    return np.maximum(prices[::-1], 0.0)


def _occupancy_met(work: Floats) -> Floats:
    """The chance that j other slots are busy beside a running task, in the long run."""
    ratios = np.maximum(work[1:], np.finfo(float).tiny) / np.arange(1, len(work))
    log_odds = np.append(0.0, np.log(ratios).cumsum())
    odds: Floats = np.exp(log_odds - log_odds.max())
    return odds / float(odds.sum())


def _thin(prices: Floats) -> tuple[float, ...]:
    """At most `MOST_PRICES` of them. They change fastest near the last free slot."""
    slots = len(prices)
    if slots > MOST_PRICES:
        prices = np.interp(np.geomspace(1, slots, MOST_PRICES), np.arange(1, slots + 1), prices)
    return tuple(prices.tolist())
