"""Offers sorted by pay per hour, with a cursor at the root of Φₙ (eq. 3.1 and Appendix B)."""

import math
from collections.abc import Callable, Iterable
from itertools import groupby
from typing import Self

from msgspec import Struct
from sortedcontainers import SortedList

from worthit.learners.paper.exact import UNIT

MAX_ENTRIES = 2048
# Thinning leaves each side of the cursor this many exact entries, and this many merged ones.
NEAR_ENTRIES = 256
FAR_ENTRIES = 256
ROUNDING = 1e-9


class StoredIndex(Struct, array_like=True):
    """The entries by rising pay per hour, as columns, and the place of the cursor."""

    rates: list[float]
    rewards: list[float]
    hours: list[float]
    entries_below: int


class ProfitabilityIndex:
    """Finds c = (rewards above c) / (idle hours + hours above c).

    The cursor is the cut between two sorted lists. One offer moves the root past a few entries at
    most, on average, so it costs O(log n). Offers of equal pay per hour share an entry.

    >>> index = ProfitabilityIndex()
    >>> index.add(reward=30, hours=1)
    >>> index.add(reward=5, hours=1)
    >>> index.root(idle_h=0.5)
    20.0
    """

    __slots__ = ("_above", "_below", "_ceiling", "_entries", "_floor", "_hours", "_reward")

    _floor: float
    """The pay per hour of the entry just below the cursor."""
    _ceiling: float
    """The same, just above it."""
    _reward: int
    """The sums over the entries above the cursor, in fixed point."""
    _hours: int

    def __init__(self) -> None:
        self._fill({}, [], [])

    def __len__(self) -> int:
        return len(self._entries)

    def add(self, reward: float, hours: float) -> None:
        rate = pay_per_hour(reward, hours)
        if rate <= 0:
            return  # The root is never negative, so this offer will never be above it.
        known = self._entries.get(rate)
        if known is not None:
            reward, hours = reward + known[0], hours + known[1]
        self._entries[rate] = reward, hours
        if rate <= self._floor:
            if known is None:
                self._below.add(rate)
            return
        self._reward += int(reward * UNIT)
        self._hours += int(hours * UNIT)
        if known is None:
            self._above.add(rate)
            if rate < self._ceiling:
                self._ceiling = rate
        else:
            self._reward -= int(known[0] * UNIT)
            self._hours -= int(known[1] * UNIT)

    def remove(self, reward: float, hours: float) -> None:
        """Take back an offer, from its own entry or the one it was merged into. Costs O(n)."""
        rate, entries = pay_per_hour(reward, hours), self._entries
        if rate <= 0:
            return
        large_enough = [
            key
            for key, (its_reward, its_hours) in entries.items()
            if its_reward >= reward * (1 - ROUNDING) and its_hours >= hours * (1 - ROUNDING)
        ]
        if not large_enough:
            return
        key = min(large_enough, key=lambda key: 0.0 if key == rate else abs(key - rate))
        its_reward, its_hours = entries.pop(key)
        if its_reward - reward > ROUNDING * its_reward:
            rest = its_reward - reward, max(its_hours - hours, 0.0)
            key = key if key == rate else pay_per_hour(*rest)
            known = entries.get(key, (0.0, 0.0))
            entries[key] = known[0] + rest[0], known[1] + rest[1]
        floor = self._floor
        self._fill(entries, [r for r in entries if r <= floor], [r for r in entries if r > floor])

    def root(self, idle_h: float, reward: float = 0.0, hours: float = 0.0) -> float:
        """The root, with one more task counted as above it if given. Changes nothing."""
        extra, idle = reward * UNIT, (idle_h + hours) * UNIT
        root = (self._reward + extra) / (self._hours + idle)
        if self._floor <= root <= self._ceiling:
            return root
        return self._walk(root, extra, idle)[0]

    def settle(self, idle_h: float) -> None:
        """Move the cursor to the root, so that the next search is short."""
        idle = idle_h * UNIT
        root = self._reward / (self._hours + idle)
        if self._floor <= root <= self._ceiling:
            return
        _, joined, self._reward, self._hours = self._walk(root, 0.0, idle)
        for _ in range(joined):
            self._above.add(self._below.pop())
        for _ in range(-joined):
            self._below.add(self._above.pop(0))
        self._find_cursor()

    def fold(self, low: float, high: float) -> None:
        """Keep only sums for the entries under `low`, and for those over `high` (Remark 3.5)."""
        self._merge(lambda rate: min(max(rate, low), high))

    def thin(self) -> None:
        """Merge the entries far from the cursor, the more coarsely the further they lie.

        No reward or hour is lost, so the root stays exact until it enters a merged range.
        """
        low = self._below[-NEAR_ENTRIES] if len(self._below) > NEAR_ENTRIES else 0.0
        high = self._above[NEAR_ENTRIES - 1] if len(self._above) > NEAR_ENTRIES else math.inf

        def band(rate: float) -> float:
            if low <= rate <= high:
                return rate
            ratio = rate / low if rate < low else high / rate
            return -1 - int(FAR_ENTRIES * math.sqrt(1 - ratio))

        self._merge(band)

    def dump(self) -> StoredIndex:
        rates = [*self._below, *self._above]
        entries = [self._entries[rate] for rate in rates]
        rewards, hours = [entry[0] for entry in entries], [entry[1] for entry in entries]
        return StoredIndex(rates, rewards, hours, len(self._below))

    @classmethod
    def load(cls, stored: StoredIndex) -> Self:
        index, cut = cls(), stored.entries_below
        sums = zip(stored.rewards, stored.hours, strict=True)
        entries = dict(zip(stored.rates, sums, strict=True))
        index._fill(entries, stored.rates[:cut], stored.rates[cut:])
        return index

    def _walk(self, root: float, extra: float, idle: float) -> tuple[float, int, int, int]:
        """The true root, how many entries join those above it (or leave), and the two sums."""
        reward, hours, joined = self._reward, self._hours, 0
        step, rates = (1, reversed(self._below)) if root < self._floor else (-1, iter(self._above))
        lowest_above = math.inf
        for rate in rates:
            if rate <= root if step == 1 else rate >= root:
                break
            entry_reward, entry_hours = self._entries[rate]
            reward += step * int(entry_reward * UNIT)
            hours += step * int(entry_hours * UNIT)
            joined += step
            root = (reward + extra) / (hours + idle)
            if step == 1:
                lowest_above = rate
        # With next to no idle time, rounding could lift the root over the entries that make it.
        return min(root, lowest_above), joined, reward, hours

    def _merge(self, band: Callable[[float], float]) -> None:
        """Make one entry of each run of entries that lie in the same band."""
        merged: dict[float, tuple[float, float]] = {}
        for side in (self._below, self._above):
            for _, run in groupby(side, band):
                rate, *others = run
                reward, hours = self._entries[rate]
                for other in others:
                    other_reward, other_hours = self._entries[other]
                    reward += other_reward
                    hours += other_hours
                if others:
                    rate = min(max(pay_per_hour(reward, hours), rate), others[-1])
                merged[rate] = reward, hours
        below = [rate for rate in merged if rate <= self._floor]
        self._fill(merged, below, list(merged)[len(below) :])

    def _fill(
        self, entries: dict[float, tuple[float, float]], below: Iterable[float], above: list[float]
    ) -> None:
        self._entries = entries
        self._below, self._above = SortedList(below), SortedList(above)
        self._reward = sum([int(entries[rate][0] * UNIT) for rate in above])
        self._hours = sum([int(entries[rate][1] * UNIT) for rate in above])
        self._find_cursor()

    def _find_cursor(self) -> None:
        self._floor = self._below[-1] if self._below else 0.0
        self._ceiling = self._above[0] if self._above else math.inf


def pay_per_hour(reward: float, hours: float) -> float:
    """r(x)/x. A task that takes no time is worth it exactly when it loses nothing."""
    if hours:
        return reward / hours
    return math.inf if reward >= 0 else -math.inf
