"""What the agent really earns: reported pay after costs, over its time on duty."""

from msgspec import Struct

from worthit.agent.task import Report, Task, busy_s
from worthit.learners.quantities import HOUR_S

SHORTEST_DUTY_S = 1e-6


class Earnings(Struct, array_like=True, gc=False):
    pay: float = 0.0
    duty_s: float = 0.0
    reports: int = 0
    skipped: int = 0
    forgiven: float = 0.0
    """By how much the tasks done were known to fall short: probes, and those against advice."""

    @property
    def per_hour(self) -> float | None:
        if self.reports <= 0 or self.duty_s < SHORTEST_DUTY_S:
            return None
        return self.pay / self.duty_s * HOUR_S

    def count(self, task: Task, report: Report, sign: int, slots: int) -> None:
        """Add a report, or with `sign` = −1 take it back."""
        if report.cost is None:
            return
        self.reports += sign
        self.pay += sign * (report.reward + report.bonus - report.cost)
        if report.ending == "skipped":
            self.skipped += sign
        elif (surplus := task.surplus) is not None and surplus < 0:
            self.forgiven -= sign * surplus
        # With several slots offers keep coming, so their gaps cover all the time on duty.
        if slots == 1:
            self.duty_s += sign * busy_s(task, report)
