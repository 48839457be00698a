"""One fit from those of a group's members, each of which has units and knots of its own."""

import math
import statistics
from collections.abc import Sequence
from copy import deepcopy

import numpy as np

from worthit.learners.auto.arrays import Floats, symmetric
from worthit.learners.auto.fit import Fit
from worthit.learners.auto.shapes import shapes_of

MOST_REPORTS_PER_MEMBER = 500
ECHO_REPORTS = 30
"""Until a member has about this many reports, it may mostly repeat what it inherited itself."""
TUNING_ROUNDS = 3
# Even in a group of equals, a newcomer's pay is allowed to differ by these shares.
LEAST_LEVEL_SPREAD = 0.04
LEAST_SHAPE_SPREAD = 0.03


def pooled_fit(members: Sequence[tuple[Fit, int]]) -> Fit:
    """From each member's fit and its number of reports. The members are left as they are."""
    eldest, _ = max(members, key=lambda member: member[1])
    # The eldest lends its units, its noise and the places of its jumps.
    pooled = Fit.blank(eldest.basis, eldest.money, quoted=eldest.quoted)
    pooled.noise = deepcopy(eldest.noise)
    pooled.lines.variances, pooled.lines.steps = eldest.lines.variances, eldest.lines.steps

    weights = [_weight(reports) for _, reports in members]
    weights = [weight / min(sum(weights), 1.0) for weight in weights]
    evidences = [_converted_evidence(fit, pooled) for fit, _ in members]
    pooled.lines.evidence = symmetric(np.tensordot(weights, evidences, axes=1))
    pooled.lines.solve(shapes_of(pooled.basis))
    for (fit, _), weight in sorted(zip(members, weights, strict=True), key=lambda pair: -pair[1]):
        pooled.features.absorb(fit.features, weight)
    pooled.features.trim()
    for _ in range(TUNING_ROUNDS):
        pooled.tune()

    spread = _level_spread(pooled, evidences, weights)
    pooled.loosen(
        math.hypot(spread, LEAST_LEVEL_SPREAD), math.hypot(spread / 2, LEAST_SHAPE_SPREAD)
    )
    # Two lines can split the same pay in many ways, so their heights do not carry over.
    if pooled.detail and eldest.detail and len(pooled.basis.axes) == 1:
        pooled.detail.spans = deepcopy(eldest.detail.spans)
    return pooled


def _weight(reports: int) -> float:
    reports += 1
    return min(reports, MOST_REPORTS_PER_MEMBER) / (reports + ECHO_REPORTS)


def _converted_evidence(member: Fit, pooled: Fit) -> Floats:
    """The member's evidence, as if its reports had been taken in the pooled units."""
    heights = pooled.money / member.money * member.basis.conversion(pooled.basis)
    conversion = np.eye(len(heights) + 1)
    conversion[:-1, :-1] = heights
    if not member.quoted:
        conversion[:-1, -1] = 1 - heights.sum(axis=1)
    return conversion.T @ member.lines.evidence @ conversion


def _level_spread(pooled: Fit, evidences: list[Floats], weights: list[float]) -> float:
    """By what share the members' pay really differs from the group's, beyond their noise."""
    coefficients = pooled.lines.coefficients
    scaling, misfit = np.append(coefficients + 1.0, 0.0), np.append(-coefficients, 1.0)
    excess, trust = [0.0], [1e-9]
    for evidence, weight in zip(evidences, weights, strict=True):
        precision = float(scaling @ evidence @ scaling)
        if precision > 1:
            share = float(scaling @ evidence @ misfit) / precision
            excess.append(share * share - 1 / precision)
            trust.append(weight / (1 / precision + 0.1**2))
    return math.sqrt(min(max(statistics.fmean(excess, trust), 0.0), 1.0))
