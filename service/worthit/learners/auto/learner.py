"""Answers an offer from the three parts of the state, and keeps those parts in step."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal, Self

from worthit.learners.auto import format_1
from worthit.learners.auto.exploration.explorer import Explorer, looks_poor
from worthit.learners.auto.opportunity.market import Entry, Market
from worthit.learners.auto.pooling.states import pool
from worthit.learners.auto.state import MARK, State, decode_experience, decode_state, encode
from worthit.learners.auto.task import curve, view
from worthit.learners.auto.task.appraiser import Appraisal
from worthit.learners.auto.task.recent import Judged, Recent
from worthit.learners.auto.tuning import TUNING
from worthit.learners.base import (
    Learner,
    Offer,
    Outcome,
    PayBand,
    Policy,
    Reason,
    Receipt,
    Terms,
    Verdict,
)
from worthit.learners.quantities import HOUR_S

# Looking a member up on an enum costs as much as the rest of a verdict.
_ABOVE, _EXPLORING, _BELOW = Reason.ABOVE_THRESHOLD, Reason.EXPLORING, Reason.BELOW_THRESHOLD


class AutoPolicy(Policy):
    """Learn everything from the offers and the reports. It needs no settings."""

    name: Literal["auto"]


class Auto(Learner[AutoPolicy]):
    """Takes a task if its expected pay covers what the agent gives up, or to learn from it.

    >>> learner = Auto(AutoPolicy(name="auto"), Terms(offers_per_hour=6))
    >>> for quote in (12.0, 9.0, 15.0, 11.0) * 5:
    ...     learner.observe(Offer(duration_s=1200, quote=quote), accepted=True)
    >>> verdict = learner.decide(Offer(duration_s=1200, quote=5.0))
    >>> verdict.accept, round(verdict.break_even)
    (False, 8)
    """

    policy_type = AutoPolicy
    tracks_market = True
    prices_slots = True
    uses_outlook = True

    _latest: Appraisal | None = None
    """One offer is usually decided, observed and reported in a row. None once a model moves."""

    @cached_property
    def _state(self) -> State:
        # Made on first use, since `load` mostly comes first.
        return State()

    @property
    def threshold_per_hour(self) -> float:
        return self._state.opportunity.threshold_per_s * HOUR_S

    def decide(self, offer: Offer) -> Verdict:
        opportunity, task = self._state.opportunity, self._appraise(offer)
        pay, time_s = task.pay, task.time_s
        given_up, destination_value = opportunity.cost(offer, time_s, self.terms, self.outlook)
        break_even = task.cost + given_up
        if pay is not None and pay >= break_even:
            reason = _ABOVE
        elif pay is None or (
            not task.outsized
            and (
                not looks_poor(task, break_even - pay, opportunity.offers)
                or self._probe_is_due(task)
            )
        ):
            reason = _EXPLORING
        else:
            reason = _BELOW
        price_per_s = opportunity.threshold_per_s
        if given_up != price_per_s * time_s and time_s >= 1:
            price_per_s = max(given_up + (destination_value or 0.0), 0.0) / time_s
        return Verdict(
            reason is not _BELOW,
            reason,
            price_per_s * HOUR_S,
            pay,
            break_even,
            None if task.time_estimate is None else time_s,
            destination_value,
        )

    def observe(self, offer: Offer, accepted: bool) -> None:
        state, task, terms = self._state, self._appraise(offer), self.terms
        opportunity = state.opportunity
        if not accepted:
            state.explorer.rejected()
        elif shortfall := self._shortfall(task):
            earnings = opportunity.market.pay_per_offer(opportunity.threshold_per_s)
            state.explorer.probed(shortfall, earnings)
        pricing_is_due = opportunity.arrive(offer, terms, available=True)
        state.task.remember(task)
        if task.pay_estimate is None:
            self._latest = None
        if task.pay is not None and (
            offers_ago := opportunity.add(offer, task.pay - task.cost, task.time_s, terms)
        ):
            self._follow_new_mix(offer, offers_ago)
        offers = opportunity.offers
        if offers <= TUNING.recent_offers and offers.bit_count() == 1:
            self._review()
        elif not offers % TUNING.offers_per_imputation:
            state.task.imputer.renew(state.task.recent.offers())
            self._latest = None
        if pricing_is_due:
            opportunity.settle(terms)

    def forgo(self, offer: Offer) -> None:
        if self._state.opportunity.arrive(offer, self.terms, available=False):
            self._state.opportunity.settle(self.terms)

    def retract(self, offer: Offer, verdict: Verdict, offers_since: int) -> None:
        if verdict.reason is Reason.LIMIT:
            return
        state = self._state
        all_recent = state.opportunity.market.offers <= len(state.task.recent)
        state.task.recent.remove(offer)
        pay = (verdict.expected_reward or 0.0) - self._appraise(offer).cost
        time_s = offer.duration_s if verdict.time_s is None else verdict.time_s
        market = state.opportunity.market
        state.opportunity.retract((pay, time_s), offers_since)
        if all_recent and state.opportunity.market is market:
            self._review(rebuild=True)
        state.opportunity.settle(self.terms)

    def retract_wait(self, waited_s: float, offers_since: int) -> None:
        self._state.opportunity.pace.retract(waited_s, offers_since)
        self._state.opportunity.settle(self.terms)

    def realize(self, uptake: float) -> None:
        self._state.opportunity.uptake = max(uptake, TUNING.least_uptake)
        self._state.opportunity.settle(self.terms)

    def learn(self, offer: Offer, outcome: Outcome) -> Receipt:
        state, task = self._state, self._appraise(offer)
        looked_poor, self._latest = self._shortfall(task), None
        receipt, z_score, refitted = state.task.learn(task, outcome)
        if looked_poor and state.explorer.reported(offer.duration_s, z_score):
            state.task.pay_models[task.case].shift()
            state.explorer = Explorer()
        if refitted:
            self._review()
        return receipt

    def unlearn(self, offer: Offer, outcome: Outcome, receipt: Receipt) -> None:
        self._latest = None
        if not isinstance(receipt, bytes):
            receipt = format_1.lessons(offer, outcome, receipt)
        if self._state.task.unlearn(offer, outcome, receipt):
            self._review()

    def dump(self) -> bytes:
        return encode(self._state)

    def load(self, data: bytes) -> None:
        self._state = decode_state(data) if data.startswith(MARK) else format_1.state(data)
        self._latest = None

    def adopt(self, policy: Policy, terms: Terms) -> bool:
        if policy != self.policy:
            return False
        cost_changed = terms.cost_per_distance != self.terms.cost_per_distance
        self.terms, self._latest = terms, None
        if cost_changed:
            self._review(rebuild=True)
        self._state.opportunity.settle(terms)
        return True

    @classmethod
    def pool(cls, members: Sequence[Self]) -> bytes | None:
        experience = pool([(member._state, member.terms.cost_per_distance) for member in members])
        return None if experience is None else encode(experience)

    def inherit(self, experience: bytes) -> None:
        decode = decode_experience if experience.startswith(MARK) else format_1.experience
        inherited = decode(experience)
        self._state, self._latest = inherited.state, None
        if inherited.cost_per_distance != self.terms.cost_per_distance:
            self._state.opportunity.market = Market()
        self._state.opportunity.settle(self.terms)

    @property
    def shifts(self) -> int:
        models = self._state.task.pay_models.values()
        return self._state.opportunity.shifts + sum(model.shifts for model in models)

    def view(self) -> dict[str, Any]:
        return {"shifts": self.shifts} | view.view(self._state.task)

    def pay_curve(self) -> list[PayBand]:
        return curve.pay_curve(self._state.task)

    @property
    def offers_per_hour(self) -> float | None:
        return HOUR_S / self.mean_wait_s() or None

    def mean_wait_s(self, next_wait_s: float | None = None) -> float:
        """1/λ in seconds, by the offers that were observed."""
        rate = self.terms.offers_per_hour
        return HOUR_S / rate if rate else self._state.opportunity.pace.mean_wait_s

    def _appraise(self, offer: Offer) -> Appraisal:
        latest = self._latest
        if latest is None or latest.offer is not offer:
            latest = self._latest = self._state.task.appraise(offer, self.terms.cost_per_distance)
        return latest

    def _shortfall(self, task: Appraisal) -> float:
        """By how much a poor-looking task falls short, without the outlook. 0 for any other."""
        opportunity = self._state.opportunity
        if task.pay is None:
            return 0.0
        shortfall = task.cost + opportunity.cost(task.offer, task.time_s, self.terms)[0] - task.pay
        return shortfall if looks_poor(task, shortfall, opportunity.offers) else 0.0

    def _probe_is_due(self, task: Appraisal) -> bool:
        state, offer = self._state, task.offer
        # If no quote has covered its costs, only a report can show that more comes on top.
        quoted = offer.quote is not None and bool(state.task.pay_models or self.threshold_per_hour)
        due = state.explorer.probe_is_due(offer.duration_s, quoted=quoted)
        return due and self._shortfall(task) > 0

    def _follow_new_mix(self, offer: Offer, offers_ago: int) -> None:
        state = self._state
        # The alarm's run tends to start a little before the change.
        offers = max(offers_ago * 3 // 4, TUNING.least_offers_after_shift)
        market = state.opportunity.market
        if not market.quarantine.has_lasted(market.seen) and self._agrees(
            self._threshold_of(state.task.recent.judged()[-offers:]),
            market.threshold_per_s(state.opportunity.wait_s(self.terms) * self.terms.slots),
            TUNING.least_shift,
        ):
            market.cusum = market.cusum.calmed(TUNING.overdispersion)
            market.discount(TUNING.kept_after_small_shift)
            return
        state.opportunity.shifts += 1
        state.task.recent.keep_latest(offers)
        # New quotes are the first sign of new pay, long before the reports can show it.
        if offer.quote is not None:
            for model in state.task.pay_models.values():
                model.suspect_shift()
        self._review(rebuild=True)

    def _review(self, *, rebuild: bool = False) -> None:
        """Judge the latest offers again, and start the market from them if that tells more."""
        task, opportunity, self._latest = self._state.task, self._state.opportunity, None
        task.imputer.renew(task.recent.offers())
        judged = task.reappraise(self.terms.cost_per_distance)
        if not (rebuild or judged):
            return
        if (
            rebuild
            or opportunity.market.offers <= len(task.recent)
            or not self._agrees(
                self._threshold_of(judged),
                self._threshold_of(task.recent.judged()),
                TUNING.stale_prices,
            )
        ):
            task.recent = Recent()
            for offer in judged:
                task.recent.add(*offer)
            opportunity.rebuild(_entries(judged))
            opportunity.settle(self.terms)

    def _threshold_of(self, offers: Sequence[Judged]) -> float:
        wait_s = self._state.opportunity.wait_s(self.terms) * self.terms.slots
        return Market.of(_entries(offers)).threshold_per_s(wait_s)

    @staticmethod
    def _agrees(one: float, other: float, factor: float) -> bool:
        return one <= factor * other and other <= factor * one


def _entries(offers: Sequence[Judged]) -> list[Entry]:
    return [(offer.net_pay, offer.time_s) for offer in offers if not math.isnan(offer.net_pay)]
