"""What an agent gives up by taking a task: V(state now) − V(state once it is done)."""

from collections.abc import Sequence

from msgspec import Struct, field

from worthit.learners.auto.opportunity.market import Entry, Market
from worthit.learners.auto.opportunity.pace import ShiftingPace
from worthit.learners.auto.opportunity.rhythm import Rhythm
from worthit.learners.auto.opportunity.slots import SlotPrices
from worthit.learners.auto.tuning import TUNING
from worthit.learners.base import Offer, Outlook, Terms
from worthit.learners.quantities import HOUR_S


class Replaced(Struct, array_like=True, gc=False):
    """The market before a change, kept in case the offers that showed the change are voided."""

    market: Market
    at_offer: int


class Opportunity(Struct, array_like=True, gc=False):
    market: Market = field(default_factory=Market)
    pace: ShiftingPace = field(default_factory=ShiftingPace)
    rhythm: Rhythm = field(default_factory=Rhythm)
    pending: list[float] = []
    """Both are of the stream in which the market's CUSUM looks for a new mix of offers."""
    threshold_per_s: float = 0.0
    """The usual price of one slot's time, wherever and whenever. `settle` renews it."""
    offers: int = 0
    skipped: tuple[int, int] = (0, 0)
    """The offers after the first number, up to the second, cannot leave the market one by one."""
    replaced: Replaced | None = None
    arrivals: int = 0
    available: float = 1.0
    """The share of arrivals that the agent's limits allow."""
    uptake: float = 1.0
    shifts: int = 0
    prices: SlotPrices | None = None
    """None with one slot."""
    next_pricing: int = 0

    def cost(
        self, offer: Offer, time_s: float, terms: Terms, outlook: Outlook | None = None
    ) -> tuple[float, float | None]:
        """What is given up for a task of this length, and the worth of its destination in that."""
        if self.prices is not None and offer.free_slots is not None:
            return self.prices.cost(offer.free_slots, time_s), None
        if outlook is not None and (
            priced := outlook.opportunity(offer, time_s, self.threshold_per_s)
        ):
            return priced
        if self.pace.waits < TUNING.settling_values and offer.waited_s is not None:
            return self._young_threshold_per_s(offer.waited_s, terms) * time_s, None
        return self.threshold_per_s * time_s, None

    def arrive(self, offer: Offer, terms: Terms, *, available: bool) -> bool:
        """Count an arrival, whatever it pays. Returns whether `settle` must follow."""
        self.offers += available
        self.arrivals = arrivals = self.arrivals + 1
        if not available or self.available < 1:
            self.available += (available - self.available) / min(arrivals + 1, TUNING.limit_memory)
        if offer.waited_s is not None:
            pace = self.pace
            pace.pending_s.append(offer.waited_s)
            if len(pace.pending_s) >= pace.cusum.batch and pace.digest(offer.at, terms.timezone):
                self.shifts += terms.offers_per_hour is None
                self.next_pricing = 0
        return arrivals >= self.next_pricing

    def add(self, offer: Offer, pay: float, time_s: float, terms: Terms) -> int:
        """Take in an offer's worth. Returns 0, or for how many offers the mix has differed."""
        market, pending = self.market, self.pending
        rate = market.add(pay, time_s)
        if market.quarantine.run and market.quarantine.has_lasted(market.seen):
            return market.quarantine.run
        if rate is None:
            return 0
        if offer.quote is None and offer.distance is None and not offer.features:
            # Such an offer's pay moves with the model. Only its length tells of the market.
            rate = offer.duration_s / (offer.duration_s + (market.typical_s or 1.0))
        pending.append(rate)
        if len(pending) < market.cusum.batch:
            return 0
        self.pending = []
        return abs(
            market.cusum.moved(pending, self.rhythm.offset(pending, offer.at, terms.timezone))
        )

    def rebuild(self, entries: Sequence[Entry]) -> None:
        """Start the market again from these offers."""
        if self.replaced is None and self.market.offers > 2 * len(entries):
            self.replaced = Replaced(self.market, self.offers)
        self.market, self.skipped = Market.of(entries), (0, self.offers)
        self.pending = []

    def retract(self, entry: Entry, offers_since: int) -> None:
        number, replaced = self.offers - offers_since, self.replaced
        if replaced is not None and 0 <= replaced.at_offer - number < TUNING.lasting_run:
            # The offers since are dropped. If the change is real after all, it will show again.
            self.market, self.replaced = replaced.market, None
            self.skipped = replaced.at_offer, self.offers
        if not self.skipped[0] < number <= self.skipped[1]:
            self.market.remove(*entry, offers_since)
        self.pending = []

    def settle(self, terms: Terms) -> None:
        """Renew the prices. The more evidence they rest on, the later that is next due."""
        market, wait_s = self.market, self.wait_s(terms)
        market.age()
        if self.replaced and self.offers > self.replaced.at_offer + TUNING.change_trial_offers:
            self.replaced = None
        if terms.slots == 1:
            self.prices, self.threshold_per_s = None, market.threshold_per_s(wait_s)
        else:
            # The histogram forgets, but many slots need a long record before any is held back.
            offers = max(market.offers, self.offers - self.skipped[1])
            self.prices = SlotPrices.solve(*market.columns(), wait_s, terms.slots, offers)
            self.threshold_per_s = self.prices.usual_per_s
        evidence = min(market.offers, market.offers if terms.offers_per_hour else self.pace.waits)
        # Pricing costs O(slots), so it is shared among a proportional number of offers.
        longest_gap = TUNING.offers_per_discount + terms.slots // 4
        gap = int(evidence * TUNING.news_per_pricing * min(terms.slots, 8))
        self.next_pricing = self.arrivals + min(gap, longest_gap)

    def wait_s(self, terms: Terms) -> float:
        """The mean wait for an offer that the agent could really get."""
        rate = terms.offers_per_hour
        return (HOUR_S / rate if rate else self.pace.mean_wait_s) / (self.available * self.uptake)

    def _young_threshold_per_s(self, waited_s: float, terms: Terms) -> float:
        """Among a few waits, the offer's own tells much. It may lower the threshold, or set it."""
        pace = self.pace
        if terms.offers_per_hour:
            return self.threshold_per_s
        if pace.longest_s is None:
            return self.market.threshold_per_s(waited_s / (self.available * self.uptake))
        longer = (waited_s / pace.mean_wait_s - 1) / (pace.waits + 2)
        if longer <= 0:
            return self.threshold_per_s
        lowered = self.market.threshold_per_s(self.wait_s(terms) * (1 + longer))
        return min(lowered, self.threshold_per_s)
