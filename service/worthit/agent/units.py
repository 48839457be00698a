"""Notices values that jump to another scale, as cents for dollars or minutes for seconds."""

import math

from msgspec import Struct, field

from worthit.agent.task import Report, Task
from worthit.learners.base import Offer

LEAST_FACTOR = 15
LEAST_DEVIATIONS = 3
MISMATCH = 25
"""A report this many times its own offer, or that much smaller, is in another unit."""
FIRST_SAMPLES = 16
FEWEST_SAMPLES = 3
SAMPLE_EVERY = 24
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
    samples: int = 0
    mean: float = 0.0
    variance: float = 0.0

    @property
    def usual(self) -> float:
        return math.exp(self.mean)

    def observe(self, value: float, *, sample: bool = True) -> None:
        if value <= 0:
            return
        if self.low <= value <= self.high:
            if self.strikes:
                self.strikes = min(self.strikes, STRIKES_ONCE_WARNED) - 1
            if sample or self.samples < FIRST_SAMPLES:
                self._sample(math.log(value))
        else:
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
            self.low, self.high = self.usual / reach, self.usual * reach


class Units(Struct, array_like=True, gc=False):
    duration: Scale = field(default_factory=Scale)
    quote: Scale = field(default_factory=Scale)
    reward: Scale = field(default_factory=Scale)
    """Of the tasks that had no quote."""
    mismatches: int = 0
    unsampled: int = 0
    """How many more offers within the usual ranges may pass without adding to them."""

    @property
    def look_wrong(self) -> bool:
        return (
            self.duration.strikes >= STRIKES_TO_WARN
            or self.quote.strikes >= STRIKES_TO_WARN
            or self.reward.strikes >= STRIKES_TO_WARN
            or self.mismatches >= STRIKES_TO_WARN
        )

    def offered(self, offer: Offer) -> bool:
        """Returns whether `look_wrong` may have changed."""
        duration, quote = self.duration, self.quote
        if (
            self.unsampled
            and duration.low <= offer.duration_s <= duration.high
            and (not offer.quote or quote.low <= offer.quote <= quote.high)
        ):
            self.unsampled -= 1
            return False
        duration.observe(offer.duration_s)
        quote.observe(offer.quote or 0.0)
        is_suspect = bool(duration.strikes or quote.strikes)
        self.unsampled = 0 if is_suspect or duration.samples < FIRST_SAMPLES else SAMPLE_EVERY
        return is_suspect

    def completed(self, task: Task, report: Report, clock_offset_s: float) -> bool:
        """Returns whether `look_wrong` may have changed."""
        offer, took_s, paid = task.offer, report.duration_s, report.reward
        if offer.quote is None:
            self.reward.observe(paid, sample=self.unsampled <= 1)
        # The clock cannot be in another unit, so it also shows two durations that are wrong alike.
        elapsed_s = None if report.at is None else report.at - clock_offset_s - task.at
        if (
            (offer.quote and _mismatch(offer.quote, paid))
            or (took_s and _mismatch(offer.duration_s, took_s))
            or (elapsed_s and _mismatch(offer.duration_s, elapsed_s))
        ):
            self.mismatches = min(_struck(self.mismatches), STRIKES_ONCE_WARNED)
        elif self.mismatches:
            self.mismatches -= 1
        return self.mismatches + self.reward.strikes > 0

    def pardon(self) -> None:
        """The app is correcting its mistakes."""
        self.duration.strikes = self.quote.strikes = self.reward.strikes = self.mismatches = 0


def _struck(strikes: int) -> int:
    return strikes + 1 if strikes + 1 < STRIKES_TO_WARN else max(strikes + 1, STRIKES_ONCE_WARNED)


def _mismatch(expected: float, real: float) -> bool:
    return not expected / MISMATCH < real < expected * MISMATCH and expected > 0 and real > 0
