"""Gives a task the benefit of the doubt, and now and then probes one that looks poor even so."""

import math

from msgspec import Struct

from worthit.learners.auto.task.appraiser import Appraisal
from worthit.learners.auto.tuning import Tuning


def looks_poor(task: Appraisal, shortfall: float, offers: int, tuning: Tuning) -> bool:
    """Whether a task falls short even at its upper confidence bound.

    A quote gets no such benefit. It hides so little that the probes find out for less.
    """
    if shortfall <= 0 or task.offer.quote is not None:
        return shortfall > 0
    return shortfall > tuning.optimism * math.sqrt(math.log(offers + 2)) * task.standard_error


class Explorer(Struct, array_like=True, gc=False):
    """Confidence alone would shut a kind of task out for good, since it brings no more reports."""

    rejections: int = 0
    since_probe: int = 0
    suspicion: float = 0.0
    """A one-sided CUSUM of how much better than expected the poor-looking tasks paid."""
    lead_s: float = 0.0
    """The duration of the latest task that raised the suspicion."""
    followed_up: bool = False
    """Whether a task was taken since then. Its report comes before the next follow-up."""
    expense: float = 1.0
    """The latest probe's cost against the usual. The next one waits that much longer."""

    def probe_is_due(self, duration_s: float, tuning: Tuning, *, quoted: bool) -> bool:
        if (
            self.suspicion > tuning.suspicion_to_follow_up
            and not self.followed_up
            and self.lead_s / tuning.similar_task <= duration_s <= self.lead_s * tuning.similar_task
        ):
            return True
        gap = self.expense * (tuning.quoted_probe_gap if quoted else tuning.probe_gap)
        return self.since_probe > gap * math.pow(self.rejections, tuning.probe_gap_power)

    def rejected(self) -> None:
        self.rejections += 1
        self.since_probe += 1

    def probed(self, shortfall: float, pay_per_offer: float, tuning: Tuning) -> None:
        """Where the agent is very choosy, one poor task costs the earnings of many offers."""
        self.since_probe, self.followed_up = 0, True
        usual = tuning.usual_probe_cost * pay_per_offer
        self.expense = min(max(shortfall / usual, 1.0), tuning.largest_expense) if usual else 1.0

    def reported(self, duration_s: float, z_score: float, tuning: Tuning) -> bool:
        """Take in a poor-looking task's report, and say whether such tasks now pay better."""
        step = min(z_score, tuning.largest_z_score) - 1
        self.suspicion = max(self.suspicion + step, 0.0)
        if step > 0:
            self.lead_s = duration_s
        self.followed_up = False
        return self.suspicion > tuning.suspicion_alarm
