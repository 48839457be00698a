"""Decides from the parts of the state, and keeps them in step."""

import math
from functools import cached_property
from typing import Literal

from msgspec import Struct

from worthit.learners.auto import state
from worthit.learners.auto.fit import Estimate
from worthit.learners.auto.market import Market
from worthit.learners.auto.model import FIRST_REPORTS, SHAPE_SHIFT, PayModel, shown
from worthit.learners.auto.probes import Probes
from worthit.learners.auto.recent import Proportion
from worthit.learners.auto.state import State
from worthit.learners.base import Learner, Offer, Outcome, Policy, Reason, Receipt, Terms, Verdict
from worthit.learners.quantities import HOUR_S

OPTIMISM = 0.5
GUESS_SPREAD = 0.5
REPRICE_AT = (1, 2, 4, 8, 16, 32)
GUESSES_EVERY = 64
OFFERS_AFTER_SHIFT = 8
PROBE_WITHIN_SCATTERS = 3.0
OVERRUN_RECEIPT = 3


class AutoPolicy(Policy):
    """Learn everything from the offers and the reports. It needs no settings."""

    name: Literal["auto"]


class Appraisal(Struct, gc=False):
    offer: Offer
    pay: float | None
    """Before costs. None if nothing is known yet."""
    spread: float
    time_s: float
    cost: float
    estimate: Estimate | None


class Auto(Learner[AutoPolicy]):
    policy_type = AutoPolicy
    tracks_market = True

    _latest: Appraisal | None = None

    @cached_property
    def state(self) -> State:
        return State()

    @property
    def threshold_per_hour(self) -> float:
        return self.state.market.threshold_per_s * HOUR_S

    def decide(self, offer: Offer) -> Verdict:
        appraisal = self._appraise(offer)
        threshold = self.state.market.threshold_per_s
        pay, break_even = appraisal.pay, threshold * appraisal.time_s + appraisal.cost
        if pay is not None and pay >= break_even:
            accept, reason = True, Reason.ABOVE_THRESHOLD
        elif not self._looks_poor(appraisal) or (
            self._worth_probing(appraisal) and self.state.probes.due(offer.duration_s)
        ):
            accept, reason = True, Reason.EXPLORING
        else:
            accept, reason = False, Reason.BELOW_THRESHOLD
        return Verdict(accept, reason, threshold * HOUR_S, pay, break_even)

    def observe(self, offer: Offer, accepted: bool) -> None:
        state, appraisal = self.state, self._appraise(offer)
        if self._looks_poor(appraisal) and self._worth_probing(appraisal):
            state.probes.offered(accepted)
        state.offers += 1
        state.recent.add(offer, appraisal.estimate.feature_pay if appraisal.estimate else 0.0)
        if offer.waited_s is not None and state.pace.observe(offer.waited_s):
            state.pace = state.pace.restarted()
            state.shifts += self.terms.offers_per_hour is None
        if (
            state.offers in REPRICE_AT
            or state.offers % GUESSES_EVERY == 0
            or (state.usual_distance is None and offer.distance is not None)
        ):
            self._renew_guesses()
        if state.offers in REPRICE_AT:
            self._reprice()
        elif appraisal.pay is not None and (
            changed_for := state.market.observe(appraisal.pay - appraisal.cost, appraisal.time_s)
        ):
            state.shifts += 1
            state.recent.keep_latest(max(changed_for * 3 // 4, OFFERS_AFTER_SHIFT))
            self._reprice()
        state.market.settle(self.mean_wait_s())

    def learn(self, offer: Offer, outcome: Outcome) -> Receipt:
        state, appraisal = self.state, self._appraise(offer)
        poor = self._looks_poor(appraisal)
        self._latest = None
        model = state.models.get(shown(offer))
        if model is None:
            model = state.models[shown(offer)] = PayModel()
        surprise, receipt, outdated = model.learn(
            offer, outcome.reward, appraisal.estimate, state.recent
        )
        if poor and state.probes.reported(offer.duration_s, surprise):
            model.shift(SHAPE_SHIFT)
            state.probes = Probes()
        if outcome.duration_s is not None:
            receipt += state.overrun.learn(
                offer.duration_s, outcome.duration_s, self._typical_s(offer)
            )
        if outdated:
            self._reprice()
        return receipt

    def unlearn(self, offer: Offer, outcome: Outcome, receipt: Receipt) -> None:
        state = self.state
        self._latest = None
        if outcome.duration_s is not None:
            state.overrun.unlearn(
                offer.duration_s, receipt[-OVERRUN_RECEIPT:], self._typical_s(offer)
            )
            receipt = receipt[:-OVERRUN_RECEIPT]
        model = state.models[shown(offer)]
        model.unlearn(offer, receipt, state.recent)
        if model.age <= 48:
            self._reprice()

    def dump(self) -> bytes:
        return state.encode(self.state)

    def load(self, data: bytes) -> None:
        self.state, self._latest = state.decode(data), None

    def adopt(self, policy: Policy, terms: Terms) -> bool:
        if policy != self.policy:
            return False
        cost_changed = terms.cost_per_distance != self.terms.cost_per_distance
        self.terms, self._latest = terms, None
        if cost_changed:
            self._reprice()
        self.state.market.settle(self.mean_wait_s())
        return True

    @property
    def shifts(self) -> int:
        return self.state.shifts + sum(model.shifts for model in self.state.models.values())

    @property
    def offers_per_hour(self) -> float | None:
        return self.terms.offers_per_hour or HOUR_S / self.state.pace.mean_wait_s or None

    def mean_wait_s(self, next_wait_s: float | None = None) -> float:
        rate = self.terms.offers_per_hour
        return HOUR_S / rate if rate else self.state.pace.mean_wait_s

    def cost(self, offer: Offer) -> float:
        distance, usual = offer.distance, self.state.usual_distance
        if distance is None:
            distance = usual.at(offer.duration_s) if usual else 0.0
        return self.terms.cost_per_distance * distance

    def _appraise(self, offer: Offer) -> Appraisal:
        # One offer is usually decided, observed and reported in a row.
        if self._latest is not None and self._latest.offer is offer:
            return self._latest
        model = self.state.models.get(shown(offer))
        time_s = self.state.overrun.expected_s(offer.duration_s)
        cost = self.cost(offer) if self.terms.cost_per_distance else 0.0
        if model is not None and model.fit is not None:
            estimate = model.fit.estimate(offer)
            self._latest = Appraisal(offer, estimate.pay, estimate.spread, time_s, cost, estimate)
        else:
            pay, spread = self._guess(offer, model)
            self._latest = Appraisal(offer, pay, spread, time_s, cost, None)
        return self._latest

    def _guess(self, offer: Offer, model: PayModel | None) -> tuple[float | None, float]:
        if offer.quote is not None:
            return offer.quote, 0.0
        if model is not None and model.age >= FIRST_REPORTS:
            return 0.0, 0.0
        return None, 0.0

    def _looks_poor(self, appraisal: Appraisal) -> bool:
        if appraisal.pay is None:
            return False
        state = self.state
        shortfall = state.market.threshold_per_s * appraisal.time_s + appraisal.cost - appraisal.pay
        return shortfall > 0 and shortfall > appraisal.spread * OPTIMISM * math.sqrt(
            math.log(state.offers + 2)
        )

    def _worth_probing(self, appraisal: Appraisal) -> bool:
        return appraisal.offer.quote is None or appraisal.estimate is None

    def _typical_s(self, offer: Offer) -> float:
        return self.state.market.typical_s or 1.0

    def _renew_guesses(self) -> None:
        offers = self.state.recent.offers()
        if distances := [(o.duration_s, o.distance) for o in offers if o.distance is not None]:
            self.state.usual_distance = Proportion.of(distances)
        if quotes := [(o.duration_s, o.quote) for o in offers if o.quote is not None]:
            self.state.usual_quote = Proportion.of(quotes)
        self._latest = None

    def _reprice(self) -> None:
        entries = []
        for offer, feature_pay in self.state.recent.with_feature_pay():
            appraisal = self._appraise(offer)
            if appraisal.pay is not None:
                entries.append((appraisal.pay + feature_pay - appraisal.cost, appraisal.time_s))
        self.state.market = Market.of(entries)
        self.state.market.settle(self.mean_wait_s())
