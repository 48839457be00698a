"""One fit from those of a group's members, each of which has units and knots of its own."""

import math
import statistics
from collections.abc import Sequence
from copy import deepcopy
from functools import partial

import numpy as np

from worthit.learners.auto.pooling.agreement import agreeing, of_like_size
from worthit.learners.auto.pooling.features import pooled_features
from worthit.learners.auto.stats.arrays import Floats
from worthit.learners.auto.task.basis import TYPICAL_SIZE
from worthit.learners.auto.task.fit import Fit, Query
from worthit.learners.auto.tuning import Tuning

Member = tuple[Fit, int]
"""A fit, and its number of reports."""
Statistics = tuple[Floats, Floats]
"""A regression's precision and totals."""


def pooled_fit(members: Sequence[Member], tuning: Tuning) -> Fit:
    """The members are left as they are."""
    members = _alike(members, tuning)
    eldest, _ = max(members, key=lambda member: member[1])
    # The eldest lends its units, its noise and the places of its jumps.
    pooled = Fit.blank(
        eldest.basis, eldest.unit, eldest.features.scale, tuning, anchored=eldest.anchored
    )
    pooled.noise = deepcopy(eldest.noise)
    pooled.lines.kernel_variances = eldest.lines.kernel_variances

    weights = [_weight(reports, tuning) for _, reports in members]
    weights = [weight / min(sum(weights), 1.0) for weight in weights]
    converted = [_converted(fit, pooled) for fit, _ in members]
    precisions, totals = zip(*converted, strict=True)
    pooled.lines.set_statistics(np.tensordot(weights, precisions, axes=1), np.dot(weights, totals))
    pooled.features = pooled_features(
        [(fit.features, weight) for (fit, _), weight in zip(members, weights, strict=True)], tuning
    )
    pooled.lines.steps = eldest.lines.steps
    for _ in range(3):
        pooled.solve(tuning)
        pooled.tune_priors(tuning)
    pooled.solve(tuning)

    spread = _level_spread(pooled, converted, weights, tuning)
    pooled.add_process_noise(
        math.hypot(spread, tuning.least_level_spread),
        math.hypot(spread / 2, tuning.least_shape_spread),
        tuning,
    )
    # Two lines can split the same pay in many ways, so their heights do not carry over.
    if len(pooled.basis.axes) == 1:
        pooled.jumps = deepcopy(eldest.jumps)
    return pooled


def _alike(members: Sequence[Member], tuning: Tuning) -> Sequence[Member]:
    """Those that agree on how large tasks are, and on the value of a typical one."""
    axes = range(len(members[0][0].basis.axes))
    for axis in axes:
        members = of_like_size(members, partial(_unit, axis=axis), tuning)
    typical = tuple(statistics.median(_unit(member, axis) for member in members) for axis in axes)
    query = Query(typical, typical[-1] if members[0][0].anchored else None, None)
    members = of_like_size(members, lambda member: member[0].unit, tuning)
    unit = TYPICAL_SIZE * statistics.median(fit.unit for fit, _ in members)
    least = 1.0 if len(members) < tuning.settling_values else 0.0
    return agreeing(
        members, lambda member: member[0].estimate(query, tuning).value / unit, tuning, least
    )


def _unit(member: Member, axis: int) -> float:
    return member[0].basis.axes[axis].unit


def _weight(reports: int, tuning: Tuning) -> float:
    reports += 1
    return min(reports, tuning.most_reports_per_member) / (reports + tuning.echo_reports)


def _converted(member: Fit, pooled: Fit) -> Statistics:
    """The member's statistics, as if its reports had been taken in the pooled units."""
    heights = pooled.unit / member.unit * member.basis.conversion(pooled.basis)
    precision, totals = member.lines.precision.matrix(), np.array(member.lines.totals)
    if not member.anchored:
        totals += precision @ (1 - heights.sum(axis=1))
    return heights.T @ precision @ heights, heights.T @ totals


def _level_spread(
    pooled: Fit, members: list[Statistics], weights: list[float], tuning: Tuning
) -> float:
    """By what share the members' values really differ from the group's, beyond their noise."""
    mean = np.array(pooled.lines.mean)
    excess, trust = [0.0], [1e-9]
    for (precision, totals), weight in zip(members, weights, strict=True):
        level_precision = float((mean + 1) @ precision @ (mean + 1))
        if level_precision > 1:
            share = float((mean + 1) @ (totals - precision @ mean)) / level_precision
            excess.append(share * share - 1 / level_precision)
            trust.append(weight / (1 / level_precision + tuning.least_disagreement**2))
    return math.sqrt(min(max(statistics.fmean(excess, trust), 0.0), 1.0))
