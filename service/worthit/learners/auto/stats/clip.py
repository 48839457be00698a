"""Tells one extreme value from a heavy tail."""

import math

from msgspec import Struct

from worthit.learners.auto.tuning import Tuning


class AdaptiveClip(Struct, array_like=True, gc=False):
    """A limit that cuts the first extreme value short, and gives way if more of them follow.

    Values within the usual limit change nothing, so a caller need not pass them.

    >>> clip = AdaptiveClip()
    >>> [round(clip.limit(value, 3, n, Tuning())) for n, value in enumerate((2, 10, 10, 10))]
    [2, 3, 7, 10]
    """

    widened: float = 0.0
    at_number: int = 0

    def limit(self, value: float, usual_limit: float, number: int, tuning: Tuning) -> float:
        """The value with this number in its stream, cut to the size that is believed so far."""
        widened = self.widened * math.pow(tuning.tail_discount, abs(number - self.at_number))
        size, limit = abs(value), max(usual_limit, widened)
        if size <= limit:
            return value
        self.widened = min(tuning.clip_headroom * size, tuning.clip_growth * limit)
        self.at_number = number
        return math.copysign(limit, value)

    def undo(self, size: float, usual_limit: float, tuning: Tuning) -> float:
        """What this size was cut to, if it was the latest. The limit closes again behind it."""
        if tuning.clip_headroom * size <= self.widened:
            return size
        self.widened /= tuning.clip_growth
        return min(size, max(usual_limit, self.widened))
