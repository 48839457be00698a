"""Answers an offer from the three parts of the state, and keeps those parts in step."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Literal, Self

from worthit.learners.auto import format_1, format_2
from worthit.learners.auto.exploration.explorer import Explorer, looks_poor
from worthit.learners.auto.pooling.states import pool
from worthit.learners.auto.pricing import Pricing
from worthit.learners.auto.review import first_sample, is_new_mix, review
from worthit.learners.auto.state import (
    MARK,
    Experience,
    State,
    decode_experience,
    decode_state,
    encode,
)
from worthit.learners.auto.task import curve, view
from worthit.learners.auto.task.appraiser import Appraisal
from worthit.learners.auto.tuning import USUAL_TUNING, Tuning
from worthit.learners.auto.value.bookings.demand import Demand
from worthit.learners.auto.value.level import usual_pay
from worthit.learners.auto.value.market import Market
from worthit.learners.auto.value.moves import best_moves
from worthit.learners.auto.value.outlook.clock import local_s
from worthit.learners.auto.value.sample import is_needed, tag_of
from worthit.learners.auto.value.terms import OF_GOALS, OF_PLACE, given_up
from worthit.learners.base import (
    FORGONE,
    Learner,
    Lesson,
    Offer,
    Outcome,
    Policy,
    Portrait,
    Reason,
    Receipt,
    Results,
    Terms,
    Verdict,
)
from worthit.learners.idle import Move, Option
from worthit.learners.quantities import HOUR_S
from worthit.learners.situation import Situation

# Looking a member up on an enum costs as much as the rest of a verdict.
_ABOVE, _EXPLORING, _BELOW = Reason.ABOVE_THRESHOLD, Reason.EXPLORING, Reason.BELOW_THRESHOLD


class AutoPolicy(Policy):
    """Learn everything from the offers and the reports. It needs no settings."""

    name: Literal["auto"]


class Auto(Learner[AutoPolicy]):
    """Takes a task if its expected pay covers what the agent gives up, or to learn from it.

    >>> learner = Auto(AutoPolicy(name="auto"), Terms(offers_per_hour=6))
    >>> for quote in (12.0, 9.0, 15.0, 11.0) * 5:
    ...     learner.observe(Offer(duration_s=1200, quote=quote), Lesson.ACCEPTED)
    >>> verdict = learner.decide(Offer(duration_s=1200, quote=5.0))
    >>> verdict.accept, round(verdict.break_even)
    (False, 8)
    """

    policy_type = AutoPolicy
    tracks_market = True
    prices_slots = True
    prices_situation = True
    uses_outlook = True

    _latest: Appraisal | None = None
    """One offer is usually decided, observed and reported in a row. None once a model moves."""

    def __init__(self, policy: AutoPolicy, terms: Terms, tuning: Tuning = USUAL_TUNING) -> None:
        super().__init__(policy, terms)
        self._tuning, self._pricing = tuning, Pricing(tuning)

    @cached_property
    def _state(self) -> State:
        # Made on first use, since `load` mostly comes first.
        return State()

    @property
    def threshold_per_hour(self) -> float:
        return self._state.level.threshold_per_s * HOUR_S

    @property
    def shifts(self) -> int:
        models = self._state.task.pay_models.values()
        return self._state.level.shifts + sum(model.shifts for model in models)

    def decide(self, offer: Offer, situation: Situation | None = None) -> Verdict:
        now, task = situation or Situation.stated_by(offer), self._appraise(offer)
        pay, time_s = task.pay, task.time_s
        prices = self._pricing.at(offer, now, self._state, self.outlook, self.terms)
        parts = given_up(now, now.after(offer, time_s, offer.destination), prices)
        # The answer's threshold is what the time alone costs, wherever the task leads.
        price, destination_value = sum(parts.values()), None
        break_even = task.cost + price
        if offer.destination is not None and (prices.table or now.roads):
            staying = given_up(now, now.after(offer, time_s, now.place), prices, OF_PLACE)
            going = [parts.get(term.__name__, 0.0) for term in OF_PLACE]
            price += (destination_value := sum(staying.values()) - sum(going))
        if prices.curves or now.bonuses:
            price -= sum([parts.get(term.__name__, 0.0) for term in OF_GOALS])
        is_plain = time_s < 1 or price == prices.level_per_s * time_s
        if task.cost:
            parts["cost"] = task.cost
        if pay is not None and pay >= break_even:
            reason = _ABOVE
        elif pay is None or self._is_worth_finding_out(task, break_even - pay):
            reason = _EXPLORING
        else:
            reason = _BELOW
        return Verdict(
            reason is not _BELOW,
            reason,
            HOUR_S * (prices.level_per_s if is_plain else max(price, 0.0) / time_s),
            pay,
            break_even,
            None if task.time_estimate is None else time_s,
            destination_value,
            None,
            self._state.task.least_quote(task, break_even, self._tuning),
            parts,
        )

    def options(self, now: Situation, moves: Sequence[Move] | None, taste: int) -> list[Option]:
        nothing = Offer(0.0, shift_ends_at=now.shift_ends_at, bonuses=now.bonuses)
        nothing.distance_left = now.distance_left
        prices = self._pricing.at(nothing, now, self._state, self.outlook, self.terms)
        if (table := prices.table) is None:
            rate = self.terms.offers_per_hour or HOUR_S / self._state.level.pace.mean_wait_s
            return [Option(None, 0.0, HOUR_S / rate if rate else None)]
        stay = Option(None, 0.0, 1 / table.offers_per_s(now.place, now.at or 0.0))
        prices.level_per_s = prices.level_per_s or table.level_per_s
        prices.cost_per_distance = self.terms.cost_per_distance
        return [stay, *best_moves(now, moves, prices, taste, self._tuning)]

    def observe(self, offer: Offer, lesson: Lesson) -> None:
        level, terms, tuning = self._state.level, self.terms, self._tuning
        pricing_is_due = level.arrive(offer, terms, tuning, available=lesson is not FORGONE)
        if lesson is not FORGONE:
            self._take_in(self._appraise(offer), accepted=bool(lesson))
        if pricing_is_due:
            level.settle(terms, tuning)

    def retract(self, offer: Offer, lesson: Lesson, verdict: Verdict, offers_since: int) -> None:
        level, recent = self._state.level, self._state.task.recent
        if lesson is not FORGONE:
            market, all_recent = level.market, level.market.offers <= len(recent)
            recent.remove(offer)
            pay = usual_pay(offer, verdict.expected_reward or 0.0) - self._appraise(offer).cost
            time_s = offer.duration_s if verdict.time_s is None else verdict.time_s
            if self._state.demand is not None and verdict.expected_reward is not None:
                self._note_request(
                    offer, time_s, verdict.expected_reward - self._appraise(offer).cost, -1
                )
            level.retract((pay, time_s), offers_since, self._tuning)
            if all_recent and level.market is market:
                self._review(rebuild=True)
        level.retract_wait(offer, offers_since, self._tuning)
        level.settle(self.terms, self._tuning)

    def realize(self, results: Results) -> None:
        self._state.level.realize(results, self.terms, self._tuning)

    def learn(self, offer: Offer, outcome: Outcome) -> Receipt:
        state, task = self._state, self._appraise(offer)
        looked_poor, self._latest = self._shortfall(task), None
        receipt, z_score, refitted = state.task.learn(task, outcome, self._tuning)
        state.level.note_luck(outcome.reward - (task.pay or 0.0))
        if looked_poor and state.explorer.reported(offer.duration_s, z_score, self._tuning):
            state.task.pay_models[task.case].shift(self._tuning)
            state.explorer = Explorer()
        if refitted:
            self._review()
        return receipt

    def unlearn(self, offer: Offer, outcome: Outcome, receipt: Receipt) -> None:
        self._latest = None
        if not isinstance(receipt, bytes):
            receipt = format_1.lessons(offer, outcome, receipt)
        if self._state.task.unlearn(offer, outcome, receipt, self._tuning):
            self._review()

    def dump(self) -> bytes:
        return encode(self._state)

    def load(self, data: bytes) -> None:
        self._state, self._latest = decode_state(self._upgraded(data, format_1.state)), None

    def adopt(self, policy: Policy, terms: Terms) -> bool:
        if policy != self.policy:
            return False
        cost_changed = terms.cost_per_distance != self.terms.cost_per_distance
        self.terms, self._latest = terms, None
        if cost_changed:
            self._review(rebuild=True)
        self._state.level.settle(terms, self._tuning)
        return True

    @classmethod
    def pool(cls, members: Sequence[Self]) -> bytes | None:
        states = [(member._state, member.terms.cost_per_distance) for member in members]
        experience = pool(states, members[0]._tuning) if members else None
        return None if experience is None else encode(experience)

    def inherit(self, experience: bytes) -> None:
        inherited = decode_experience(self._upgraded(experience, format_1.experience))
        self._state, self._latest = inherited.state, None
        if inherited.cost_per_distance != self.terms.cost_per_distance:
            self._state.level.market = Market()
        self._state.level.settle(self.terms, self._tuning)

    def portrait(self) -> Portrait:
        state = self._state
        details = view.view(state.task, self._tuning)
        details |= {"shifts": self.shifts, "trust": state.level.audit.trust}
        rate = self.terms.offers_per_hour or HOUR_S / state.level.pace.mean_wait_s or None
        return Portrait(rate, curve.pay_curve(state.task, self._tuning), details)

    def _upgraded(
        self, data: bytes, read_format_1: Callable[[bytes, Tuning], State | Experience]
    ) -> bytes:
        if data.startswith(MARK):
            return data
        if data.startswith(format_2.MARK):
            return format_2.upgraded(data)
        return encode(read_format_1(data, self._tuning))

    def _appraise(self, offer: Offer) -> Appraisal:
        latest = self._latest
        if latest is None or latest.offer is not offer:
            latest = self._state.task.appraise(offer, self.terms.cost_per_distance, self._tuning)
            self._latest = latest
        return latest

    def _note_request(self, offer: Offer, time_s: float, pay: float, sign: int) -> None:
        """Kept from the first booking on."""
        demand = self._state.demand = self._state.demand or Demand()
        start = offer.starts_at or offer.at or 0.0
        notice_s = max(start - (offer.at or start), 0.0)
        demand.add(local_s(start, self.terms.timezone) - notice_s, notice_s, time_s, pay, sign)
        if demand.is_due():
            demand.fold(self._tuning)

    def _take_in(self, task: Appraisal, *, accepted: bool) -> None:
        state, offer, tuning = self._state, task.offer, self._tuning
        level = state.level
        if not accepted:
            state.explorer.rejected()
        elif shortfall := self._shortfall(task):
            earnings = level.market.takings(level.threshold_per_s)[1] / (level.market.offers or 1)
            state.explorer.probed(shortfall, earnings, tuning)
        pay = math.nan if task.pay is None else usual_pay(offer, task.pay)
        if state.sample is None and is_needed(offer, self.terms):
            state.sample = first_sample(self._state, self.terms, tuning)
        if state.sample is not None:
            state.sample.add(pay - task.cost, task.time_s, offer.distance, tag_of(offer.platform))
            state.sample.settle(level.wait_s(self.terms) * self.terms.slots, tuning)
        if (state.demand is not None or offer.starts_at is not None) and task.pay is not None:
            self._note_request(offer, task.time_s, task.pay - task.cost, +1)
        state.task.remember(task, pay, tuning)
        if task.pay_estimate is None:
            self._latest = None
        ago = task.pay is not None and level.add(offer, pay - task.cost, task.time_s, tuning)
        if ago and is_new_mix(state, offer, ago, self.terms, tuning):
            self._review(rebuild=True)
        if level.offers <= tuning.recent_offers and level.offers.bit_count() == 1:
            self._review()
        elif not level.offers % tuning.offers_per_imputation:
            state.task.imputer.renew(state.task.recent.offers(), tuning)
            self._latest = None

    def _shortfall(self, task: Appraisal) -> float:
        """By how much a task looks poor in itself, in a usual situation. 0 for any other."""
        level, offer = self._state.level, task.offer
        if task.pay is None:
            return 0.0
        shortfall = task.cost + level.threshold_per_s * task.time_s - usual_pay(offer, task.pay)
        is_poor = shortfall > 0 and looks_poor(task, shortfall, level.offers, self._tuning)
        return shortfall if is_poor else 0.0

    def _is_worth_finding_out(self, task: Appraisal, shortfall: float) -> bool:
        state, offer = self._state, task.offer
        if task.outsized:
            return False
        if not looks_poor(task, shortfall, state.level.offers, self._tuning):
            return True
        # If no quote has covered its costs, only a report can show that more comes on top.
        quoted = offer.quote is not None and bool(state.task.pay_models or self.threshold_per_hour)
        due = state.explorer.probe_is_due(offer.duration_s, self._tuning, quoted=quoted)
        return due and self._shortfall(task) > 0

    def _review(self, *, rebuild: bool = False) -> None:
        self._latest = None
        review(self._state, self.terms, self._tuning, rebuild=rebuild)
