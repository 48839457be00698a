"""Merges the states of a group's members into one that a newcomer can start from."""

import statistics
from collections.abc import Sequence
from typing import TypeVar

from msgspec import structs

from worthit.learners.auto.fit import Fit
from worthit.learners.auto.market import Market
from worthit.learners.auto.model import PayModel
from worthit.learners.auto.overrun import Overrun
from worthit.learners.auto.pace import ShiftingPace
from worthit.learners.auto.pooled_fit import pooled_fit
from worthit.learners.auto.sample import Sample
from worthit.learners.auto.state import Experience, State

T = TypeVar("T")

ALIKE_WITHIN = 4.0
"""A member further than this factor from the median, say in another currency, is left out."""
MOST_PER_MEMBER = 300
# What a newcomer inherits weighs no more than this many offers, waits or reports of its own.
INHERITED_OFFERS = 150
INHERITED_OVERRUNS = 20


def pool(members: Sequence[tuple[State, float]]) -> Experience | None:
    """From each member's state and cost per distance. None if no member has seen an offer."""
    members = [(state, cost) for state, cost in members if state.offers]
    if not members:
        return None
    states = [state for state, _ in members]
    cost = statistics.mode(cost for _, cost in members)
    pace = _pooled_pace([state.pace for state in states])
    alike = _alike(states, [state.usual.duration_s for state in states])
    usual = max(alike, key=lambda state: state.offers).usual
    pooled = State(
        market=_pooled_market([state.market for state, own in members if own == cost]),
        pace=pace,
        overrun=Overrun.pooled([state.overrun for state in states], INHERITED_OVERRUNS),
        usual=usual,
    )
    for case in sorted({case for state in states for case in state.models}):
        models = [state.models[case] for state in states if case in state.models]
        if fits := [(model.fit, model.age) for model in models if model.fit]:
            pooled.models[case] = PayModel.carrying(pooled_fit(_in_like_units(fits)))
    return Experience(pooled, cost)


def _alike(members: Sequence[T], sizes: list[float]) -> list[T]:
    middle = statistics.median_low(sizes)
    pairs = zip(members, sizes, strict=True)
    return [
        member for member, size in pairs if middle / ALIKE_WITHIN <= size <= middle * ALIKE_WITHIN
    ]


def _in_like_units(members: list[tuple[Fit, int]]) -> list[tuple[Fit, int]]:
    sized = [
        ((fit.money, *(axis.unit for axis in fit.basis.axes)), fit, age) for fit, age in members
    ]
    for index in range(len(sized[0][0])):
        sized = _alike(sized, [units[index] for units, _, _ in sized])
    return [(fit, age) for _, fit, age in sized]


def _pooled_pace(paces: list[ShiftingPace]) -> ShiftingPace:
    paces = [pace for pace in paces if pace.longest_s is not None]
    if not paces:
        return ShiftingPace()
    paces = _alike(paces, [pace.mean_wait_s for pace in paces])
    counts = [min(pace.waits + 1, MOST_PER_MEMBER) for pace in paces]
    mean_wait_s = statistics.fmean([pace.mean_wait_s for pace in paces], counts)
    # The mean of n random waits is off by 1/√n. What members differ by beyond that is real.
    excess = [(p.mean_wait_s / mean_wait_s - 1) ** 2 - 1 / (p.waits + 1) for p in paces]
    variance = max(statistics.fmean(excess, counts), 0.0) + 1 / min(sum(counts), INHERITED_OFFERS)
    watch = max(paces, key=lambda pace: pace.watch.values).watch
    return ShiftingPace.around(mean_wait_s, 1 / variance, watch.calmed())


def _pooled_market(markets: list[Market]) -> Market:
    markets = [market for market in markets if market.sample.offers]
    if not markets:
        return Market()
    markets = _alike(markets, [market.typical_pay for market in markets])
    counts = [min(market.sample.offers, MOST_PER_MEMBER) for market in markets]
    offers = min(sum(counts), INHERITED_OFFERS)
    sample = Sample(offers)
    for market, count in zip(markets, counts, strict=True):
        share = offers * count / sum(counts) / market.sample.offers
        for pay, time_s in zip(market.sample.pays, market.sample.times_s, strict=True):
            sample.insert(share * pay, share * time_s)
    threshold = statistics.median(market.threshold_per_s for market in markets)
    sample.compact(threshold, kept=1.0)
    eldest = max(markets, key=lambda market: market.rate_watch.values)
    return structs.replace(
        eldest,
        sample=sample,
        threshold_per_s=threshold,
        offers_at_compaction=offers,
        dry_spell=0,
        rate_watch=eldest.rate_watch.calmed(),
        time_watch=eldest.time_watch.calmed(),
    )
