"""Answers offers from the parts of the state, and keeps those parts in step."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal, Self

from worthit.learners.auto import curve, pooling, view
from worthit.learners.auto.appraisal import Appraisal, appraise, recent_appraisals
from worthit.learners.auto.basis import shown
from worthit.learners.auto.changes import NEW_SHAPE
from worthit.learners.auto.market import Market
from worthit.learners.auto.model import PayModel
from worthit.learners.auto.overrun import OVERRUN_RECEIPT
from worthit.learners.auto.probes import Probes
from worthit.learners.auto.recent import KEPT_OFFERS
from worthit.learners.auto.state import State, decode_experience, decode_state, encode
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

OPTIMISM = 0.25
"""After n offers, the benefit of the doubt is OPTIMISM · √(ln n) standard errors."""
EARLY_OFFERS = frozenset({1, 2, 4, 8, 16, 32})
"""After each of these, what is usual and the threshold are worked out afresh."""
USUAL_EVERY = 64
LEAST_OFFERS_AFTER_SHIFT = 8
SHARE_WORTH_REPRICING = 0.25
LONGEST_DRY_SPELL = 60
RHYTHM_OFFERS = 1000
SWING = 1.35
"""A mix that moves again within RHYTHM_OFFERS, and the threshold by less than this factor, is taken
to swing, as between day and night. Chasing swings earns less than holding the long-run level."""


class AutoPolicy(Policy):
    """Learn everything from the offers and the reports. It needs no settings."""

    name: Literal["auto"]


class Auto(Learner[AutoPolicy]):
    """Takes a task if its expected pay, plus a margin for doubt, is worth its expected time.

    >>> learner = Auto(AutoPolicy(name="auto"), Terms(offers_per_hour=6))
    >>> for quote in (12.0, 9.0, 15.0, 11.0):
    ...     learner.observe(Offer(duration_s=1200, quote=quote), accepted=True)
    >>> verdict = learner.decide(Offer(duration_s=1200, quote=5.0))
    >>> verdict.accept, round(verdict.break_even)
    (False, 7)
    """

    policy_type = AutoPolicy
    tracks_market = True

    _latest: Appraisal | None = None
    """One offer is usually decided, observed and reported in a row. None once the state moves."""

    @cached_property
    def _state(self) -> State:
        # Made on first use, since `load` mostly comes first.
        return State()

    @property
    def threshold_per_hour(self) -> float:
        return self._state.market.threshold_per_s * HOUR_S

    def decide(self, offer: Offer) -> Verdict:
        state, appraisal = self._state, self._appraise(offer)
        pay, threshold = appraisal.pay, state.market.threshold_per_s
        break_even = threshold * appraisal.time_s + appraisal.cost
        if pay is not None and pay >= break_even:
            accept, reason = True, Reason.ABOVE_THRESHOLD
        elif not self._looks_poor(appraisal) or self._probe_is_due(offer):
            accept, reason = True, Reason.EXPLORING
        else:
            accept, reason = False, Reason.BELOW_THRESHOLD
        return Verdict(accept, reason, threshold * HOUR_S, pay, break_even)

    def observe(self, offer: Offer, accepted: bool) -> None:
        state, appraisal = self._state, self._appraise(offer)
        if self._looks_poor(appraisal):
            self._count_poor_offer(appraisal, accepted)
        state.offers += 1
        state.recent.add(offer, appraisal.estimate.feature_pay if appraisal.estimate else 0.0)
        if offer.waited_s is not None and state.pace.observe(offer.waited_s):
            state.pace = state.pace.restarted()
            state.shifts += self.terms.offers_per_hour is None
        # An inherited sample is larger than all that a newcomer has seen itself.
        early = state.offers in EARLY_OFFERS and state.market.sample.offers < state.offers
        if early or state.offers % USUAL_EVERY == 0 or state.usual.lacks(offer):
            state.usual.renew(state.recent.offers())
            self._latest = None
        if early:
            self._reprice()
        elif appraisal.pay is not None:
            own_pay = offer.quote is not None or offer.distance is not None or bool(offer.features)
            net_pay = appraisal.pay - appraisal.cost
            if offers_ago := state.market.observe(net_pay, appraisal.time_s, own_pay=own_pay):
                self._follow_new_mix(offer, offers_ago)
            elif state.market.dry_spell > LONGEST_DRY_SPELL and offer.quote is None:
                # The offers that are waited for may exist only in the model's earlier estimates.
                self._reprice()
        state.market.settle(self.mean_wait_s())

    def learn(self, offer: Offer, outcome: Outcome) -> Receipt:
        state, appraisal, case = self._state, self._appraise(offer), shown(offer)
        looked_poor = self._looks_poor(appraisal)
        self._latest = None
        model = state.models.get(case) or state.models.setdefault(case, PayModel())
        surprise, receipt, refitted = model.learn(
            offer, outcome.reward, appraisal.estimate, state.recent
        )
        if looked_poor and state.probes.reported(offer.duration_s, surprise):
            model.shift(NEW_SHAPE)
            state.probes = Probes()
        if outcome.duration_s is not None:
            usual_s = state.usual.duration_s
            receipt += state.overrun.learn(offer.duration_s, outcome.duration_s, usual_s)
        if refitted:
            self._reprice_for(offer, model)
        return receipt

    def unlearn(self, offer: Offer, outcome: Outcome, receipt: Receipt) -> None:
        state, self._latest = self._state, None
        if outcome.duration_s is not None:
            state.overrun.unlearn(offer.duration_s, receipt[-OVERRUN_RECEIPT:])
            receipt = receipt[:-OVERRUN_RECEIPT]
        state.models[shown(offer)].unlearn(offer, outcome.reward, receipt, state.recent)

    def dump(self) -> bytes:
        return encode(self._state)

    def load(self, data: bytes) -> None:
        self._state, self._latest = decode_state(data), None

    def adopt(self, policy: Policy, terms: Terms) -> bool:
        if policy != self.policy:
            return False
        cost_changed = terms.cost_per_distance != self.terms.cost_per_distance
        self.terms, self._latest = terms, None
        if cost_changed:
            self._reprice()
        self._state.market.settle(self.mean_wait_s())
        return True

    @classmethod
    def pool(cls, members: Sequence[Self]) -> bytes | None:
        experience = pooling.pool([(m._state, m.terms.cost_per_distance) for m in members])
        return None if experience is None else encode(experience)

    def inherit(self, experience: bytes) -> None:
        inherited = decode_experience(experience)
        self._state, self._latest = inherited.state, None
        if inherited.cost_per_distance != self.terms.cost_per_distance:
            self._state.market = Market()
        self._state.market.settle(self.mean_wait_s())

    @property
    def shifts(self) -> int:
        return self._state.shifts + sum(model.shifts for model in self._state.models.values())

    def view(self) -> dict[str, Any]:
        return {"shifts": self.shifts} | view.view(self._state)

    def pay_curve(self) -> list[PayBand]:
        return curve.pay_curve(self._state)

    @property
    def offers_per_hour(self) -> float | None:
        return self.terms.offers_per_hour or HOUR_S / self._state.pace.mean_wait_s or None

    def mean_wait_s(self, next_wait_s: float | None = None) -> float:
        """1/λ in seconds. A wait counts only once its offer is observed."""
        rate = self.terms.offers_per_hour
        return HOUR_S / rate if rate else self._state.pace.mean_wait_s

    def _appraise(self, offer: Offer) -> Appraisal:
        latest = self._latest
        if latest is None or latest.offer is not offer:
            latest = self._latest = appraise(self._state, offer, self.terms.cost_per_distance)
        return latest

    def _shortfall(self, appraisal: Appraisal) -> float:
        if appraisal.pay is None:
            return 0.0
        return (
            self._state.market.threshold_per_s * appraisal.time_s + appraisal.cost - appraisal.pay
        )

    def _looks_poor(self, appraisal: Appraisal) -> bool:
        """Whether the task falls short even with the benefit of the doubt."""
        shortfall = self._shortfall(appraisal)
        return shortfall > 0 and (
            shortfall > OPTIMISM * math.sqrt(math.log(self._state.offers + 2)) * appraisal.doubt
        )

    def _count_poor_offer(self, appraisal: Appraisal, accepted: bool) -> None:
        probes, market = self._state.probes, self._state.market
        if accepted:
            earnings = market.sample.pay_per_offer(market.threshold_per_s)
            probes.probed(self._shortfall(appraisal), earnings)
        else:
            probes.rejected()

    def _probe_is_due(self, offer: Offer) -> bool:
        state = self._state
        # If no quote has covered its costs, only a report can show that more comes on top.
        trusted_quote = offer.quote is not None and bool(state.models or self.threshold_per_hour)
        return state.probes.due(offer.duration_s, state.usual.duration_s, trusted_quote)

    def _follow_new_mix(self, offer: Offer, offers_ago: int) -> None:
        state = self._state
        last_alarm, state.mix_alarm_at = state.mix_alarm_at, state.offers
        recurring = last_alarm and state.offers - last_alarm < RHYTHM_OFFERS
        if recurring and self._is_a_swing(max(offers_ago, LEAST_OFFERS_AFTER_SHIFT)):
            state.market.calm()
            return
        state.shifts += 1
        # The alarm's run tends to start a little before the change.
        state.recent.keep_latest(max(offers_ago * 3 // 4, LEAST_OFFERS_AFTER_SHIFT))
        state.usual.renew(state.recent.offers())
        # New quotes are the first sign of new pay, long before the reports can show it.
        if offer.quote is not None:
            for model in state.models.values():
                model.suspect_shift()
        self._reprice()

    def _is_a_swing(self, offers: int) -> bool:
        usual = self._state.market.threshold_per_s
        return usual / SWING < self._market_of_latest(offers).threshold_per_s < usual * SWING

    def _reprice_for(self, offer: Offer, model: PayModel) -> None:
        """A rare kind of offer is no reason to give up the long sample of all the others."""
        if model.young:
            cases = [shown(recent) for recent in self._state.recent.offers()]
            if cases.count(shown(offer)) >= SHARE_WORTH_REPRICING * len(cases):
                self._reprice()

    def _reprice(self) -> None:
        """Start the threshold's sample again, from the latest offers as they are now judged."""
        self._state.market, self._latest = self._market_of_latest(KEPT_OFFERS), None

    def _market_of_latest(self, offers: int) -> Market:
        latest = recent_appraisals(self._state, self.terms.cost_per_distance)[-offers:]
        market = Market.of([(pay - judged.cost, judged.time_s) for pay, judged in latest])
        market.settle(self.mean_wait_s())
        return market
