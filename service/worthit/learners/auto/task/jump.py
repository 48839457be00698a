"""Finds a jump between two knots, such as the start of a flat fare to the airport.

Pay there either rises in a straight line from one knot's height to the other's, or jumps at the
border of a thin slice. Each of these is weighed by how well it explains the heights reported.
"""

import numpy as np
from msgspec import Struct

from worthit.learners.auto.stats.arrays import Singles
from worthit.learners.auto.tuning import Tuning

SLICES = 32
"""Part of the stored form. With 16 knots, a slice holds about one offer in 500."""
_STILL_TO_RISE = 1 - (np.arange(SLICES) + 0.5) / SLICES


class Jump(Struct, array_like=True, gc=False):
    precisions: Singles
    totals: Singles
    """For each slice, the sum of the weights, and of weight · height."""
    passed: Singles
    """For each slice, the chance that a jump lies before its middle."""
    chance: float
    """That there is a jump at all."""
    has_news: bool = True

    @classmethod
    def suspected(cls, tuning: Tuning) -> "Jump":
        precisions, totals, passed = (Singles.zeros(SLICES) for _ in range(3))
        return cls(precisions, totals, passed, tuning.jump_chance)

    def add(self, part: int, height: float, weight: float) -> None:
        self.precisions[part] += weight
        self.totals[part] += weight * height
        self.has_news = True

    def discount(self, kept: float) -> None:
        self.precisions.scale(kept)
        self.totals.scale(kept)

    def risen(self, beyond: float) -> tuple[float, float]:
        """How much of the rise lies before this share of the span: its mean and variance."""
        passed, straight = self.passed[slice_at(beyond)], (1 - self.chance) * beyond
        mean = passed + straight
        return mean, abs(passed + straight * beyond - mean * mean)

    def locate(self, left: float, right: float, tuning: Tuning) -> None:
        """Weigh every place for the jump, given the heights at the two knots."""
        precisions, totals = np.array([self.precisions, self.totals], dtype=np.float64)
        rise, below = right - left, precisions * right - totals
        # Log likelihoods, against pay that is at the right knot's height throughout.
        jumps = np.zeros(SLICES + 1)
        (rise * below - rise * rise / 2 * precisions).cumsum(out=jumps[1:])
        to_rise = rise * _STILL_TO_RISE
        straight = to_rise.dot(below - precisions * to_rise / 2)
        best = max(jumps.max(), straight)
        passed = np.exp(jumps - best).cumsum() * (tuning.jump_chance / (SLICES + 1))
        passed /= passed[-1] + (1 - tuning.jump_chance) * np.exp(straight - best)
        self.passed, self.chance = Singles("f", passed[:-1].tolist()), float(passed[-1])
        self.has_news = False


def slice_at(beyond: float) -> int:
    return int(beyond * (SLICES - 1e-9))
