"""The effects of features, as far as several members have seen them and agree on them."""

from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from statistics import median_low

from msgspec import structs

from worthit.learners.auto.pooling.agreement import agreeing, of_like_size
from worthit.learners.auto.task.effect import Effect, Prior
from worthit.learners.auto.task.feature import Feature
from worthit.learners.auto.task.features import Features
from worthit.learners.auto.tuning import Tuning

LEAST_SENDERS = 2
"""A name or a label that only one member sent may be private, and must go when that member does."""


def pooled_features(members: Sequence[tuple[Features, float]], tuning: Tuning) -> Features:
    """From each member's features and its weight."""
    senders: dict[str, list[tuple[Feature, float]]] = defaultdict(list)
    for features, weight in members:
        for name, feature in features.by_name.items():
            senders[name].append((feature, weight))
    pooled = Features(members[0][0].scale)
    # The least common come first, since those are the first to be trimmed.
    for name in sorted(senders, key=lambda name: len(senders[name])):
        if len(senders[name]) >= LEAST_SENDERS:
            pooled.by_name[name] = _pooled(senders[name], tuning)
    pooled.trim(tuning)
    return pooled


def _pooled(members: list[tuple[Feature, float]], tuning: Tuning) -> Feature:
    members = of_like_size(members, lambda member: member[0].spread, tuning)
    model, _ = sorted(members, key=lambda member: member[0].spread)[len(members) // 2]
    priors = {"label_prior": copy(model.label_prior), "slope_prior": copy(model.slope_prior)}
    pooled = structs.replace(model, labels={}, slope=Effect(), first_values=[], **priors)
    pooled.centre = median_low(feature.centre for feature, _ in members)

    effects: dict[str | float, list[tuple[Effect, float]]] = defaultdict(list)
    for feature, weight in members:
        for label, effect in feature.labels.items():
            if isinstance(label, str) or feature.step == model.step:
                effects[label].append((effect, weight))
    for label in sorted(effects, key=lambda label: len(effects[label])):
        if len(effects[label]) >= LEAST_SENDERS:
            pooled.labels[label] = _agreed(effects[label], model.label_prior, tuning)
    if model.spread:
        slopes = [(_rescaled(f.slope, f.spread / model.spread), weight) for f, weight in members]
        pooled.slope = _agreed(slopes, model.slope_prior, tuning)
    return pooled


def _agreed(effects: list[tuple[Effect, float]], prior: Prior, tuning: Tuning) -> Effect:
    wide = Prior(max(prior.shift, tuning.label_variance), prior.tilt)
    effects = agreeing(effects, lambda pair: pair[0].posterior(wide, 1.0, 0.0)[0], tuning)
    total = Effect()
    for effect, weight in effects:
        total.absorb(effect, weight)
    return total


def _rescaled(slope: Effect, ratio: float) -> Effect:
    squares = (ratio * ratio * square for square in (slope.ss, slope.st, slope.tt))
    return Effect(*squares, ratio * slope.sy, ratio * slope.ty)  # type: ignore[call-arg]
