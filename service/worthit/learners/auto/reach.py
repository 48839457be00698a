"""Tells one wild value from a heavy tail."""

import math

from msgspec import Struct

GROWTH = 2.5
HEADROOM = 1.5
KEPT_PER_VALUE = 0.998


class Reach(Struct, array_like=True, gc=False):
    """A limit that cuts the first extreme value short, and gives way if more of them follow."""

    earned: float = 0.0

    def limit(self, value: float, usual_limit: float) -> float:
        """The value, cut to the size that is believed so far."""
        self.earned *= KEPT_PER_VALUE
        if -usual_limit <= value <= usual_limit:
            return value
        size, limit = abs(value), max(usual_limit, self.earned)
        if size <= limit:
            return value
        self.earned = min(HEADROOM * size, GROWTH * limit)
        return math.copysign(limit, value)
