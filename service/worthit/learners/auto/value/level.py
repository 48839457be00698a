"""The level of V: what an hour is worth at a usual place and time, with no end in sight.

Each offer's wait and pay are first divided by what the outlook finds usual for its place and hour.
So the daily rush leaves the level alone, and any lasting change of the market moves it.
"""

import math
from collections.abc import Sequence

from msgspec import Struct, field

from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.audit import Audit
from worthit.learners.auto.value.market import Entry, Market
from worthit.learners.auto.value.pace import ShiftingPace
from worthit.learners.auto.value.slots import SlotPrices
from worthit.learners.base import Offer, Results, Terms
from worthit.learners.quantities import HOUR_S

_BISECTIONS = 6
_LARGEST_LUCK = 3.0


class Replaced(Struct, array_like=True, gc=False):
    """The market before a change, kept in case the offers that showed the change are voided."""

    market: Market
    at_offer: int


class Level(Struct, array_like=True, gc=False):
    market: Market = field(default_factory=Market)
    pace: ShiftingPace = field(default_factory=ShiftingPace)
    pending: list[float] = []
    """Of the stream in which the market's CUSUM looks for a new mix of offers."""
    threshold_per_s: float = 0.0
    """The usual price of one slot's time. `settle` renews it."""
    offers: int = 0
    skipped: tuple[int, int] = (0, 0)
    """The offers after the first number, up to the second, cannot leave the market one by one."""
    replaced: Replaced | None = None
    arrivals: int = 0
    available: float = 1.0
    """The share of arrivals that the agent could take: within its limits, and within reach."""
    uptake: float = 1.0
    shifts: int = 0
    prices: SlotPrices | None = None
    """None with one slot."""
    next_pricing: int = 0
    audit: Audit = field(default_factory=Audit)
    task_pay: tuple[float, float] | None = None
    """Of the offers worth taking: E[r], and E[r²]/E[r], by which earnings vary as by one task."""
    by_moving: float = 1.0
    """How many times as fast offers come for moving. `pace` is that of staying put, so that it
    holds while the advice on where to wait changes."""

    def per_s(self, offer: Offer, terms: Terms, tuning: Tuning) -> float:
        """The threshold for this offer. Among a few waits its own tells much, and may lower it."""
        pace, threshold = self.pace, self.threshold_per_s
        if pace.waits >= tuning.settling_values or terms.offers_per_hour or terms.slots > 1:
            return threshold
        if (waited_s := _usual_wait_s(offer)) is None:
            return threshold
        if pace.longest_s is None:
            return self.market.threshold_per_s(waited_s / self._had(), tuning)
        longer = max(waited_s / pace.mean_wait_s - 1, 0.0) / (pace.waits + 2)
        return min(
            self.market.threshold_per_s(self.wait_s(terms) * (1 + longer), tuning), threshold
        )

    def beside(self, own_per_s: float, solved_per_s: float, tuning: Tuning) -> float:
        """An outlook's level rests on more offers. This one counts as far as it surely differs."""
        if own_per_s <= 0:
            return own_per_s
        variance = tuning.offer_scatter**2 / (1 + self.market.offers) + tuning.outlook_error**2
        gap = math.log(own_per_s / solved_per_s)
        differs = 1 / (1 + tuning.odds_of_same_level * math.exp(-gap * gap / (2 * variance)))
        return solved_per_s * math.exp(differs * gap)

    def arrive(self, offer: Offer, terms: Terms, tuning: Tuning, *, available: bool) -> bool:
        """Count an arrival, whatever it pays. Returns whether `settle` must follow."""
        self.offers += available
        self.arrivals = arrivals = self.arrivals + 1
        waited_s, pace = _usual_wait_s(offer), self.pace
        if offer.usual is not None:
            by_moving = offer.usual[2] / 100 if len(offer.usual) > 2 else 1.0
            if by_moving != self.by_moving:
                self.by_moving, self.next_pricing = by_moving, 0
        # While every slot is busy, nothing shows whether an offer would have been within reach.
        if (not available or self.available < 1) and (
            waited_s is not None or offer.free_slots != 0
        ):
            self.available += (available - self.available) / min(arrivals + 1, tuning.limit_memory)
        if waited_s is not None:
            pace.pending_s.append(waited_s)
            if len(pace.pending_s) >= pace.cusum.batch and pace.digest(tuning):
                self.shifts += terms.offers_per_hour is None
                self.next_pricing = 0
                self.audit.restart()
        return arrivals >= self.next_pricing

    def add(self, offer: Offer, pay: float, time_s: float, tuning: Tuning) -> int:
        """Take in an offer's worth. Returns 0, or for how many offers the mix has differed."""
        market, pending = self.market, self.pending
        rate = market.add(pay, time_s, tuning)
        if market.quarantine.run and market.quarantine.has_lasted(market.seen, tuning):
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
        return abs(market.cusum.moved(pending, tuning))

    def rebuild(self, entries: Sequence[Entry], tuning: Tuning) -> None:
        """Start the market again from these offers."""
        if self.replaced is None and self.market.offers > 2 * len(entries):
            self.replaced = Replaced(self.market, self.offers)
        self.market, self.skipped = Market.of(entries, tuning), (0, self.offers)
        self.pending, self.task_pay = [], None
        self.audit.restart()

    def retract(self, entry: Entry, offers_since: int, tuning: Tuning) -> None:
        number, replaced = self.offers - offers_since, self.replaced
        if replaced is not None and 0 <= replaced.at_offer - number < tuning.lasting_run:
            # The offers since are dropped. If the change is real after all, it will show again.
            self.market, self.replaced = replaced.market, None
            self.skipped = replaced.at_offer, self.offers
        if not self.skipped[0] < number <= self.skipped[1]:
            self.market.remove(*entry, offers_since, tuning)
        self.pending = []

    def retract_wait(self, offer: Offer, offers_since: int, tuning: Tuning) -> None:
        if (waited_s := _usual_wait_s(offer)) is not None:
            self.pace.retract(waited_s, offers_since, tuning)

    def note_luck(self, surprise: float) -> None:
        """Take in by how much a task's pay missed what was expected."""
        if self.task_pay is not None and surprise:
            self.audit.luck += min(abs(surprise) / self.task_pay[1], _LARGEST_LUCK) ** 2

    def realize(self, results: Results, terms: Terms, tuning: Tuning) -> None:
        """At the optimum, an hour earns what it is priced at. If not, fewer offers can be had."""
        uptake, share = max(results.uptake, tuning.least_uptake), None
        promise_per_s = self._promise_per_s(self.prices, self.threshold_per_s)
        if self.task_pay is None:
            tasks, pay, squares = self.market.takings(self.threshold_per_s)
            self.task_pay = (pay / tasks, squares / pay) if squares else None
        if self.task_pay and (results.duty_s or results.pay or results.unreported):
            mean_pay, unit = self.task_pay
            earned = (results.pay + results.unreported * mean_pay) / unit
            promised = promise_per_s * results.duty_s / unit
            share = self.audit.gap(earned, promised, terms.slots, tuning)
        if share is not None:
            self._hold_to(promise_per_s * share, terms, tuning)
        if share is not None or uptake != self.uptake:
            self.uptake, self.task_pay = uptake, self.task_pay if share is None else None
            self.settle(terms, tuning)

    def settle(self, terms: Terms, tuning: Tuning) -> None:
        """Renew the prices. The more evidence they rest on, the later that is next due."""
        market = self.market
        market.age(tuning)
        if market.discounted_at == market.seen:
            self.task_pay = None
        if self.replaced and self.offers > self.replaced.at_offer + tuning.change_trial_offers:
            self.replaced = None
        self.prices, self.threshold_per_s = self._solve(terms, tuning)
        evidence = min(market.offers, market.offers if terms.offers_per_hour else self.pace.waits)
        # Pricing costs O(slots), so it is shared among a proportional number of offers.
        longest_gap = tuning.offers_per_discount + terms.slots // 4
        gap = int(evidence * tuning.news_per_pricing * min(terms.slots, 8))
        self.next_pricing = self.arrivals + min(gap, longest_gap)

    def wait_s(self, terms: Terms) -> float:
        """The mean wait for an offer that the agent could really get."""
        rate = terms.offers_per_hour
        return (HOUR_S / rate if rate else self.pace.mean_wait_s) / self._had()

    def _had(self) -> float:
        return self.available * self.uptake * self.audit.trust * self.by_moving

    def _solve(self, terms: Terms, tuning: Tuning) -> tuple[SlotPrices | None, float]:
        market, wait_s = self.market, self.wait_s(terms)
        if terms.slots == 1:
            return None, market.threshold_per_s(wait_s, tuning)
        # The histogram forgets, but many slots need a long record before any is held back.
        offers = max(market.offers, self.offers - self.skipped[1])
        prices = SlotPrices.solve(*market.columns(), wait_s, terms.slots, offers)
        return prices, prices.usual_per_s

    def _hold_to(self, earned_per_s: float, terms: Terms, tuning: Tuning) -> None:
        """Find the trust, near the present one, at which the model promises this much."""
        audit = self.audit
        low, high = max(audit.trust / 16, tuning.least_trust), min(audit.trust * 4, 1.0)
        for _ in range(_BISECTIONS):
            audit.trust = math.sqrt(low * high)
            if self._promise_per_s(*self._solve(terms, tuning)) > earned_per_s:
                high = audit.trust
            else:
                low = audit.trust
        audit.trust = high

    @staticmethod
    def _promise_per_s(prices: SlotPrices | None, threshold_per_s: float) -> float:
        return threshold_per_s if prices is None else prices.slots * prices.per_s[0]


def usual_pay(offer: Offer, pay: float) -> float:
    """What the offer would pay at a usual place and hour."""
    return pay if offer.usual is None else pay * 100 / offer.usual[1]


def _usual_wait_s(offer: Offer) -> float | None:
    waited_s = offer.waited_s
    return waited_s if offer.usual is None or waited_s is None else waited_s * offer.usual[0] / 100
