"""Now and then takes a task that looks poor, in case it no longer is."""

import math

from msgspec import Struct

# After n rejections, GAP · n^GAP_POWER more pass before the next probe.
GAP_POWER = 0.6
GAP = 2.6
QUOTED_GAP = 12.0
LONG_IN_USUAL = 5.0
USUAL_COST_IN_EARNINGS = 0.6
MOST_DEARNESS = 6.0
# In standard deviations: it takes four good surprises to raise the alarm.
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
    followed_up: bool = False
    """Whether a task was taken since then. Its report comes before the next follow-up."""
    dearness: float = 1.0
    """The latest probe's cost against the usual. The next one waits that much longer."""

    def due(self, duration_s: float, usual_s: float, trusted_quote: bool) -> bool:
        if (
            self.suspicion > FOLLOW_UP
            and not self.followed_up
            and (self.lead_s / SIMILAR_DURATION <= duration_s <= self.lead_s * SIMILAR_DURATION)
        ):
            return True
        gap = self.dearness * (QUOTED_GAP if trusted_quote else GAP)
        # A very long task makes a dear probe, so it waits longer.
        if duration_s > LONG_IN_USUAL * usual_s > 0:
            gap *= duration_s / (LONG_IN_USUAL * usual_s)
        return self.since_probe > gap * math.pow(self.rejections, GAP_POWER)

    def rejected(self) -> None:
        self.rejections += 1
        self.since_probe += 1

    def probed(self, shortfall: float, earnings_per_offer: float) -> None:
        """Where the agent is very choosy, one poor task costs the earnings of many offers."""
        self.since_probe, self.followed_up = 0, True
        usual = USUAL_COST_IN_EARNINGS * earnings_per_offer
        self.dearness = min(max(shortfall / usual, 1.0), MOST_DEARNESS) if usual else 1.0

    def reported(self, duration_s: float, surprise: float) -> bool:
        """Take in a poor-looking task's report, and say whether such tasks now pay better."""
        step = min(surprise, LARGEST_STEP) - ALLOWANCE
        self.suspicion = max(self.suspicion + step, 0.0)
        if step > 0:
            self.lead_s = duration_s
        self.followed_up = False
        return self.suspicion > ALARM
