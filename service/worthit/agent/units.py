"""Notices values that jump to another scale, as cents for dollars or minutes for seconds."""

import math

from msgspec import Struct, field

from worthit.agent.task import Report, Task

LEAST_FACTOR = 15
LEAST_DEVIATIONS = 3
MISMATCH = 25
"""A report this many times its own offer, or that much smaller, is in another unit."""
FIRST_SAMPLES = 16
FEWEST_SAMPLES = 3
SAMPLE_EVERY = 4
REMEMBERED_SAMPLES = 64
STRIKES_TO_WARN = 4
STRIKES_ONCE_WARNED = 24
"""Each usual value takes one strike off, so a warning outlasts its cause long enough to be seen."""
STRIKES_TO_BECOME_USUAL = 100


class Scale(Struct, array_like=True, gc=False):
    """The usual range of a positive quantity, from the mean and variance of its logarithm."""

    low: float = 0.0
    high: float = math.inf
    strikes: int = 0
    skip: int = 0
    samples: int = 0
    mean: float = 0.0
    variance: float = 0.0

    def observe(self, value: float) -> None:
        if self.low <= value <= self.high:
            if self.strikes:
                self.strikes = min(self.strikes, STRIKES_ONCE_WARNED) - 1
            if self.skip:
                self.skip -= 1
            elif value > 0:
                self._sample(math.log(value))
        elif value > 0:
            self.strikes = _struck(self.strikes)
            if self.strikes > STRIKES_TO_BECOME_USUAL:
                self.low, self.high, self.samples, self.strikes = 0.0, math.inf, 0, 0

    def _sample(self, log: float) -> None:
        self.samples = samples = min(self.samples + 1, REMEMBERED_SAMPLES)
        deviation = log - self.mean
        self.mean += deviation / samples
        self.variance += (deviation * (log - self.mean) - self.variance) / samples
        if samples >= FEWEST_SAMPLES:
            reach = max(LEAST_FACTOR, math.exp(min(LEAST_DEVIATIONS * self.variance**0.5, 99)))
            usual = math.exp(self.mean)
            self.low, self.high = usual / reach, usual * reach
        if samples >= FIRST_SAMPLES:
            self.skip = SAMPLE_EVERY - 1


class Units(Struct, array_like=True, gc=False):
    duration: Scale = field(default_factory=Scale)
    quote: Scale = field(default_factory=Scale)
    reward: Scale = field(default_factory=Scale)
    """Of the tasks that had no quote."""
    mismatches: int = 0

    @property
    def look_wrong(self) -> bool:
        return (
            self.duration.strikes >= STRIKES_TO_WARN
            or self.quote.strikes >= STRIKES_TO_WARN
            or self.reward.strikes >= STRIKES_TO_WARN
            or self.mismatches >= STRIKES_TO_WARN
        )

    def completed(self, task: Task, report: Report) -> None:
        offer, took_s = task.offer, report.duration_s
        if offer.quote is None:
            self.reward.observe(report.reward)
        # A report may be sent at once, so by its time alone a task can only be too long.
        if took_s is None and report.at is not None and report.at > task.at + offer.duration_s:
            took_s = report.at - task.at
        if (offer.quote and _mismatch(offer.quote, report.reward)) or (
            took_s and _mismatch(offer.duration_s, took_s)
        ):
            self.mismatches = min(_struck(self.mismatches), STRIKES_ONCE_WARNED)
        elif self.mismatches:
            self.mismatches -= 1

    def pardon(self) -> None:
        """The app is correcting its mistakes."""
        self.duration.strikes = self.quote.strikes = self.reward.strikes = self.mismatches = 0


def _struck(strikes: int) -> int:
    return strikes + 1 if strikes + 1 < STRIKES_TO_WARN else max(strikes + 1, STRIKES_ONCE_WARNED)


def _mismatch(expected: float, real: float) -> bool:
    return expected > 0 and real > 0 and not expected / MISMATCH < real < expected * MISMATCH
