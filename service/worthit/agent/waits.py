"""Idle time, worked out from when offers and reports come."""

from msgspec import Struct

from worthit.agent.task import Report, Task

RECENT_GAPS = 32
# Random waits pass seven times their upper quartile less than once in 10,000.
BREAK_IN_QUARTILES = 7
# A lull of a task or two is no break, even where offers come in bursts.
SHORTEST_BREAK_IN_TASKS = 2
FIRST_BREAK_IN_TASKS = 12
# One wild duration or timestamp must not stop the learning of the offer rate for good.
OFFERS_TO_OUTLAST_A_TASK = 100
OFFERS_TO_RESET_THE_CLOCK = 3


class Waits(Struct, array_like=True):
    """Tells a wait from work and from time off. Every limit is relative, so any pace works."""

    last_offer_at: float | None = None
    offers_out_of_order: int = 0
    task_ends: dict[int, float] = {}
    """When each task under way ends, by serial."""
    gaps_s: list[float] = []
    """The latest gaps, breaks too: if long gaps become the rule, they stop being breaks."""

    def before(self, at: float, duration_s: float) -> float | None:
        """The idle time before an offer, or None if its arrival says nothing about waiting."""
        gap_s = self._gap_s(at)
        return None if gap_s is None or self._is_break(gap_s, duration_s) else gap_s

    def offered(self, task: Task) -> None:
        if self.last_offer_at is not None and task.at < self.last_offer_at:
            self.offers_out_of_order += 1
            if self.offers_out_of_order < OFFERS_TO_RESET_THE_CLOCK:
                return
            self.task_ends = {}
        gap_s = self._gap_s(task.at)
        if gap_s is not None:
            self.gaps_s.append(gap_s)
            del self.gaps_s[:-RECENT_GAPS]
        self.last_offer_at, self.offers_out_of_order = task.at, 0
        if self.task_ends:
            oldest = task.serial - OFFERS_TO_OUTLAST_A_TASK
            self.task_ends = {
                serial: end
                for serial, end in self.task_ends.items()
                if end > task.at and serial > oldest
            }
        if task.verdict.accept:
            self.task_ends[task.serial] = task.at + task.offer.duration_s

    def reported(self, task: Task, report: Report) -> None:
        # An amendment comes long after the task, so its time is not the task's end.
        if task.replaced is None or task.replaced.ending != report.ending:
            self.task_ends[task.serial] = _end_of(task, report)

    def _gap_s(self, at: float) -> float | None:
        if self.last_offer_at is None:
            return None
        free_since = self.last_offer_at
        for end in self.task_ends.values():
            free_since = max(free_since, end)
        return at - free_since if at >= free_since else None

    def _is_break(self, gap_s: float, duration_s: float) -> bool:
        if not self.gaps_s:
            return gap_s > FIRST_BREAK_IN_TASKS * duration_s
        if gap_s <= SHORTEST_BREAK_IN_TASKS * duration_s:
            return False
        upper_quartile_s = sorted(self.gaps_s)[3 * (len(self.gaps_s) - 1) // 4]
        return gap_s > BREAK_IN_QUARTILES * upper_quartile_s


def _end_of(task: Task, report: Report) -> float:
    if report.ending == "skipped":
        return task.at
    reported_at = report.at
    if reported_at is None and task.on_server_clock:
        reported_at = task.changed_at
    if report.duration_s is not None:
        end = task.at + report.duration_s
        return end if reported_at is None else min(end, reported_at)
    if reported_at is not None:
        return reported_at
    return task.at + (task.offer.duration_s if report.ending == "completed" else 0.0)
