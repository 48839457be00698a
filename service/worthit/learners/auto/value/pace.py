"""The mean wait for an offer, in a market that can speed up and slow down."""

import math

from msgspec import Struct, field

from worthit.learners.auto.stats.cusum import Cusum
from worthit.learners.auto.tuning import Tuning
from worthit.learners.quantities import SHORTEST_MEAN_WAIT_S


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
    pending_s: list[float] = []
    """The batch so far."""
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
        self.since_restart, self.pending_s = 0, []

    def digest(self, tuning: Tuning) -> bool:
        """Take in the pending waits, and say whether the pace has shifted."""
        waits_s, self.pending_s = self.pending_s, []
        count, mean_s, cusum = len(waits_s), self.mean_wait_s, self.cusum
        self.since_restart += count
        if self.longest_s is None:
            self.longest_s = self.recent_s = waits_s[0]
            self.mean_wait_s = max(waits_s[0], SHORTEST_MEAN_WAIT_S)
            return False
        if cusum.rise + cusum.fall < tuning.largest_z_score:
            self.calm_s = mean_s
        lengths = [wait_s / (wait_s + mean_s) for wait_s in waits_s]
        believed_s, longest_s = self._believed(waits_s, tuning), max(waits_s)
        renewed = 1 - (1 - 1 / tuning.recent_waits) ** count
        self.recent_s += renewed * (sum(believed_s) / count - self.recent_s)
        if cusum.moved(lengths, tuning):
            self.replaced = self.calm_s, self.waits
            self.restart(max(self.recent_s, SHORTEST_MEAN_WAIT_S), tuning.recent_waits / 2, Cusum())
            return True

        if longest_s > self.longest_s:
            waits_s[waits_s.index(longest_s)], self.longest_s = self.longest_s, longest_s
            believed_s = self._believed(waits_s, tuning)
        kept = 1.0 if self.waits < tuning.pace_memory else 1 - count / self.waits
        self.waits = kept * self.waits + count
        self.total_s = kept * self.total_s + sum(believed_s)
        self.squares = kept * self.squares + math.hypot(*believed_s) ** 2
        self._renew_mean(tuning)
        return False

    def retract(self, waited_s: float, offers_since: int, tuning: Tuning) -> None:
        offers_since -= len(self.pending_s)
        if waited_s in self.pending_s:
            self.pending_s.remove(waited_s)
        elif offers_since >= self.since_restart:
            if self.replaced and offers_since - self.since_restart < tuning.lasting_run:
                self.restart(*self.replaced, Cusum())
                self.replaced = None
        elif self.waits >= 2:
            # What a wild wait was cut to is not kept, so at least half of each sum is left.
            believed_s = min(waited_s, self._limit_s(tuning))
            self.total_s = max(self.total_s - believed_s, self.total_s / 2)
            self.squares = max(self.squares - believed_s**2, self.squares / 2)
            self.waits, self.cusum = self.waits - 1, self.cusum.calmed()
            self._renew_mean(tuning)

    def _believed(self, waits_s: list[float], tuning: Tuning) -> list[float]:
        limit_s = self._limit_s(tuning)
        return waits_s if max(waits_s) < limit_s else [min(wait_s, limit_s) for wait_s in waits_s]

    def _renew_mean(self, tuning: Tuning) -> None:
        idle_s = self.total_s + min(self.longest_s or 0.0, self._limit_s(tuning))
        self.mean_wait_s = max(idle_s / (self.waits + 1), SHORTEST_MEAN_WAIT_S)

    def _limit_s(self, tuning: Tuning) -> float:
        if not self.squares:
            return math.inf
        # A few waits say little about how long the next may be.
        waits = self.waits
        return (tuning.longest_wait + 100 / (waits * waits)) * math.sqrt(self.squares / waits)
