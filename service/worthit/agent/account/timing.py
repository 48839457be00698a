"""When a reported task ran, by its report, the clocks and the offers that came meanwhile."""

from typing import TYPE_CHECKING

from worthit.agent.account.span import LONGEST_IN_USUAL_TASKS, Span, span_of
from worthit.agent.account.uptake import OPEN
from worthit.agent.task import Report, Task

if TYPE_CHECKING:
    from worthit.agent.account.timeline import Timeline


def time_task(timeline: "Timeline", task: Task, report: Report, slots: int) -> Span:
    """When the task ran. If the clock shows how long that took, the report is told so."""
    estimate_s, stated_s = task.offer.duration_s, report.duration_s
    if stated_s is not None and stated_s > LONGEST_IN_USUAL_TASKS * estimate_s > 0:
        stated_s = None
    length_s = estimate_s if stated_s is None else stated_s
    first, clock = task.replaced, timeline.clock
    # An amendment comes long after the task, so its time is not the task's end.
    is_amendment = first is not None and first.ending == report.ending
    ended_at = first.at if first is not None and is_amendment else report.at
    if ended_at is not None:
        if report.ending == "completed" and not is_amendment:
            clock.reported(ended_at, task.start, length_s)
        if clock.offset_s:
            ended_at = clock.corrected(ended_at, task.start + length_s)
    elif task.is_untimed:
        return Span(task.serial, task.at, task.at, task.at, False, place=task.ended_in(report))
    elif task.on_server_clock and first is None:
        ended_at = task.changed_at
    is_for_now = task.offer.starts_at is None
    before = timeline.done[-1] if slots == 1 and timeline.done and is_for_now else None
    span = span_of(task, report, stated_s, ended_at, before)
    if slots > 1:
        span.sure_until = span.start if report.at is None else span.sure_until
    elif is_for_now and _has_moved_on(timeline, task, span):
        span.is_timed = False
    is_measured = span.is_timed and span.end == ended_at and not is_amendment
    if is_measured and report.duration_s is None and report.cost is not None:
        report.took_s = span.end - span.start
    return span


def _has_moved_on(timeline: "Timeline", task: Task, span: Span) -> bool:
    """A report cannot end a task after an app that is silent at work has sent other offers."""
    if not timeline.arrivals or timeline.arrivals[-1].serial <= task.serial:
        return False
    advice = timeline.uptake.find(task)
    hears_at_work = (
        timeline.uptake.chances_to_queue
        or (advice and advice.fate is not OPEN)
        or (task.shadow and timeline.hears_at_work)
    )
    return span.sure_until < (timeline.heard_at or 0.0) < span.end and not hears_at_work


def is_called_off(booking: Task, report: Report) -> bool:
    """Before it began, so that it took no time."""
    reported_at = booking.changed_at if report.at is None else report.at
    return report.ending == "cancelled" and not report.duration_s and reported_at <= booking.start
