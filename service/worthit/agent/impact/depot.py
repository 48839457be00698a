"""What an agent with several slots would have taken: its offers are played again, in order."""

import heapq
from bisect import bisect_left, insort
from collections.abc import Iterator
from itertools import cycle, islice

import numpy as np

from worthit.agent.impact.ledger import Flags, Floats, Ledger

PRICE_MEMORY = 8
HEARD_WHEN_FULL = 0.02
MOST_STAND_INS = 50


def taking_everything(rows: Ledger, time_s: Floats, available: Flags, slots: int) -> Floats:
    """How often each offer is taken."""
    taken, depot, lengths_s = np.zeros(len(rows)), _Slots(slots), time_s.tolist()
    for at, n in _arrivals(rows):
        if available[n] and depot.free(at):
            taken[n] += 1
            depot.hold(at + lengths_s[n])
    return taken


def following(rows: Ledger, time_s: Floats, available: Flags, slots: int) -> tuple[Floats, float]:
    """Also the share of its choices that needed a price which was never given.

    An answer stands where as many slots are free as really were. Elsewhere an offer must cover
    the price that the answers before it had asked with that many slots free.
    """
    taken, depot, prices = np.zeros(len(rows)), _Slots(slots), _Prices()
    level = np.where(rows.level_per_s > 0, rows.level_per_s, 1.0)
    worth = np.nan_to_num(rows.expected - rows.cost, nan=np.inf)
    columns = (
        time_s,
        rows.free_slots,
        rows.accept,
        rows.price_per_s / level,
        np.where(rows.whatever_the_price, np.inf, worth),
        level * rows.time_s,
    )
    offers, choices = list(zip(*(column.tolist() for column in columns), strict=True)), []
    for at, n in _arrivals(rows):
        length_s, really_free, accept, price, pay, usual = offers[n]
        if really_free:
            prices.note(really_free, price)
        if available[n] and (free := depot.free(at)):
            choices.append(free)
            if accept if free == really_free else pay >= prices.near(free) * usual:
                taken[n] += 1
                depot.hold(at + length_s)
    return taken, float(np.mean(~np.isin(choices, rows.free_slots))) if choices else 0.0


def _arrivals(rows: Ledger) -> Iterator[tuple[float, int]]:
    """Times and rows. Where an app is silent while full, the day's other offers stand in."""
    gaps_s = np.where(rows.untimed, rows.duty_s, np.diff(rows.at, prepend=rows.at[0]))
    clock, waits_s = np.cumsum(np.maximum(gaps_s, 0)).tolist(), rows.waited_s.tolist()
    is_silent = np.mean(rows.at_work) < HEARD_WHEN_FULL
    days, waited = rows.unit.tolist(), rows.waited_s >= 0
    stand_ins = {day: cycle(np.flatnonzero(waited & (rows.unit == day))[::-1]) for day in set(days)}
    for n, at in enumerate(clock):
        if is_silent and n and (heard_from := at - waits_s[n]) > (then := clock[n - 1]):
            for other in islice(stand_ins[days[n]], MOST_STAND_INS):
                if (then := then + waits_s[other]) >= heard_from:
                    break
                yield then, other
        yield at, n


class _Slots:
    def __init__(self, slots: int) -> None:
        self._slots, self._ends = slots, list[float]()

    def free(self, at: float) -> int:
        while self._ends and self._ends[0] <= at:
            heapq.heappop(self._ends)
        return self._slots - len(self._ends)

    def hold(self, until: float) -> None:
        heapq.heappush(self._ends, until)


class _Prices:
    """The recent price of a slot's time, over the agent's level, by how many slots were free."""

    def __init__(self) -> None:
        self._by_free: dict[int, float] = {}
        self._seen: list[int] = []

    def note(self, free: int, price: float) -> None:
        if free not in self._by_free:
            insort(self._seen, free)
        last = self._by_free.get(free, price)
        self._by_free[free] = last + (price - last) / PRICE_MEMORY

    def near(self, free: int) -> float:
        place = bisect_left(self._seen, free)
        around = self._seen[max(place - 1, 0) : place + 1]
        return self._by_free[min(around, key=lambda seen: abs(seen - free))] if around else 0.0
