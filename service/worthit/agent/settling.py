"""A task's record with a report on it: what it cost, and what a bonus paid."""

from msgspec import structs

from worthit.agent import retries
from worthit.agent.errors import NotFoundError
from worthit.agent.task import Report, Task


def settle(
    task: Task, report: Report, now: float, amend: bool, cost_per_distance: float
) -> Task | None:
    first = task.report
    if not amend and retries.repeats_undone_skip(task, report):
        return None
    if report.ending == "void":
        report = Report(0.0, ending="void", at=report.at)
    if first is not None and retries.repeats_report(first, report, may_differ=amend):
        return None
    check_in_time(task, now)
    settled = structs.replace(task)
    report = structs.replace(report) if first is None else retries.filled_in(report, first)
    settled.report, settled.replaced, settled.superseded = report, first, None
    offer, is_done = task.offer, report.ending == "completed"
    settled.changed_at, report.cost = now, report.stated_cost or 0.0
    if is_done and report.stated_cost is None:
        report.cost = offer.cost or 0.0
    if is_done and offer.distance:
        report.cost += cost_per_distance * offer.distance
    if offer.bonuses:
        is_amended = (
            first is not None
            and first.ending == report.ending
            and report.duration_s == first.duration_s
        )
        report.bonus = first.bonus if first is not None and is_amended else task.bonus_for(report)
    return settled


def check_in_time(task: Task, now: float) -> None:
    if now > task.expires_at:
        raise NotFoundError("task_id", "the time for reporting this task has passed")
