"""The paper's threshold, over what offers are expected to pay."""

from collections.abc import Sequence

from msgspec import Struct, field

from worthit.learners.auto.reach import Reach
from worthit.learners.auto.sample import MOST_ENTRIES, Entry, Sample
from worthit.learners.auto.units import NEGLIGIBLE, typical_size
from worthit.learners.auto.watch import Watch

MEMORY = 3000
MEMORY_PER_OFFER = 2.5
CAUTIOUS_OFFERS = 2.0
LEAST_WAIT_IN_TASKS = 0.001
# Limits on one offer, in typical pays and typical lengths. The first is tighter in a small sample.
USUAL_EXCESS = 6.0
USUAL_TIMES = 8.0
OFFERS_PER_EXCESS = 25


class Market(Struct, array_like=True, gc=False):
    """The mix of offers since it last changed, and the pay per second that is best under it."""

    sample: Sample = field(default_factory=Sample)
    threshold_per_s: float = 0.0
    typical_pay: float = 0.0
    typical_s: float = 0.0
    offers_at_compaction: float = 0.0
    pay_reach: Reach = field(default_factory=Reach)
    time_reach: Reach = field(default_factory=Reach)
    rate_watch: Watch = field(default_factory=Watch)
    time_watch: Watch = field(default_factory=Watch)
    dry_spell: int = 0
    """How many offers in a row fell short of the threshold."""

    @classmethod
    def of(cls, offers: Sequence[Entry]) -> "Market":
        market = cls(
            typical_pay=typical_size(pay for pay, _ in offers),
            typical_s=typical_size(time_s for _, time_s in offers),
        )
        for pay, time_s in offers:
            market.observe(pay, time_s)
        return market

    def observe(self, pay: float, time_s: float, *, own_pay: bool = False) -> int:
        """Take in an offer. Returns 0, or for how many offers the mix has been different.

        Without `own_pay`, the pay follows from the duration alone, and moves only with the model.
        """
        self.typical_pay = self.typical_pay or typical_size([pay])
        self.typical_s = self.typical_s or typical_size([time_s])
        pays = pay / (self.typical_pay + NEGLIGIBLE)
        times = time_s / (self.typical_s + NEGLIGIBLE)
        if pays > 0:
            # A wild pay is cut down, and a wild length keeps its pay per hour but not its weight.
            excess, usual_excess = pays - times, 1 + self.sample.offers / OFFERS_PER_EXCESS
            believed = self.pay_reach.limit(
                excess if excess > 0 else 0.0,
                usual_excess if usual_excess < USUAL_EXCESS else USUAL_EXCESS,
            )
            if believed < excess:
                pay -= (excess - believed) * self.typical_pay
            believed = self.time_reach.limit(times, USUAL_TIMES) if times else 0.0
            if believed < times:
                pay, time_s = believed / times * pay, believed / times * time_s
        self.dry_spell = self.dry_spell + 1 if pay < self.threshold_per_s * time_s else 0
        sample = self.sample
        sample.add(pay, time_s)
        if len(sample.rates) > MOST_ENTRIES:
            self._compact()
        rate_moved = own_pay and self.rate_watch.moved(pays / (abs(pays) + times + NEGLIGIBLE))
        return abs(self.time_watch.moved(times / (1 + times)) or rate_moved)

    def settle(self, mean_wait_s: float) -> None:
        # With no waiting at all, one early overestimate would hold the threshold up for good.
        if mean_wait_s < LEAST_WAIT_IN_TASKS * self.typical_s:
            mean_wait_s = LEAST_WAIT_IN_TASKS * self.typical_s
        # A threshold that is too high costs reports as well as pay, so a small sample errs low.
        mean_wait_s *= 1 + CAUTIOUS_OFFERS / (self.sample.offers + 1)
        self.threshold_per_s = self.sample.root(mean_wait_s, self.threshold_per_s)

    def calm(self) -> None:
        """Let an alarm pass, and keep the sample."""
        self.rate_watch, self.time_watch = self.rate_watch.calmed(), self.time_watch.calmed()

    def _compact(self) -> None:
        offers = self.sample.offers
        # Early offers were priced by a poorer model, so they fade even while the sample is small.
        memory = min(MEMORY_PER_OFFER * offers, MEMORY)
        kept = memory / (memory + offers - self.offers_at_compaction)
        self.sample.compact(self.threshold_per_s, kept)
        self.offers_at_compaction = self.sample.offers
