"""Pay by duration alone, for people to look at."""

import math

import numpy as np

from worthit.learners.auto.task.appraiser import Appraiser
from worthit.learners.auto.tuning import Tuning
from worthit.learners.base import Offer, PayBand

POINTS = 32
SMOOTHING = 0.1
"""As a share of the curve's width."""
NORMAL_95 = 1.96


def pay_curve(appraiser: Appraiser, tuning: Tuning) -> list[PayBand]:
    """The model's pay for an offer with the usual quote and distance, with a 95% interval.

    The latest offers correct it, by how much more their own quotes, distances and features promise.
    """
    latest = appraiser.reappraise(0.0, tuning)
    seen_s = [judged.offer.duration_s for judged in latest]
    plain = [_by_duration(appraiser, duration_s, tuning) for duration_s in seen_s]
    extras = np.array(
        [own.net_pay - usual[0] if usual else 0.0 for own, usual in zip(latest, plain, strict=True)]
    )
    shortest_s, longest_s = _span_s(seen_s, appraiser.imputer.duration_s, tuning)
    bands = []
    for duration_s in np.unique(np.linspace(shortest_s, longest_s, POINTS)).tolist():
        usual = _by_duration(appraiser, duration_s, tuning)
        if usual is None:
            return []
        pay, error = usual
        if latest:
            apart = (np.array(seen_s) - duration_s) / (SMOOTHING * (longest_s - shortest_s) + 1e-9)
            weights = 1 / (1 + apart**2) ** 2
            weights /= weights.sum()
            pay += float(weights @ extras)
            error = math.hypot(error, float(extras.std() * np.linalg.norm(weights)))
        bands.append(PayBand(duration_s, pay, pay - NORMAL_95 * error, pay + NORMAL_95 * error))
    return bands


def _by_duration(
    appraiser: Appraiser, duration_s: float, tuning: Tuning
) -> tuple[float, float] | None:
    offer = Offer(duration_s)
    if estimate := appraiser.borrow(offer, tuning):
        return estimate.value, estimate.standard_error
    for distance in (None, appraiser.imputer.distance_of(offer)):
        for quote in (None, appraiser.imputer.quote_of(offer)):
            appraisal = appraiser.appraise(Offer(duration_s, quote, distance), 0.0, tuning)
            if appraisal.pay is not None:
                return appraisal.pay, appraisal.standard_error
    return None


def _span_s(seen_s: list[float], usual_s: float, tuning: Tuning) -> tuple[float, float]:
    tame_s = [duration_s for duration_s in seen_s if duration_s <= tuning.wild_factor * usual_s]
    return (min(tame_s), max(tame_s)) if tame_s else (usual_s / 2, 2 * usual_s)
