"""Finds a jump in pay between two knots, such as the start of a flat fare to the airport.

Pay there either rises in a straight line from one knot's height to the other's, or jumps at the
border of a thin slice. Each of these is weighed by how well it explains the heights reported.
"""

import math

from worthit.learners.auto.tallies import Tallies

SLICES = 32
PRIOR_CHANCE = 0.25
BLUR_IN_SLICES = 1.5
"""The slices show a jump's place no better than this."""


def share_risen(slices: Tallies, beyond: float, left: float, right: float) -> tuple[float, float]:
    """How much of the rise lies before this share of the span: the mean, and the variance."""
    jumps, straight = _chances(slices, left, right)
    place = beyond * SLICES
    nearest = int(place)
    passed = sum(jumps[:nearest])
    for border in (nearest, nearest + 1):
        passed += jumps[border] * min(max(0.5 + (place - border) / BLUR_IN_SLICES, 0.0), 1.0)
    total = straight + sum(jumps)
    mean = (passed + straight * beyond) / total
    return mean, max((passed + straight * beyond * beyond) / total - mean * mean, 0.0)


def chance_of_jump(slices: Tallies, left: float, right: float) -> float:
    jumps, straight = _chances(slices, left, right)
    return 1 - straight / (straight + sum(jumps))


def _chances(slices: Tallies, left: float, right: float) -> tuple[list[float], float]:
    """Of a jump at each border and of a straight line, up to a common factor."""
    rise = right - left
    step = rise / SLICES
    still_to_rise = rise - step / 2
    # Log likelihoods, against pay that is at the right knot's height throughout.
    jump, straight, jumps = 0.0, 0.0, [0.0]
    for precision, evidence in zip(slices.precisions, slices.evidence, strict=True):
        if precision:
            below = precision * right - evidence
            jump += rise * (below - precision * rise / 2)
            straight += still_to_rise * (below - precision * still_to_rise / 2)
        jumps.append(jump)
        still_to_rise -= step
    best, exp = max(*jumps, straight), math.exp
    odds_of_straight = len(jumps) * (1 - PRIOR_CHANCE) / PRIOR_CHANCE
    return [exp(jump - best) for jump in jumps], odds_of_straight * exp(straight - best)
