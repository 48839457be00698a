"""Which model an offer belongs to, and what that model sees of it."""

from worthit.learners.auto.task.features import Values
from worthit.learners.auto.task.fit import Query
from worthit.learners.auto.task.recent import Recent
from worthit.learners.auto.task.warm_up import Setting
from worthit.learners.auto.tuning import Tuning
from worthit.learners.base import Offer

Case = int
"""What an offer shows beside its duration, as a sum of these two. Each has its own pay model."""
DISTANCE, QUOTE = 1, 2


def pay_query(offer: Offer) -> tuple[Case, Query]:
    duration_s, distance, quote = offer.duration_s, offer.distance, offer.quote
    features = _features(offer)
    if quote is None:
        if distance is None:
            return 0, Query((duration_s,), None, features)
        return DISTANCE, Query((duration_s, distance), None, features)
    if distance is None:
        return QUOTE, Query((duration_s, abs(quote)), quote, features)
    return DISTANCE + QUOTE, Query((duration_s, distance, abs(quote)), quote, features)


def time_query(offer: Offer) -> Query:
    return Query((offer.duration_s,), offer.duration_s, _features(offer))


def pay_setting(case: Case, recent: Recent, tuning: Tuning) -> Setting:
    return Setting(
        tuning.pay_knots[case],
        tuning.quoted_scale if case & QUOTE else 1.0,
        lambda: [query.inputs for own, query in map(pay_query, recent.offers()) if own == case],
    )


def time_setting(recent: Recent, tuning: Tuning) -> Setting:
    return Setting(
        (tuning.time_knots,),
        tuning.time_scale,
        lambda: [(offer.duration_s,) for offer in recent.offers()],
    )


def _features(offer: Offer) -> Values | None:
    """Apps differ in their tips and estimates, and an add-on from a whole task."""
    features = offer.features
    if offer.platform is not None:
        features = {"platform": offer.platform, **(features or {})}
    return features if offer.adds_to is None else {"add_on": "true", **(features or {})}
