"""The mix of offers since it last changed, and the paper's threshold under it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from msgspec import Struct, field

from worthit.learners.auto.stats.arrays import Floats
from worthit.learners.auto.stats.clip import AdaptiveClip
from worthit.learners.auto.stats.cusum import Cusum
from worthit.learners.auto.stats.quarantine import Quarantine, wild_ratio
from worthit.learners.auto.stats.scale import NEGLIGIBLE, typical_size
from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.histogram import Histogram

Entry = tuple[float, float]
"""An offer's expected pay after costs, and its expected time in seconds."""


class Market(Struct, array_like=True, gc=False):
    """
    >>> market = Market.of([(10.0, 900.0), (20.0, 900.0)] * 500, Tuning())
    >>> round(3600 * market.threshold_per_s(150, Tuning()))
    60
    """

    typical_pay: float = 0.0
    typical_s: float = 0.0
    offers: float = 0.0
    """Their discounted number, with those that pay nothing."""
    seen: int = 0
    discounted_at: int = 0
    histogram: Histogram = field(default_factory=Histogram)
    clip: AdaptiveClip = field(default_factory=AdaptiveClip)
    quarantine: Quarantine = field(default_factory=Quarantine)
    cusum: Cusum = field(default_factory=Cusum)

    @classmethod
    def of(cls, entries: Sequence[Entry], tuning: Tuning) -> "Market":
        market = cls(
            typical_size([pay for pay, _ in entries]), typical_size([time for _, time in entries])
        )
        for pay, time_s in entries:
            market.add(pay, time_s, tuning)
        return market

    def add(self, pay: float, time_s: float, tuning: Tuning) -> float | None:
        """Take in an offer. Returns its rate on a scale from -1 to 1, or None if it was wild."""
        if not (self.typical_pay and self.typical_s):
            self.typical_pay = self.typical_pay or typical_size([pay])
            self.typical_s = self.typical_s or typical_size([time_s])
        pay, time = pay / (self.typical_pay or 1.0), time_s / (self.typical_s or 1.0)
        size = pay if pay > 0 else -pay
        self.seen += 1
        ratio = wild_ratio(size, time, tuning)
        if ratio and not self.quarantine.admits(ratio, self.seen, tuning):
            return None
        if pay > NEGLIGIBLE:
            weight = (
                1.0 if pay < time + 1 < tuning.longest_task else self._weight(pay, time, tuning)
            )
            self.histogram.add(pay, time, weight)
        self.offers += 1
        return pay / (size + time + NEGLIGIBLE)

    def remove(self, pay: float, time_s: float, offers_since: int, tuning: Tuning) -> None:
        """Take back an offer. One that was wild never came in."""
        pay, time = pay / (self.typical_pay or 1.0), time_s / (self.typical_s or 1.0)
        if not wild_ratio(abs(pay), time, tuning):
            discounted = max(offers_since - (self.seen - self.discounted_at), 0)
            weight = min(self._kept(discounted, tuning), self.offers)
            self.offers -= weight
            if pay > NEGLIGIBLE:
                if (pull := self._pull(pay, time, tuning)) > 1:
                    weight *= self.clip.undo(pull, 1.0, tuning) / pull
                self.histogram.remove(pay, time, weight)
        self.cusum, self.quarantine.run = self.cusum.calmed(), 0

    def age(self, tuning: Tuning) -> None:
        """Discount the offers for those that have come since. It touches every bin, so it waits."""
        if self.seen - self.discounted_at >= tuning.offers_per_discount:
            self.discount(self._kept(self.seen - self.discounted_at, tuning))

    def discount(self, kept: float) -> None:
        self.histogram.discount(kept)
        self.offers, self.discounted_at = kept * self.offers, self.seen

    def threshold_per_s(self, mean_wait_s: float, tuning: Tuning) -> float:
        offers, unit_s = self.offers, self.typical_s or 1.0
        if mean_wait_s == math.inf or not offers:
            return 0.0
        wait = mean_wait_s / unit_s
        if wait < tuning.shortest_wait:
            wait = tuning.shortest_wait
        idle = offers * wait + _caution(wait, offers, tuning)
        return self.histogram.root(idle) * self.typical_pay / unit_s

    def takings(self, threshold_per_s: float) -> tuple[float, float, float]:
        """The number of offers that reach the threshold, their pay, and the sum of its squares."""
        count = total = squares = 0.0
        histogram, least = (
            self.histogram,
            threshold_per_s * self.typical_s / (self.typical_pay or 1.0),
        )
        for n, pay, time in zip(histogram.counts, histogram.pays, histogram.times, strict=True):
            if n > NEGLIGIBLE and pay >= least * time:
                count, total, squares = count + n, total + pay, squares + pay * pay / n
        return count, self.typical_pay * total, self.typical_pay**2 * squares

    def bins(self) -> Iterator[tuple[float, Entry]]:
        """The number of paying offers in each bin that has any, and their mean."""
        histogram = self.histogram
        for count, pay, time in zip(histogram.counts, histogram.pays, histogram.times, strict=True):
            if count > NEGLIGIBLE and pay > NEGLIGIBLE:
                yield count, (self.typical_pay * pay / count, self.typical_s * time / count)

    def columns(self) -> tuple[Floats, Floats, Floats]:
        """Each bin's offers, pay and seconds. A last bin counts the offers that pay nothing."""
        histogram = self.histogram
        counts, pays, times = (
            np.append(sums, 0.0) for sums in (histogram.counts, histogram.pays, histogram.times)
        )
        counts[-1] = max(self.offers - counts.sum(), 0.0)
        return counts, self.typical_pay * pays, self.typical_s * times

    def insert(self, entry: Entry, weight: float) -> None:
        """Add paying offers that were judged elsewhere, without counting them."""
        pay, time = entry[0] / (self.typical_pay or 1.0), entry[1] / (self.typical_s or 1.0)
        if pay > NEGLIGIBLE:
            self.histogram.add(pay, time, weight)

    def _weight(self, pay: float, time: float, tuning: Tuning) -> float:
        """An offer that would move the root too far keeps its rate, and loses weight."""
        pull = self._pull(pay, time, tuning)
        return self.clip.limit(pull, 1.0, self.seen, tuning) / pull if pull > 1 else 1.0

    def _pull(self, pay: float, time: float, tuning: Tuning) -> float:
        largest_excess = min(1 + self.offers / tuning.offers_per_excess, tuning.largest_excess)
        return max((pay - time) / largest_excess, time / tuning.longest_task)

    def _kept(self, offers: int, tuning: Tuning) -> float:
        return tuning.market_memory / (tuning.market_memory + offers)


def _caution(wait: float, offers: float, tuning: Tuning) -> float:
    """Idle time that is added to the sample's. It counts for much in a small one, and then fades.

    Where waits are long, a wrong rejection is dear and a right one gains little. And a first wait
    of moments more likely shows offers that came together than a rich market.
    """
    burst = min(tuning.burst_wait / wait, 1.0) ** 2 / max(offers, 1.0) ** 4
    return tuning.cautious_waits * wait * min(wait, tuning.dear_wait) + tuning.burst_idle * burst
