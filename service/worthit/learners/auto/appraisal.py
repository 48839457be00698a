"""What an offer is expected to pay, to cost and to take."""

from msgspec import Struct

from worthit.learners.auto.basis import DISTANCE, QUOTE, shown
from worthit.learners.auto.first_reports import FIRST_REPORTS
from worthit.learners.auto.fit import Estimate
from worthit.learners.auto.state import State
from worthit.learners.base import Offer

REPORTS_TO_STAND_ALONE = 6
BORROWED_DOUBT = 0.3
"""The share of the pay that is in doubt when a missing quote or distance had to be filled in."""


class Appraisal(Struct, gc=False):
    offer: Offer
    time_s: float
    cost: float
    pay: float | None = None
    """Before costs. None while nothing is known."""
    doubt: float = 0.0
    estimate: Estimate | None = None
    """The working behind the pay, if it comes from the model of just such offers."""


def appraise(state: State, offer: Offer, cost_per_distance: float) -> Appraisal:
    time_s = state.overrun.expected_s(offer.duration_s)
    cost = cost_per_distance * (state.usual.distance_of(offer) or 0.0) if cost_per_distance else 0.0
    model = state.models.get(shown(offer))
    reports = 0 if model is None else model.age
    if model is None or not (model.settled or reports >= REPORTS_TO_STAND_ALONE):
        estimate = borrow(state, offer)
        if estimate is not None:
            doubt = estimate.doubt + (offer.quote is None) * BORROWED_DOUBT * abs(estimate.pay)
            return Appraisal(offer, time_s, cost, estimate.pay, doubt)
    if model is not None and model.fit is not None:
        estimate = model.fit.estimate(offer)
        return Appraisal(offer, time_s, cost, estimate.pay, estimate.doubt, estimate)
    only_zeros_paid = offer.quote is None and reports >= FIRST_REPORTS
    return Appraisal(offer, time_s, cost, 0.0 if only_zeros_paid else offer.quote)


def borrow(state: State, offer: Offer) -> Estimate | None:
    """The estimate of the most experienced settled model, with what it needs filled in."""
    usual = state.usual
    for case, model in sorted(state.models.items(), key=lambda item: -item[1].age):
        # A quote says more than any model that would have to ignore it.
        if model.fit is None or not model.settled or (offer.quote is not None and not case & QUOTE):
            continue
        filled_in = Offer(
            offer.duration_s,
            usual.quote_of(offer) if case & QUOTE else None,
            usual.distance_of(offer) if case & DISTANCE else None,
            offer.features,
        )
        if shown(filled_in) == case:
            return model.fit.estimate(filled_in)
    return None


def recent_appraisals(state: State, cost_per_distance: float) -> list[tuple[float, Appraisal]]:
    """The latest offers, each with its pay as it is now judged, if it can be judged."""
    judged = []
    for offer, feature_pay in state.recent.with_feature_pay():
        appraisal = appraise(state, offer, cost_per_distance)
        if appraisal.pay is not None:
            judged.append((appraisal.pay + feature_pay, appraisal))
    return judged
