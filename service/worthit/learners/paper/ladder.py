"""Algorithm 3's record of tasks: sums over a fixed grid of durations, in place of a history."""

from typing import Self

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from worthit.learners.paper.exact import UNIT, pack, unpack

RUNGS = 1024


class StoredLadder(Struct, array_like=True):
    open_rungs: int
    offers: list[int]
    reports: list[int]
    rewards: list[bytes]
    hours: list[bytes]


class Ladder:
    """Tasks by rung. The first `open_rungs` are still accepted, and a closed rung stays closed."""

    def __init__(self) -> None:
        self.open_rungs = RUNGS
        self._offers, self._reports = [0] * RUNGS, [0] * RUNGS
        self._open_offers = self._open_reports = 0
        self._reward, self._hours = [0] * RUNGS, [0] * RUNGS
        # Those exact sums as reward + i·hours, so that one pass of numpy adds up both.
        self._rounded = np.zeros(RUNGS, dtype=np.complex128)

    @property
    def reported_share(self) -> float:
        """The share of the offers on open rungs whose pay is known."""
        return self._open_reports / self._open_offers if self._open_offers else 0.0

    def count_offer(self, rung: int, times: int = 1) -> None:
        self._offers[rung] += times
        if rung < self.open_rungs:
            self._open_offers += times

    def count_report(self, rung: int, reward: float, hours: float, times: int) -> None:
        """Add a report to its rung, or with `times` = −1 take it back."""
        self._reports[rung] += times
        if rung < self.open_rungs:
            self._open_reports += times
        self._reward[rung] += times * int(reward * UNIT)
        self._hours[rung] += times * int(hours * UNIT)
        self._rounded[rung] = complex(self._reward[rung] / UNIT, self._hours[rung] / UNIT)

    def running_sums(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """For each open rung, the reward and the hours reported on it and on all before it."""
        sums = self._rounded[: self.open_rungs].cumsum()
        return sums.real, sums.imag

    def totals(self, start: int, stop: int) -> tuple[int, float, float]:
        """The reports on a range of rungs, with their reward and hours."""
        sums = complex(self._rounded[start:stop].sum())
        return sum(self._reports[start:stop]), sums.real, sums.imag

    def close_after(self, rung: int) -> None:
        self.open_rungs = rung + 1
        self._open_offers = sum(self._offers[: self.open_rungs])
        self._open_reports = sum(self._reports[: self.open_rungs])

    def dump(self) -> StoredLadder:
        rewards, hours = list(map(pack, self._reward)), list(map(pack, self._hours))
        return StoredLadder(self.open_rungs, self._offers, self._reports, rewards, hours)

    @classmethod
    def load(cls, stored: StoredLadder) -> Self:
        ladder = cls()
        ladder._offers, ladder._reports = stored.offers, stored.reports
        ladder._reward = list(map(unpack, stored.rewards))
        ladder._hours = list(map(unpack, stored.hours))
        ladder._rounded.real = np.array(ladder._reward, dtype=float) / UNIT
        ladder._rounded.imag = np.array(ladder._hours, dtype=float) / UNIT
        ladder.close_after(stored.open_rungs - 1)
        return ladder
