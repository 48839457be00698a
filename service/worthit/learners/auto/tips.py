"""What amendments usually add to a first report, so that its absence is not read as a change."""

import math

from msgspec import Struct, field

from worthit.learners.auto.reach import Reach

KEPT_PER_REPORT = 0.998
USUAL_LIMIT = 1.0
CAUTION = 4.0


class Tips(Struct, array_like=True, gc=False):
    """Amounts are shares of a task's usual pay, as in a fit."""

    reports: float = 0.0
    total: float = 0.0
    squares: float = 0.0
    reach: Reach = field(default_factory=Reach)

    def add(self, tip: float) -> None:
        tip = self.reach.limit(tip, USUAL_LIMIT)
        self.total += tip
        self.squares += tip * tip

    def surprise(self, miss: float, variance: float) -> float:
        """Count a first report, and say by how many standard deviations it missed its estimate."""
        self.reports = reports = KEPT_PER_REPORT * self.reports + 1
        if not self.squares:
            return miss / math.sqrt(variance)
        self.total *= KEPT_PER_REPORT
        self.squares *= KEPT_PER_REPORT
        # Reports that still wait for their tips also hold the estimate down for a while.
        return (miss + self.total / reports) / math.sqrt(
            variance + CAUTION * self.squares / reports
        )
