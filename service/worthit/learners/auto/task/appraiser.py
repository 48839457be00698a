"""What an offer is expected to pay, to cost and to take."""

from msgspec import Struct, field, structs

from worthit.learners.auto.task.fit import Estimate, Query
from worthit.learners.auto.task.imputer import Imputer
from worthit.learners.auto.task.lesson import Lesson
from worthit.learners.auto.task.model import Model
from worthit.learners.auto.task.queries import (
    DISTANCE,
    QUOTE,
    Case,
    pay_query,
    pay_setting,
    time_query,
    time_setting,
)
from worthit.learners.auto.task.recent import Judged, Recent
from worthit.learners.auto.tuning import Tuning
from worthit.learners.base import Offer, Outcome

_SECANT_STEPS, _CLOSE_ENOUGH, _LEAST_SLOPE = 4, 0.01, 0.05


class Appraisal(Struct, gc=False):
    offer: Offer
    pay: float | None
    """Before costs. None while nothing is known."""
    standard_error: float
    cost: float
    time_s: float
    outsized: bool
    """Huge and rare: one mistake costs hours, and what it teaches is seldom of use."""
    case: Case
    query: Query
    pay_estimate: Estimate | None
    time_estimate: Estimate | None
    """The models' working, which they learn from if the task is reported next."""


class Appraiser(Struct, array_like=True, gc=False):
    """
    >>> appraiser, offer, tuning = Appraiser(), Offer(duration_s=600, quote=8.0), Tuning()
    >>> for _ in range(30):
    ...     _ = appraiser.learn(appraiser.appraise(offer, 0.0, tuning), Outcome(10.0, 900), tuning)
    >>> appraisal = appraiser.appraise(offer, 0.0, tuning)
    >>> round(appraisal.pay), round(appraisal.time_s, -1)
    (10, 900.0)
    """

    pay_models: dict[Case, Model] = {}
    time_model: Model | None = None
    imputer: Imputer = field(default_factory=Imputer)
    recent: Recent = field(default_factory=Recent)

    def appraise(self, offer: Offer, cost_per_distance: float, tuning: Tuning) -> Appraisal:
        """Changes nothing."""
        time_s, timed, cost = offer.duration_s, None, offer.cost or 0.0
        if self.time_model is not None and self.time_model.fit is not None:
            timed = self.time_model.fit.estimate(time_query(offer), tuning)
            time_s = timed.value if timed.value > 0 else 0.0
        if cost_per_distance:
            cost += cost_per_distance * (self.imputer.distance_of(offer) or 0.0)
        case, query = pay_query(offer)
        model, pay, error, own = self.pay_models.get(case), offer.quote, 0.0, None
        outsized = False
        stands_alone = model is not None and (model.settled or model.age >= tuning.rebuilds[-2])
        if not stands_alone and (borrowed := self.borrow(offer, tuning)):
            pay, error = borrowed.value, borrowed.standard_error
            error += (offer.quote is None) * tuning.imputation_error * abs(pay)
        elif model is not None and model.fit is not None:
            own = model.fit.estimate(query, tuning)
            pay, error = own.value, own.standard_error
            if own.size > tuning.outsized and self._is_rare(offer, tuning):
                # The lines are extrapolated here, so the estimate is its lower bound.
                outsized, pay = True, pay - error * (offer.quote is None)
        elif model is not None and pay is None and model.age >= tuning.rebuilds[-1]:
            pay = 0.0  # Nothing but zero was ever paid.
        return Appraisal(offer, pay, error, cost, time_s, outsized, case, query, own, timed)

    def least_quote(self, task: Appraisal, break_even: float, tuning: Tuning) -> float:
        """The quote at which, with what comes on top, the task would just break even."""
        quote, pay = task.offer.quote, task.pay
        if (quote is not None and pay == quote) or not any(c & QUOTE for c in self.pay_models):
            return break_even
        guess = break_even if quote is None or pay is None else break_even - (pay - quote)
        if quote and pay and 0.5 < pay / quote < 2 and break_even > 0:
            # What comes on top mostly grows with the quote, so one step is then enough.
            guess = break_even * quote / pay
        for _ in range(_SECANT_STEPS):
            at_guess = self._pay_if_quoted(task, guess, tuning)
            slope = 1.0
            if quote is not None and pay is not None and guess != quote:
                slope = max((at_guess - pay) / (guess - quote), _LEAST_SLOPE)
            quote, pay, guess = guess, at_guess, guess + (break_even - at_guess) / slope
            if abs(guess - quote) <= _CLOSE_ENOUGH * abs(guess):
                break
        return guess

    def _pay_if_quoted(self, task: Appraisal, quote: float, tuning: Tuning) -> float:
        offer = structs.replace(task.offer, quote=quote)
        fit = self.pay_models[task.case].fit if task.pay_estimate and task.case & QUOTE else None
        if fit is not None:
            return fit.estimate(pay_query(offer)[1], tuning).value
        return self.appraise(offer, 0.0, tuning).pay or 0.0

    def borrow(self, offer: Offer, tuning: Tuning) -> Estimate | None:
        """The estimate of the most experienced settled model, with what it needs filled in."""
        for case, model in sorted(self.pay_models.items(), key=lambda item: -item[1].age):
            # A quote says more than any model that would have to ignore it.
            if model.fit and model.settled and (offer.quote is None or case & QUOTE):
                quote = self.imputer.quote_of(offer) if case & QUOTE else None
                distance = self.imputer.distance_of(offer) if case & DISTANCE else None
                filled, query = pay_query(Offer(offer.duration_s, quote, distance, offer.features))
                if filled == case:
                    return model.fit.estimate(query, tuning)
        return None

    def remember(self, appraisal: Appraisal, usual_pay: float, tuning: Tuning) -> None:
        """`usual_pay` is at a usual place and hour. That and a toll are kept as features are."""
        paid, timed = appraisal.pay_estimate, appraisal.time_estimate
        beside = (usual_pay - appraisal.pay if appraisal.pay else 0.0) - (
            appraisal.offer.cost or 0.0
        )
        self.recent.add(
            appraisal.offer,
            usual_pay - appraisal.cost,
            appraisal.time_s,
            beside + (paid.from_features if paid else 0.0),
            timed.from_features if timed else 0.0,
            tuning,
        )
        if paid is None and self.imputer.lacks(appraisal.offer):
            self.imputer.renew(self.recent.offers(), tuning)

    def reappraise(self, cost_per_distance: float, tuning: Tuning) -> list[Judged]:
        """The latest offers as they would now be judged, but for those that cannot be."""
        judged = []
        for offer, _, _, feature_pay, feature_s in self.recent.judged():
            now = self.appraise(offer, cost_per_distance, tuning)
            if now.pay is not None:
                net_pay, time_s = now.pay + feature_pay - now.cost, max(now.time_s + feature_s, 0.0)
                judged.append(Judged(offer, net_pay, time_s, feature_pay, feature_s))
        return judged

    def learn(
        self, appraisal: Appraisal, outcome: Outcome, tuning: Tuning
    ) -> tuple[bytes, float, bool]:
        """Returns the packed lessons, the pay's z-score, and whether to `reappraise`."""
        case = appraisal.case
        model = self.pay_models.get(case) or self.pay_models.setdefault(case, Model())
        lessons, z_score = model.learn(
            appraisal.query, outcome.reward, appraisal.pay_estimate, tuning
        )
        due = model.serial >= model.next_upkeep
        if outcome.duration_s is not None:
            self.time_model = timer = self.time_model or Model()
            query = time_query(appraisal.offer)
            lessons += timer.learn(query, outcome.duration_s, appraisal.time_estimate, tuning)[0]
            due |= timer.serial >= timer.next_upkeep
        return lessons, z_score, due and self._keep_up(case, tuning)

    def unlearn(self, offer: Offer, outcome: Outcome, lessons: bytes, tuning: Tuning) -> bool:
        """Returns whether to `reappraise`."""
        case, query = pay_query(offer)
        lesson, lessons = Lesson.unpack(lessons)
        self.pay_models[case].unlearn(query, outcome.reward, lesson, tuning)
        if lessons and self.time_model is not None and outcome.duration_s is not None:
            self.time_model.unlearn(
                time_query(offer), outcome.duration_s, Lesson.unpack(lessons)[0], tuning
            )
        return self._keep_up(case, tuning)

    def _is_rare(self, offer: Offer, tuning: Tuning) -> bool:
        return self.recent.count_as_long_as(offer.duration_s / 2) < tuning.usual_among_recent

    def _keep_up(self, case: Case, tuning: Tuning) -> bool:
        pay_moved = self.pay_models[case].keep_up(pay_setting(case, self.recent, tuning), tuning)
        time_moved = self.time_model and self.time_model.keep_up(
            time_setting(self.recent, tuning), tuning
        )
        return pay_moved or bool(time_moved)
