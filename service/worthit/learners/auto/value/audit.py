"""Holds what the model promises against what the agent really earns."""

import math

from msgspec import Struct

from worthit.learners.auto.tuning import Tuning


class Audit(Struct, array_like=True, gc=False):
    """A sequential test of a run of time on duty. Pay is counted in tasks.

    >>> audit, shares = Audit(), []
    >>> while not any(shares):
    ...     shares.append(audit.gap(earned=0.5, promised=2.0, slots=1, tuning=Tuning()))
    >>> len(shares), round(shares[-1], 2)
    (5, 0.58)
    """

    trust: float = 1.0
    """The share of the offers' worth that the agent proves able to turn into pay."""
    earned: float = 0.0
    promised: float = 0.0
    luck: float = 0.0
    """The sum of the squares by which pay missed what was expected."""

    def gap(self, earned: float, promised: float, slots: int, tuning: Tuning) -> float | None:
        """Once the run is long enough to tell, the share of the promise that can be kept."""
        self.earned += earned
        self.promised += min(max(promised, 0.0), max(earned, 0.0) + tuning.largest_deficit)
        earned, promised = self.earned, self.promised
        if self.trust == 1 and earned >= (1 - tuning.audit_margin) * promised:
            self.restart()
            return None
        # What the tasks under way will pay is a guess, one for each slot.
        error = math.sqrt(promised + slots + self.luck)
        is_sure = abs(promised - earned) > tuning.audit_z * error and promised > slots
        if not (is_sure or (self.trust < 1 and promised > tuning.audit_tasks + slots)):
            return None
        self.restart()
        # A run that sets off the test tends to be an unlucky one.
        return (earned + error * (is_sure and earned < promised)) / promised

    def restart(self) -> None:
        self.earned = self.promised = self.luck = 0.0
