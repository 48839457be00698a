"""Pay by duration alone, for people to look at."""

import math

import numpy as np

from worthit.learners.auto.appraisal import appraise, borrow, recent_appraisals
from worthit.learners.auto.state import State
from worthit.learners.auto.usual import WILD_IN_TYPICAL
from worthit.learners.base import Offer, PayBand

POINTS = 32
SMOOTHING = 0.1
SPREADS_IN_INTERVAL = 1.96


def pay_curve(state: State) -> list[PayBand]:
    """The model's pay for an offer with the usual quote and distance, with a 95% interval.

    The latest offers correct it, by how much more their own quotes, distances and features promise.
    """
    latest = recent_appraisals(state, 0.0)
    seen_s = np.array([appraisal.offer.duration_s for _, appraisal in latest])
    by_duration = [_by_duration(state, duration_s) for duration_s in seen_s.tolist()]
    extras = np.array(
        [
            pay - usual[0] if usual else 0.0
            for (pay, _), usual in zip(latest, by_duration, strict=True)
        ]
    )
    shortest_s, longest_s = _span_s(seen_s.tolist(), state.usual.duration_s)
    bands = []
    for duration_s in np.unique(np.linspace(shortest_s, longest_s, POINTS)).tolist():
        usual = _by_duration(state, duration_s)
        if usual is None:
            return []
        pay, doubt = usual
        if latest:
            apart = (seen_s - duration_s) / (SMOOTHING * (longest_s - shortest_s) + 1e-9)
            weights = 1 / (1 + apart**2) ** 2
            weights /= weights.sum()
            pay += float(weights @ extras)
            doubt = math.hypot(doubt, float(extras.std() * np.linalg.norm(weights)))
        margin = SPREADS_IN_INTERVAL * doubt
        bands.append(PayBand(duration_s, pay, pay - margin, pay + margin))
    return bands


def _by_duration(state: State, duration_s: float) -> tuple[float, float] | None:
    offer = Offer(duration_s)
    if estimate := borrow(state, offer):
        return estimate.pay, estimate.doubt
    for distance in (None, state.usual.distance_of(offer)):
        for quote in (None, state.usual.quote_of(offer)):
            appraisal = appraise(state, Offer(duration_s, quote, distance), 0.0)
            if appraisal.pay is not None:
                return appraisal.pay, appraisal.doubt
    return None


def _span_s(seen_s: list[float], usual_s: float) -> tuple[float, float]:
    tame_s = [duration_s for duration_s in seen_s if duration_s <= WILD_IN_TYPICAL * usual_s]
    return (min(tame_s), max(tame_s)) if tame_s else (usual_s / 2, 2 * usual_s)
