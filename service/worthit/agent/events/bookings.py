"""Keeps the calendar in step with the records. It outlasts a reset, since the bookings do."""

from worthit.agent.account.calendar import Calendar
from worthit.agent.account.timeline import Timeline
from worthit.agent.task import Task


def changed(timeline: Timeline, task: Task) -> None:
    calendar = timeline.calendar = timeline.calendar or Calendar()
    report, is_booking = task.report, task.offer.starts_at is not None
    if report is not None:
        was_held = is_booking and calendar.release(task.serial, task.start)
        calendar.lapsed += was_held and report.ending in ("skipped", "cancelled")
        return
    if task.superseded is None:
        calendar.offered(for_later=is_booking)
    elif (earlier_start := task.superseded.offer.starts_at) is not None:
        calendar.made -= calendar.release(task.serial, earlier_start)
    if is_booking and task.advised:
        calendar.hold(task)
    if calendar.is_disused:
        timeline.calendar = None
