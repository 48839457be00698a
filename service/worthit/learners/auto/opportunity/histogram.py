"""The offers behind the threshold, summed in bins by their pay rate."""

from msgspec import Struct, field

from worthit.learners.auto.stats.arrays import Singles
from worthit.learners.auto.stats.scale import NEGLIGIBLE

BINS = 64
"""Part of the stored form. Around the typical rate, a bin is 6% wide."""
_TOP_BIN = BINS - 1e-9


def _zeros() -> Singles:
    return Singles.zeros(BINS)


class Histogram(Struct, array_like=True, gc=False):
    """Pay and time are in typical sizes. A rate r falls at r / (1 + r), so every rate has a bin.

    >>> histogram = Histogram()
    >>> for pay in (0.5, 1.0, 3.0):
    ...     histogram.add(pay, time=1.0, weight=1.0)
    >>> histogram.root(idle=1.0)
    1.5
    """

    counts: Singles = field(default_factory=_zeros)
    pays: Singles = field(default_factory=_zeros)
    times: Singles = field(default_factory=_zeros)
    cut: int = 0
    """The bin that held the latest root. With the sums above it, the next root costs O(1)."""
    pay_above: float = 0.0
    time_above: float = 0.0

    def add(self, pay: float, time: float, weight: float) -> None:
        """The pay must be positive."""
        index = int(_TOP_BIN * pay / (pay + time))
        self.counts[index] += weight
        self.pays[index] += weight * pay
        self.times[index] += weight * time
        if index > self.cut:
            self.pay_above += weight * pay
            self.time_above += weight * time

    def remove(self, pay: float, time: float, weight: float) -> None:
        """Take an offer out, as far as its bin still holds it."""
        self.add(pay, time, -weight)
        index = int(_TOP_BIN * pay / (pay + time))
        if self.counts[index] < weight / 100 or self.pays[index] <= 0 or self.times[index] < 0:
            self.counts[index] = self.pays[index] = self.times[index] = 0.0
        self._cut_at(self.cut)

    def root(self, idle: float) -> float:
        """The c with c = pay above c / (idle time + time above c), by Newton's method."""
        for _ in range(BINS):
            cut, pay, time = self.cut, self.pay_above, idle + self.time_above + NEGLIGIBLE
            if self.pays[cut] * time > pay * self.times[cut]:
                pay, time = pay + self.pays[cut], time + self.times[cut]
            index = int(_TOP_BIN * pay / (pay + time))
            if index == cut:
                break
            self._cut_at(index)
        return pay / time

    def discount(self, kept: float) -> None:
        for sums in (self.counts, self.pays, self.times):
            sums.scale(kept)
        self._cut_at(self.cut)

    def _cut_at(self, index: int) -> None:
        self.cut = index
        self.pay_above, self.time_above = sum(self.pays[index + 1 :]), sum(self.times[index + 1 :])
