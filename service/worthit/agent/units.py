"""Notices values in a second unit, as cents among dollars or minutes among seconds."""

import math
from statistics import median_low

from msgspec import Struct, field

from worthit.agent.task import Report, Task
from worthit.learners.base import Offer

WINDOW = 40
FIRST_MIDDLE = 8
STEPS = 4
"""A ratio is kept as one byte: its natural logarithm, in steps of a quarter."""
ONE = 128
ODD, WRONG, CLEAR = (STEPS * math.log(factor) for factor in (8, 30, 100))
"""A ratio between the first two speaks for a long tail, and one beyond them for a second unit."""
TO_WARN = 1.5 * (CLEAR - WRONG)
"""It takes two or three values in cents, or one report in milliseconds."""


class Scale(Struct, array_like=True, gc=False):
    """The latest ratios of one kind. The verdict depends on nothing else, so a void undoes it."""

    logs: bytearray = bytearray()
    middle: int = ONE
    has_odd: bool = False
    looks_wrong: bool = False

    def count(self, ratio: float, sign: int, *, should_be_one: bool = False) -> None:
        """Add a ratio, or with `sign` = −1 take it back."""
        # Where the middle is known, usual values serve only to push odd ones out of the window.
        if ratio <= 0 or (should_be_one and not self.has_odd and 1 / 7 < ratio < 7):
            return
        logs = self.logs
        log = (
            int(ONE + 0.5 + STEPS * math.log(ratio)) if 1e-13 < ratio < 1e13 else 255 * (ratio > 1)
        )
        if sign > 0:
            logs.append(log)
            del logs[:-WINDOW]
        elif (place := logs.rfind(log)) >= 0:
            del logs[place]
        if self.has_odd or abs(log - self.middle) >= ODD or len(logs) == FIRST_MIDDLE:
            self._judge(should_be_one)

    def _judge(self, should_be_one: bool) -> None:
        logs = self.logs
        middle = ONE if should_be_one or not logs else median_low(logs)
        if logs and not should_be_one:
            # Between two units in equal use, the median is at the edge of one.
            middle = median_low(log for log in logs if abs(log - middle) < WRONG)
        self.middle = middle
        # Only a ratio that should be 1 can be wrong all by itself.
        above = [
            log - middle if should_be_one else min(log - middle, CLEAR)
            for log in logs
            if log - middle >= ODD
        ]
        below = [min(middle - log, CLEAR) for log in logs if middle - log >= ODD]
        self.has_odd = bool(above or below)
        # Honest values come near zero far more often than they come to be huge.
        self.looks_wrong = _evidence(above) > TO_WARN or _evidence(below) > 3 * TO_WARN


def _evidence(distances: list[float]) -> float:
    return sum((far - WRONG) * (1 if far > WRONG else 2) for far in distances)


class Units(Struct, array_like=True, gc=False):
    """Pay is judged for its time, so that a task which is large in both is no mistake."""

    quotes: Scale = field(default_factory=Scale)
    durations: Scale = field(default_factory=Scale)
    rewards: Scale = field(default_factory=Scale)
    """These two are of the tasks that had no quote."""
    paid: Scale = field(default_factory=Scale)
    took: Scale = field(default_factory=Scale)
    """These two hold a report against its own offer."""

    @property
    def look_wrong(self) -> bool:
        return (
            self.quotes.looks_wrong
            or self.durations.looks_wrong
            or self.rewards.looks_wrong
            or self.paid.looks_wrong
            or self.took.looks_wrong
        )

    def count_offer(self, offer: Offer, sign: int) -> None:
        if offer.quote is None:
            self.durations.count(offer.duration_s, sign)
        elif offer.duration_s:
            self.quotes.count(offer.quote / offer.duration_s, sign)

    def count_report(self, task: Task, report: Report, sign: int, clock_offset_s: float) -> None:
        offer = task.offer
        if report.ending != "completed":
            return
        if offer.quote:
            self.paid.count(min(report.reward / offer.quote, 100.0), sign, should_be_one=True)
        if not offer.duration_s:
            return
        if offer.quote is None:
            self.rewards.count(report.reward / offer.duration_s, sign)
        ratio = 1.0 if report.duration_s is None else report.duration_s / offer.duration_s
        # The clock cannot be in another unit, so it also shows two durations that are wrong alike.
        if report.at is not None and report.own_s is None and 1 / 8 < ratio < 8:
            ratio = min((report.at - clock_offset_s - task.start) / offer.duration_s, 100)
        self.took.count(ratio, sign, should_be_one=True)
