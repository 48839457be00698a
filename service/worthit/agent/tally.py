"""What an agent has seen, done and earned."""

import math

from msgspec import Struct

from worthit.agent.task import Report, Superseded, Task, busy_s


class Tally(Struct, array_like=True):
    offers_seen: int = 0
    accepted: int = 0
    completed: int = 0
    skipped: int = 0
    cancelled: int = 0
    missing: int = 0
    total_reward: float = 0.0
    busy_s: float = 0.0
    open_tasks: int = 0
    due: dict[float, int] = {}
    """How many open tasks expire at each time. Expiry times are coarse, so this stays small."""
    voided: int = 0
    """A task that is void is in no other count."""
    next_due: float = 0.0
    """No open task expires before this, so `expire` need not be called."""

    def offered(self, task: Task) -> None:
        self.offers_seen += 1
        self.accepted += task.verdict.accept
        if task.advised:
            self.open_tasks += 1
            self.due[task.expires_at] = self.due.get(task.expires_at, 0) + 1
            if task.expires_at < self.next_due:
                self.next_due = task.expires_at

    def reported(self, task: Task, report: Report) -> None:
        if task.replaced is not None:
            self._count(task, task.replaced, -1)
        elif task.advised:
            self._close(task.expires_at)
        if report.ending == "void":
            self.voided += 1
            self.offers_seen -= 1
            self.accepted -= task.verdict.accept
        else:
            self._count(task, report, +1)

    def amended(self, task: Task, superseded: Superseded) -> None:
        if superseded.report is not None:
            self._count(task, superseded.report, -1)
        elif superseded.as_task(task).advised:
            self._close(superseded.expires_at)
        self.offers_seen -= 1
        self.accepted -= superseded.verdict.accept
        self.offered(task)

    def overdue(self, now: float) -> int:
        """The open tasks whose report can no longer come."""
        return sum(count for expires_at, count in self.due.items() if expires_at < now)

    def expire(self, now: float) -> None:
        overdue = self.overdue(now)
        self.missing += overdue
        self.open_tasks -= overdue
        self.due = {at: count for at, count in self.due.items() if at >= now}
        self.next_due = min(self.due, default=math.inf)

    def _close(self, expires_at: float) -> None:
        still_due = self.due.pop(expires_at, 0) - 1
        if still_due < 0:
            # A replica whose clock runs ahead had already given this report up.
            self.missing -= 1
            return
        self.open_tasks -= 1
        if still_due:
            self.due[expires_at] = still_due

    def _count(self, task: Task, report: Report, sign: int) -> None:
        self.total_reward += sign * (report.reward + report.bonus)
        self.busy_s += sign * busy_s(task, report)
        if report.ending == "completed":
            self.completed += sign
        elif report.ending == "skipped":
            self.skipped += sign
        else:
            self.cancelled += sign
