"""What an agent with several slots would have taken: its offers are played again, in order."""

import heapq
from bisect import bisect_left, insort

import numpy as np

from worthit.agent.impact.ledger import Flags, Floats, Ledger

PRICE_MEMORY = 8


def watched_s(rows: Ledger) -> Floats:
    """The time before each offer in which any other would have been seen."""
    hears_when_full = (rows.slots_given & (rows.free_slots == 0)) | (
        np.isnan(rows.waited_s) & (rows.duty_s > 0)
    )
    return np.asarray(rows.duty_s if hears_when_full.any() else np.nan_to_num(rows.waited_s))


def taking_everything(rows: Ledger, time_s: Floats, available: Flags, slots: int) -> Flags:
    taken, depot = np.zeros(len(rows), bool), _Slots(slots)
    offers = zip(_clock(rows), time_s.tolist(), available.tolist(), strict=True)
    for n, (at, length_s, can) in enumerate(offers):
        if can and depot.free(at):
            taken[n] = depot.hold(at + length_s)
    return taken


def following(rows: Ledger, time_s: Floats, available: Flags, slots: int) -> tuple[Flags, float]:
    """Also the share of its choices that needed a price which was never given.

    An answer stands where as many slots are free as really were. Elsewhere an offer must cover
    the price that the answers before it had asked with that many slots free.
    """
    taken, depot, prices = np.zeros(len(rows), bool), _Slots(slots), _Prices()
    level = np.where(rows.level_per_s > 0, rows.level_per_s, 1.0)
    worth = np.nan_to_num(rows.expected - rows.cost, nan=np.inf)
    worth = np.where(rows.whatever_the_price, np.inf, worth)
    columns = (time_s, available, rows.free_slots, rows.accept, rows.price_per_s / level)
    choices = []
    for n, (at, length_s, can, really_free, accept, price, gain, usual) in enumerate(
        zip(
            _clock(rows), *(c.tolist() for c in (*columns, worth, level * rows.time_s)), strict=True
        )
    ):
        if really_free:
            prices.note(really_free, price)
        if can and (free := depot.free(at)):
            choices.append(free)
            if accept if free == really_free else gain >= prices.near(free) * usual:
                taken[n] = depot.hold(at + length_s)
    return taken, float(np.mean(~np.isin(choices, rows.free_slots))) if choices else 0.0


def _clock(rows: Ledger) -> list[float]:
    """Breaks pass as they did. Time in which the app was deaf to offers is cut out."""
    gaps_s = np.where(rows.untimed, rows.duty_s, np.diff(rows.at, prepend=rows.at[0]))
    clock: list[float] = np.cumsum(np.maximum(gaps_s - rows.duty_s, 0) + watched_s(rows)).tolist()
    return clock


class _Slots:
    def __init__(self, slots: int) -> None:
        self._slots, self._ends = slots, list[float]()

    def free(self, at: float) -> int:
        while self._ends and self._ends[0] <= at:
            heapq.heappop(self._ends)
        return self._slots - len(self._ends)

    def hold(self, until: float) -> bool:
        heapq.heappush(self._ends, until)
        return True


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
