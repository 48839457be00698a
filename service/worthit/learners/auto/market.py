"""The paper's threshold, over what offers are expected to pay."""

from collections.abc import Sequence

from msgspec import Struct, field

from worthit.learners.auto.reach import Reach
from worthit.learners.auto.sample import MOST_ENTRIES, Entry, Sample
from worthit.learners.auto.units import NEGLIGIBLE, typical_size
from worthit.learners.auto.watch import Watch

MEMORY = 3000
USUAL_LIMIT_IN_PAYS = 6.0


class Market(Struct, array_like=True, gc=False):
    """The mix of offers since it last changed, and the pay per second that is best under it."""

    sample: Sample = field(default_factory=Sample)
    threshold_per_s: float = 0.0
    typical_pay: float = 0.0
    typical_s: float = 0.0
    offers_at_compaction: float = 0.0
    reach: Reach = field(default_factory=Reach)
    rate_watch: Watch = field(default_factory=Watch)
    time_watch: Watch = field(default_factory=Watch)

    @classmethod
    def of(cls, offers: Sequence[Entry]) -> "Market":
        market = cls(
            typical_pay=typical_size(pay for pay, _ in offers),
            typical_s=typical_size(time_s for _, time_s in offers),
        )
        for pay, time_s in offers:
            market.observe(pay, time_s)
        return market

    def observe(self, pay: float, time_s: float) -> int:
        """Take in an offer. Returns 0, or for how many offers the mix has been different."""
        if not self.typical_pay:
            self.typical_pay = typical_size([pay])
        pays = pay / (self.typical_pay + NEGLIGIBLE)
        times = time_s / (self.typical_s + NEGLIGIBLE)
        if pays > 0:
            # A wild offer keeps its pay per hour, but not its weight.
            share = self.reach.limit(pays, USUAL_LIMIT_IN_PAYS) / pays
            pay, time_s = share * pay, share * time_s
        sample = self.sample
        sample.add(pay, time_s)
        if len(sample.rates) > MOST_ENTRIES:
            self._compact()
        rate_moved = self.rate_watch.moved(pays / (abs(pays) + times + NEGLIGIBLE))
        return abs(self.time_watch.moved(times / (1 + times)) or rate_moved)

    def settle(self, mean_wait_s: float) -> None:
        self.threshold_per_s = self.sample.root(mean_wait_s, self.threshold_per_s)

    def _compact(self) -> None:
        offers = self.sample.offers
        # Early offers were priced by a poorer model, so they fade even while the sample is small.
        memory = min(2 * offers, MEMORY)
        kept = memory / (memory + offers - self.offers_at_compaction)
        self.sample.compact(self.threshold_per_s, kept)
        self.offers_at_compaction = self.sample.offers
