"""Merges the states of a group's members into one that a newcomer can start from."""

import statistics
from collections.abc import Sequence

from worthit.learners.auto.pooling.agreement import of_like_size
from worthit.learners.auto.pooling.fits import pooled_fit
from worthit.learners.auto.state import Experience, State
from worthit.learners.auto.task.imputer import Imputer
from worthit.learners.auto.task.model import Model
from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.market import Market
from worthit.learners.auto.value.pace import ShiftingPace


def pool(members: Sequence[tuple[State, float]], tuning: Tuning) -> Experience | None:
    """From each member's state and cost per distance. None if no member has seen an offer."""
    members = [(state, cost) for state, cost in members if state.level.offers]
    if not members:
        return None
    cost, pooled = statistics.mode(cost for _, cost in members), State()
    markets = [state.level.market for state, own in members if own == cost]
    pooled.level.market = _pooled_market(markets, tuning)
    pooled.level.pace = _pooled_pace([state.level.pace for state, _ in members], tuning)

    tasks = [state.task for state, _ in members]
    pooled.task.imputer = _typical_imputer([task.imputer for task in tasks])
    pooled.task.time_model = _pooled_model([task.time_model for task in tasks], tuning)
    for case in sorted({case for task in tasks for case in task.pay_models}):
        if model := _pooled_model([task.pay_models.get(case) for task in tasks], tuning):
            pooled.task.pay_models[case] = model
    return Experience(pooled, cost)


def _pooled_model(models: list[Model | None], tuning: Tuning) -> Model | None:
    fits = [(model.fit, model.age) for model in models if model and model.fit]
    if len(fits) <= tuning.least_share_of_members * len(models):
        return None
    return Model.carrying(pooled_fit(fits, tuning), tuning)


def _typical_imputer(imputers: list[Imputer]) -> Imputer:
    distances = [imputer.distance for imputer in imputers if imputer.distance]
    quotes = [imputer.quote for imputer in imputers if imputer.quote]
    duration_s = statistics.median_low(imputer.duration_s for imputer in imputers)
    distance, quote = (
        sorted(known, key=lambda own: own.at(duration_s))[len(known) // 2] if known else None
        for known in (distances, quotes)
    )
    return Imputer(duration_s, distance, quote)


def _pooled_pace(paces: list[ShiftingPace], tuning: Tuning) -> ShiftingPace:
    pooled, paces = ShiftingPace(), [pace for pace in paces if pace.longest_s is not None]
    if not paces:
        return pooled
    paces = of_like_size(paces, lambda pace: pace.mean_wait_s, tuning)
    counts = [min(pace.waits + 1, tuning.most_offers_per_member) for pace in paces]
    mean_wait_s = statistics.fmean([pace.mean_wait_s for pace in paces], counts)
    # The mean of n random waits is off by 1/√n. What members differ by beyond that is real.
    excess = [(pace.mean_wait_s / mean_wait_s - 1) ** 2 - 1 / (pace.waits + 1) for pace in paces]
    variance = max(statistics.fmean(excess, counts), 0.0)
    variance += 1 / min(sum(counts), tuning.inherited_offers)
    eldest = max(paces, key=lambda pace: pace.cusum.values)
    pooled.restart(mean_wait_s, 1 / variance, eldest.cusum.calmed())
    return pooled


def _pooled_market(markets: list[Market], tuning: Tuning) -> Market:
    markets = [market for market in markets if market.offers]
    if not markets:
        return Market()
    for size in (_mean_pay, _mean_time_s):
        markets = of_like_size(markets, size, tuning)
    counts = [min(market.offers, tuning.most_offers_per_member) for market in markets]
    eldest = max(markets, key=lambda market: market.cusum.values)
    offers = min(sum(counts), tuning.inherited_offers)
    pooled = Market(eldest.typical_pay, eldest.typical_s, offers, cusum=eldest.cusum.calmed())
    for market, count in zip(markets, counts, strict=True):
        for weight, entry in market.bins():
            pooled.insert(entry, weight * offers * count / sum(counts) / market.offers)
    return pooled


def _mean_pay(market: Market) -> float:
    return market.typical_pay * sum(market.histogram.pays) / market.offers


def _mean_time_s(market: Market) -> float:
    return market.typical_s * sum(market.histogram.times) / market.offers
