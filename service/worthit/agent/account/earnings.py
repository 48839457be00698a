"""What the agent really earns: reported pay after costs, over its time on duty."""

import math

from msgspec import Struct

from worthit.learners.quantities import HOUR_S

SHORTEST_DUTY_S = 1e-6


class Earnings(Struct, array_like=True, gc=False):
    pay: float = 0.0
    duty_s: float = 0.0
    reports: int = 0
    counted_until: float = -math.inf
    """Time up to here is in `duty_s` already, so a task that covers it adds only the rest."""

    @property
    def per_hour(self) -> float | None:
        if self.reports <= 0 or self.duty_s < SHORTEST_DUTY_S:
            return None
        return self.pay / self.duty_s * HOUR_S
