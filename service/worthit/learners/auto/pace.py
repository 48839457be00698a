"""The mean wait for an offer, in a market that can speed up and slow down."""

import math

from msgspec import Struct, field

from worthit.learners.auto.watch import Watch
from worthit.learners.pace import SHORTEST_MEAN_WAIT_S

MEMORY = 2000
KEPT_PAST_MEMORY = 0.9
RECENT_WAITS = 10
WILD_IN_TYPICAL_WAITS = 7


class ShiftingPace(Struct, array_like=True, gc=False):
    """The longest wait is held apart, so that it can be judged by the rest even if it was first."""

    waits: float = 0.0
    """How many waits the two sums stand for. The longest is not among them."""
    total_s: float = 0.0
    squares: float = 0.0
    longest_s: float | None = None
    recent_s: float = 0.0
    mean_wait_s: float = math.inf
    watch: Watch = field(default_factory=Watch)

    @classmethod
    def around(cls, mean_wait_s: float, waits: float, watch: Watch) -> "ShiftingPace":
        """A pace that is as sure of this mean as if it had seen so many random waits."""
        total_s = waits * mean_wait_s
        return cls(
            waits, total_s, 2 * total_s * mean_wait_s, mean_wait_s, mean_wait_s, mean_wait_s, watch
        )

    def observe(self, waited_s: float) -> bool:
        """Take in a wait, and say whether the pace has shifted."""
        if self.longest_s is None:
            self.longest_s = self.recent_s = waited_s
            self.mean_wait_s = max(waited_s, SHORTEST_MEAN_WAIT_S)
            return False
        shifted = self.watch.moved(waited_s / (waited_s + self.mean_wait_s))
        limit_s = self._longest_believed_s()
        self.recent_s += (
            (waited_s if waited_s < limit_s else limit_s) - self.recent_s
        ) / RECENT_WAITS
        if waited_s > self.longest_s:
            waited_s, self.longest_s = self.longest_s, waited_s
        if waited_s > limit_s:
            waited_s = limit_s
        self.waits += 1
        self.total_s += waited_s
        self.squares += waited_s * waited_s
        if self.waits > MEMORY:
            self.waits *= KEPT_PAST_MEMORY
            self.total_s *= KEPT_PAST_MEMORY
            self.squares *= KEPT_PAST_MEMORY
        idle_s = self.total_s + min(self.longest_s, self._longest_believed_s())
        self.mean_wait_s = max(idle_s / (self.waits + 1), SHORTEST_MEAN_WAIT_S)
        return shifted != 0

    def restarted(self) -> "ShiftingPace":
        """The pace after a shift: only the latest waits count."""
        return self.around(max(self.recent_s, SHORTEST_MEAN_WAIT_S), RECENT_WAITS / 2, Watch())

    def _longest_believed_s(self) -> float:
        if not self.squares:
            return math.inf
        # A few waits say little about how long the next may be.
        doubt = 100 / (self.waits * self.waits)
        return (WILD_IN_TYPICAL_WAITS + doubt) * math.sqrt(self.squares / self.waits)
