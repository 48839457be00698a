"""The mean wait for an offer, in a market that can speed up and slow down."""

import math

from msgspec import Struct, field

from worthit.learners.auto.opportunity.rhythm import Rhythm
from worthit.learners.auto.stats.cusum import Cusum
from worthit.learners.auto.tuning import TUNING
from worthit.learners.pace import SHORTEST_MEAN_WAIT_S


class ShiftingPace(Struct, array_like=True, gc=False):
    """The longest wait is held apart, so that it can be judged by the rest even if it was first."""

    waits: float = 0.0
    """How many waits the two sums stand for. The longest is not among them."""
    total_s: float = 0.0
    squares: float = 0.0
    longest_s: float | None = None
    recent_s: float = 0.0
    mean_wait_s: float = math.inf
    cusum: Cusum = field(default_factory=Cusum)
    rhythm: Rhythm = field(default_factory=Rhythm)
    since_restart: int = 0
    calm_s: float = 0.0
    """The mean wait when no alarm was last building up."""
    replaced: tuple[float, float] | None = None
    """That mean and its number of waits before the latest shift, in case the shift is voided."""

    def restart(self, mean_wait_s: float, waits: float, cusum: Cusum) -> None:
        """Be as sure of this mean as after so many random waits."""
        self.waits, self.total_s = waits, waits * mean_wait_s
        self.squares, self.cusum = 2 * self.total_s * mean_wait_s, cusum
        self.longest_s = self.recent_s = self.mean_wait_s = mean_wait_s
        self.since_restart = 0

    def observe(self, waited_s: float, at: float | None, timezone: str) -> bool:
        """Take in a wait, and say whether the pace has shifted."""
        self.since_restart += 1
        if self.longest_s is None:
            self.longest_s = self.recent_s = waited_s
            self.mean_wait_s = max(waited_s, SHORTEST_MEAN_WAIT_S)
            return False
        limit_s, waits, cusum = self._limit_s(), self.waits, self.cusum
        believed_s = waited_s if waited_s < limit_s else limit_s
        self.recent_s += (believed_s - self.recent_s) / TUNING.recent_waits
        length = self.rhythm.adjusted(waited_s / (waited_s + self.mean_wait_s), at, timezone)
        if cusum.rise + cusum.fall < TUNING.largest_z_score:
            self.calm_s = self.mean_wait_s
        if cusum.moved(length):
            self.replaced = self.calm_s, waits
            self.restart(max(self.recent_s, SHORTEST_MEAN_WAIT_S), TUNING.recent_waits / 2, Cusum())
            return True

        if waited_s > self.longest_s:
            believed_s, self.longest_s = min(self.longest_s, limit_s), waited_s
        kept = 1.0 if waits < TUNING.pace_memory else 1 - 1 / waits
        self.waits = waits = kept * waits + 1
        self.total_s = kept * self.total_s + believed_s
        self.squares = kept * self.squares + believed_s * believed_s
        idle_s = self.total_s + (self.longest_s if self.longest_s < limit_s else limit_s)
        mean_s = idle_s / (waits + 1)
        self.mean_wait_s = mean_s if mean_s > SHORTEST_MEAN_WAIT_S else SHORTEST_MEAN_WAIT_S
        return False

    def retract(self, waited_s: float, offers_since: int) -> None:
        if offers_since >= self.since_restart:
            if self.replaced and offers_since - self.since_restart < TUNING.lasting_run:
                self.restart(*self.replaced, Cusum())
                self.replaced = None
        elif self.waits >= 2:
            believed_s, mean_s = min(waited_s, self._limit_s()), self.total_s / self.waits
            # What a wild wait was cut to is not kept, so no more is taken back than leaves a half.
            share = max(1 - believed_s / (self.total_s or 1.0), 0.5)
            self.waits, self.total_s = self.waits - 1, share * self.total_s
            self.squares = max(self.squares - believed_s**2, (share * mean_s) ** 2 * self.waits)
            self.mean_wait_s = max(self.total_s / self.waits, SHORTEST_MEAN_WAIT_S)
            self.cusum = self.cusum.calmed()

    def _limit_s(self) -> float:
        if not self.squares:
            return math.inf
        # A few waits say little about how long the next may be.
        waits = self.waits
        return (TUNING.longest_wait + 100 / (waits * waits)) * math.sqrt(self.squares / waits)
