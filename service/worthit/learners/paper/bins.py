"""What each bin of durations has paid, and the root of Φ̂ₙ over the bins (eqs. 4.1, 4.3, 4.4)."""

import math
from typing import Self

from msgspec import Struct

from worthit.learners.paper.exact import UNIT, pack, unpack
from worthit.learners.quantities import HOUR_S

MAX_BINS = 2048

StoredBins = list[tuple[float, int, int, bytes, bool]]
"""Of each bin: its duration, offers, reports, total reward and whether it is ruled out."""


class Bin(Struct, gc=False):
    """Offers that are all judged as tasks of one duration. Sums are in fixed point."""

    duration_s: float
    hours: int
    offers: int = 0
    reports: int = 0
    total_reward: int = 0
    ruled_out: bool = False
    reward: int = 0
    """r̃ (eq. 4.3): the mean reward, or 0 without a report or once ruled out."""
    rate: float = 0.0
    """r̃ per hour, or 0 if r̃ is not positive."""
    above: bool = False

    @property
    def mean_reward(self) -> float:
        return self.total_reward / (self.reports * UNIT)

    def appraise(self) -> None:
        live = self.reports and not self.ruled_out
        self.reward = self.total_reward // self.reports if live else 0
        if self.reward <= 0:
            self.rate = 0.0
        else:
            self.rate = self.reward / self.hours if self.hours else math.inf


class Bins:
    """The bins that have had an offer, by duration, with running sums over those above the root.

    An update is O(1). The bins are scanned only when the root leaves the gap between the rates
    below it and those above, which gets rare once offers outnumber bins. The root is a ratio of
    exact integers, so it does not depend on when the scans happened.
    """

    __slots__ = ("_ceiling", "_floor", "_hours", "_reward", "by_duration")

    def __init__(self) -> None:
        self.by_duration: dict[float, Bin] = {}
        self._reward = self._hours = 0
        self._floor, self._ceiling = 0.0, math.inf

    def count_offer(self, duration_s: float, *, rule_out: bool) -> None:
        bin_ = self.by_duration.get(duration_s) or self._open(duration_s)
        bin_.offers += 1
        if bin_.above:
            self._reward += bin_.reward
            self._hours += bin_.hours
        if rule_out and not bin_.ruled_out:
            bin_.ruled_out = True
            self._reappraise(bin_)

    def retract_offer(self, duration_s: float) -> None:
        """Bins may have been ruled out on its evidence, so each gets a new hearing."""
        self.by_duration[duration_s].offers -= 1
        for bin_ in self.by_duration.values():
            bin_.ruled_out = False
            bin_.appraise()
        self._split_at(0.0)

    def count_report(self, duration_s: float, reward: float, times: int) -> None:
        """Add a report to its bin, or with `times` = −1 take it back."""
        bin_ = self.by_duration.get(duration_s) or self._open(duration_s)
        bin_.reports += times
        bin_.total_reward += times * int(reward * UNIT)
        self._reappraise(bin_)

    def root(self, idle_h: float) -> float:
        """ĉ, with each bin weighing its number of offers."""
        idle = int(idle_h * UNIT)
        while True:
            root = self._reward / (self._hours + idle)
            if self._floor <= root <= self._ceiling:
                return root
            # Newton's method: Φ̂ₙ is convex and piecewise linear, so this ends in a few steps.
            self._split_at(root)

    def dump(self) -> StoredBins:
        return [
            (bin_.duration_s, bin_.offers, bin_.reports, pack(bin_.total_reward), bin_.ruled_out)
            for bin_ in self.by_duration.values()
        ]

    @classmethod
    def load(cls, stored: StoredBins) -> Self:
        bins = cls()
        for duration_s, offers, reports, total_reward, ruled_out in stored:
            bin_ = bins._open(duration_s)
            bin_.offers, bin_.reports, bin_.ruled_out = offers, reports, ruled_out
            bin_.total_reward = unpack(total_reward)
            bin_.appraise()
        bins._split_at(0.0)
        return bins

    def _open(self, duration_s: float) -> Bin:
        bin_ = self.by_duration[duration_s] = Bin(duration_s, int(duration_s / HOUR_S * UNIT))
        return bin_

    def _reappraise(self, bin_: Bin) -> None:
        if bin_.above:
            self._reward -= bin_.offers * bin_.reward
            self._hours -= bin_.offers * bin_.hours
        bin_.appraise()
        # A rate inside the gap narrows it. Staying on the same side leaves the root where it is.
        if bin_.rate > self._floor and (bin_.above or bin_.rate >= self._ceiling):
            self._put_above(bin_)
        else:
            self._put_below(bin_)

    def _split_at(self, rate: float) -> None:
        self._reward = self._hours = 0
        self._floor, self._ceiling = 0.0, math.inf
        for bin_ in self.by_duration.values():
            if bin_.rate >= rate and bin_.rate > 0:
                self._put_above(bin_)
            else:
                self._put_below(bin_)

    def _put_above(self, bin_: Bin) -> None:
        bin_.above = True
        self._reward += bin_.offers * bin_.reward
        self._hours += bin_.offers * bin_.hours
        if bin_.rate < self._ceiling:
            self._ceiling = bin_.rate

    def _put_below(self, bin_: Bin) -> None:
        bin_.above = False
        if bin_.rate > self._floor:
            self._floor = bin_.rate
