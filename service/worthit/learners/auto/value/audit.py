"""Holds what the model promises against what the agent really earns."""

import math

from msgspec import Struct

from worthit.learners.auto.tuning import Tuning


class Audit(Struct, array_like=True, gc=False):
    """A sequential test of a run of time on duty. Pay is counted in tasks.

    >>> audit = Audit()
    >>> [audit.gap(earned=0.5, promised=2.0, slots=1, tuning=Tuning()) for _ in range(4)]
    [None, None, None, None]
    >>> round(audit.gap(earned=0.5, promised=2.0, slots=1, tuning=Tuning()), 2)
    0.58
    """

    trust: float = 1.0
    """The share of the offers' worth that the agent proves able to turn into pay."""
    earned: float = 0.0
    promised: float = 0.0

    def gap(self, earned: float, promised: float, slots: int, tuning: Tuning) -> float | None:
        """Once the run is long enough to tell, the share of the promise that can be kept."""
        self.earned += earned
        self.promised += min(max(promised, 0.0), max(earned, 0.0) + tuning.largest_deficit)
        earned, promised = self.earned, self.promised
        if self.trust == 1 and earned >= (1 - tuning.audit_margin) * promised:
            self.restart()
            return None
        # What the tasks under way will pay is a guess, one for each slot.
        error = math.sqrt(promised + slots)
        is_sure = abs(promised - earned) > tuning.audit_z * error and promised > slots
        if not (is_sure or (self.trust < 1 and promised > tuning.audit_tasks + slots)):
            return None
        self.restart()
        # The run may be an unlucky one, so the agent gets the benefit of a standard error.
        return (earned + error) / promised

    def restart(self) -> None:
        self.earned = self.promised = 0.0
