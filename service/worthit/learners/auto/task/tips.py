"""What amendments usually add to a first report, so that its absence is not read as a change."""

import math

from msgspec import Struct, field

from worthit.learners.auto.stats.clip import AdaptiveClip
from worthit.learners.auto.tuning import Tuning


class Tips(Struct, array_like=True, gc=False):
    """Amounts are in a fit's units, so a tip of 1 doubles a task's usual pay."""

    reports: float = 0.0
    total: float = 0.0
    squares: float = 0.0
    clip: AdaptiveClip = field(default_factory=AdaptiveClip)

    def add(self, tip: float, serial: int, tuning: Tuning) -> None:
        tip = self.clip.limit(tip, tuning.usual_tip, serial, tuning)
        self.total += tip
        self.squares += tip * tip

    def z_score(self, residual: float, variance: float, tuning: Tuning) -> float:
        """Count a first report, and say by how many standard deviations it missed its estimate."""
        kept = tuning.tail_discount
        self.reports = reports = kept * self.reports + 1
        if self.squares:
            self.total *= kept
            self.squares *= kept
            # Reports that still wait for their tips also hold the estimate down for a while.
            residual += self.total / reports
            variance += tuning.tip_caution * self.squares / reports
        return residual / math.sqrt(variance)
