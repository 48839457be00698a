"""Now and then takes a task that looks poor, in case it no longer is."""

import math

from msgspec import Struct

# After n rejections, about this many times √n more pass before the next probe.
GAP = 6.0
ALLOWANCE = 1.0
LARGEST_STEP = 3.0
FOLLOW_UP = 1.0
ALARM = 7.0
SIMILAR_DURATION = 1.5


class Probes(Struct, array_like=True, gc=False):
    """Confidence alone would shut a kind of task out for good, since it brings no more reports."""

    rejections: int = 0
    since_probe: int = 0
    suspicion: float = 0.0
    """A CUSUM of how much better than expected poor-looking tasks paid."""
    lead_s: float = 0.0
    """The duration of the latest task that raised the suspicion."""
    follow_ups: int = 0

    def due(self, duration_s: float) -> bool:
        if self.follow_ups and (
            self.lead_s / SIMILAR_DURATION <= duration_s <= self.lead_s * SIMILAR_DURATION
        ):
            return True
        return self.since_probe > GAP * math.sqrt(self.rejections)

    def offered(self, accepted: bool) -> None:
        """Count an offer that only a probe would take."""
        if accepted:
            self.since_probe = self.follow_ups = 0
        else:
            self.rejections += 1
            self.since_probe += 1

    def reported(self, duration_s: float, surprise: float) -> bool:
        """Take in a poor-looking task's report, and say whether such tasks now pay better."""
        step = min(surprise, LARGEST_STEP) - ALLOWANCE
        self.suspicion = max(self.suspicion + step, 0.0)
        if step > 0:
            self.lead_s = duration_s
        self.follow_ups = int(self.suspicion > FOLLOW_UP)
        return self.suspicion > ALARM
