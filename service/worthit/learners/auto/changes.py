"""Tells from the surprises in reports that pay is no longer what was learned."""

import math
from typing import NamedTuple

from msgspec import Struct

from worthit.learners.auto.watch import Watch

PRIMING_REPORTS = 1000
LARGEST_SURPRISE = 6.0
DRIFT_IN_SPREADS = 3.2


class Change(NamedTuple):
    """By about what share all pay was scaled, and by what share its shape changed."""

    level: float
    shape: float


NEW_LEVEL = Change(level=0.5, shape=0.1)
NEW_SHAPE = Change(level=0.5, shape=0.5)


class Changes(Struct, array_like=True, gc=False):
    """A surprise is a report's distance from its estimate, in standard deviations."""

    level: Watch
    scatter: Watch
    surprises: int = 0
    total_surprise: float = 0.0

    @classmethod
    def expecting_none(cls) -> "Changes":
        """Starts from the mean and the variance of a standard normal, and of its size."""
        mean_size = math.sqrt(2 / math.pi)
        return cls(
            Watch(PRIMING_REPORTS, 0.0, 1.0), Watch(PRIMING_REPORTS, mean_size, 1 - mean_size**2)
        )

    def sudden(self, surprise: float) -> Change | None:
        if not -LARGEST_SURPRISE < surprise < LARGEST_SURPRISE:
            surprise = math.copysign(LARGEST_SURPRISE, surprise)
        self.surprises += 1
        self.total_surprise += surprise
        if self.level.moved(surprise, least_spread=0.7):
            return NEW_LEVEL
        scatter_moved = self.scatter.moved(abs(surprise), least_spread=0.5)
        if scatter_moved < 0:
            self.scatter = self.scatter.calmed()
        return NEW_SHAPE if scatter_moved > 0 else None

    def drifted(self) -> bool:
        """Whether the reports since the last call lean one way, too gently for a sudden change."""
        leaning = abs(self.total_surprise) > DRIFT_IN_SPREADS * math.sqrt(self.surprises)
        self.surprises, self.total_surprise = 0, 0.0
        return leaning
