"""The offers behind the threshold, summed in bins by their pay rate."""

from msgspec import Struct, field

from worthit.learners.auto.stats.arrays import Singles
from worthit.learners.auto.stats.scale import NEGLIGIBLE

BINS = 64
"""Part of the stored form. Around the typical rate, a bin is 6% wide."""
_TOP_BIN = BINS - 1e-9


class Histogram(Struct, array_like=True, gc=False):
    """Pay and time are in typical sizes. A rate r falls at r / (1 + r), so every rate has a bin.

    >>> histogram = Histogram()
    >>> for pay in (0.5, 1.0, 3.0):
    ...     histogram.add(pay, time=1.0, weight=1.0)
    >>> histogram.root(idle=1.0)
    1.5
    """

    counts: Singles = field(default_factory=lambda: Singles.zeros(BINS))
    pays: Singles = field(default_factory=lambda: Singles.zeros(BINS))
    times: Singles = field(default_factory=lambda: Singles.zeros(BINS))

    def add(self, pay: float, time: float, weight: float) -> None:
        """The pay must be positive."""
        index = int(_TOP_BIN * pay / (pay + time))
        self.counts[index] += weight
        self.pays[index] += weight * pay
        self.times[index] += weight * time

    def remove(self, pay: float, time: float, weight: float) -> None:
        """Take an offer out, as far as its bin still holds it."""
        self.add(pay, time, -weight)
        index = int(_TOP_BIN * pay / (pay + time))
        if self.counts[index] < weight / 100 or self.pays[index] <= 0 or self.times[index] < 0:
            self.counts[index] = self.pays[index] = self.times[index] = 0.0

    def root(self, idle: float) -> float:
        """The c with c = pay above c / (idle time + time above c)."""
        pay, time = 0.0, idle + NEGLIGIBLE
        for bin_pay, bin_time in zip(self.pays[::-1], self.times[::-1], strict=True):
            if bin_pay:
                if bin_pay * time < pay * bin_time:
                    break
                pay += bin_pay
                time += bin_time
        return pay / time

    def discount(self, kept: float) -> None:
        for sums in (self.counts, self.pays, self.times):
            sums.scale(kept)
