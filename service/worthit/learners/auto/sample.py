"""The sample of offers behind the threshold, in a bounded number of entries."""

from bisect import bisect_right
from collections.abc import Iterable

from msgspec import Struct, field

from worthit.learners.auto.arrays import Singles
from worthit.learners.auto.units import NEGLIGIBLE

MOST_ENTRIES = 48
# Merged entries end at these shares of the time on one side of the root, counted from the root.
MERGED_SHARES = (0.01, 0.025, 0.05, 0.09, 0.15, 0.24, 0.36, 0.5, 0.65, 0.8, 0.92)

Entry = tuple[float, float]
"""Pay after costs, and time in seconds."""


class Sample(Struct, array_like=True, gc=False):
    """Offers by rising pay per second. Only the sums above the root matter, so far ones merge."""

    offers: float = 0.0
    rates: Singles = field(default_factory=lambda: Singles("f"))
    """These only keep the order, so single precision will do."""
    pays: list[float] = []
    times_s: list[float] = []

    def add(self, pay: float, time_s: float) -> None:
        self.offers += 1
        if pay > 0:
            self.insert(pay, time_s)

    def insert(self, pay: float, time_s: float) -> None:
        """Add an entry without counting an offer."""
        rate = pay / (time_s + NEGLIGIBLE)
        place = bisect_right(self.rates, rate)
        self.rates.insert(place, rate)
        self.pays.insert(place, pay)
        self.times_s.insert(place, time_s)

    def root(self, mean_wait_s: float, guess: float) -> float:
        """The c, per second, with c = pay above c / (idle time + time above c).

        This is Newton's method on a convex function: after one step it climbs to the exact root.
        """
        if not self.rates:
            return 0.0
        idle_s = self.offers * mean_wait_s
        first, best = bisect_right(self.rates, guess), -1.0
        while True:
            rate = sum(self.pays[first:]) / (idle_s + sum(self.times_s[first:]))
            if rate <= best:
                return best
            previous, first, best = first, bisect_right(self.rates, rate), rate
            if first == previous:
                return best

    def pay_per_offer(self, root: float) -> float:
        """What the mean offer brings in, when those under the root are rejected."""
        return sum(self.pays[bisect_right(self.rates, root) :]) / (self.offers + NEGLIGIBLE)

    def compact(self, root: float, kept: float) -> None:
        """Merge neighbours, finely near the root, and keep this share of every offer's weight."""
        first = bisect_right(self.rates, root)
        entries = list(zip(self.pays, self.times_s, strict=True))
        merged = [*_merge(entries[:first][::-1]), *_merge(entries[first:])]
        self.offers *= kept
        self.rates, self.pays, self.times_s = Singles("f"), [], []
        for pay, time_s in merged:
            if pay > NEGLIGIBLE:
                self.insert(kept * pay, kept * time_s)


def _merge(outwards: list[Entry]) -> Iterable[Entry]:
    total_s = sum(time_s for _, time_s in outwards)
    ends_s = [share * total_s for share in MERGED_SHARES]
    groups: dict[int, Entry] = {}
    passed_s = 0.0
    for pay, time_s in outwards:
        group = bisect_right(ends_s, passed_s + time_s / 2)
        group_pay, group_s = groups.get(group, (0.0, 0.0))
        groups[group] = group_pay + pay, group_s + time_s
        passed_s += time_s
    return groups.values()
