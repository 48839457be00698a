"""Tells one extreme value from a heavy tail."""

import math

from msgspec import Struct

from worthit.learners.auto.tuning import TUNING


class AdaptiveClip(Struct, array_like=True, gc=False):
    """A limit that cuts the first extreme value short, and gives way if more of them follow.

    >>> clip = AdaptiveClip()
    >>> [round(clip.limit(value, 3)) for value in (2, 10, 10, 10)]
    [2, 3, 7, 10]
    """

    widened: float = 0.0

    def limit(self, value: float, usual_limit: float) -> float:
        """The value, cut to the size that is believed so far."""
        self.widened *= TUNING.tail_discount
        if -usual_limit <= value <= usual_limit:
            return value
        size, limit = abs(value), max(usual_limit, self.widened)
        if size <= limit:
            return value
        self.widened = min(TUNING.clip_headroom * size, TUNING.clip_growth * limit)
        return math.copysign(limit, value)
