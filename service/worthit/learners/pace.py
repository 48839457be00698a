"""How long an agent waits for an offer: 1/λ in the paper."""

import math

from msgspec import Struct

# Waits of zero are allowed, and must not make the offer rate infinite.
SHORTEST_MEAN_WAIT_S = 1e-9


class Pace(Struct, array_like=True, gc=False):
    """The plain mean of the waits seen so far."""

    waits: int = 0
    idle_s: float = 0.0

    def observe(self, waited_s: float | None) -> None:
        if waited_s is not None:
            self.waits += 1
            self.idle_s += waited_s

    def retract(self, waited_s: float) -> None:
        if self.waits:
            self.waits -= 1
            self.idle_s = max(self.idle_s - waited_s, 0.0) if self.waits else 0.0

    def mean_wait_s(self, next_wait_s: float | None = None) -> float:
        """The mean, with one more wait if given. Infinite while no wait is known."""
        if next_wait_s is not None:
            return max((self.idle_s + next_wait_s) / (self.waits + 1), SHORTEST_MEAN_WAIT_S)
        return max(self.idle_s / self.waits, SHORTEST_MEAN_WAIT_S) if self.waits else math.inf
