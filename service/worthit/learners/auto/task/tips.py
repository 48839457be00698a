"""What amendments usually add to a first report, so that its absence is not read as a change."""

import math

from msgspec import Struct, field

from worthit.learners.auto.stats.clip import AdaptiveClip
from worthit.learners.auto.tuning import TUNING


class Tips(Struct, array_like=True, gc=False):
    """Amounts are in a fit's units, so a tip of 1 doubles a task's usual pay."""

    reports: float = 0.0
    total: float = 0.0
    squares: float = 0.0
    clip: AdaptiveClip = field(default_factory=AdaptiveClip)

    def add(self, tip: float, serial: int) -> None:
        tip = self.clip.limit(tip, TUNING.usual_tip, serial)
        self.total += tip
        self.squares += tip * tip

    def z_score(self, residual: float, variance: float) -> float:
        """Count a first report, and say by how many standard deviations it missed its estimate."""
        kept = TUNING.tail_discount
        self.reports = reports = kept * self.reports + 1
        if self.squares:
            self.total *= kept
            self.squares *= kept
            # Reports that still wait for their tips also hold the estimate down for a while.
            residual += self.total / reports
            variance += TUNING.tip_caution * self.squares / reports
        return residual / math.sqrt(variance)
