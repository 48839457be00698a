"""A report shows what the agent really did, and so what it cannot have done meanwhile."""

from msgspec import structs

from worthit.agent.account.span import OVERLAPPING, Span
from worthit.agent.events.offers import count_report, withdraw
from worthit.agent.floor import DECLINED, KEPT_UNDER_A_FLOOR, NOT_COUNTED, TAKEN
from worthit.agent.life import Life
from worthit.agent.task import Report, Task, busy_s


def reported(life: Life, task: Task, report: Report, slots: int) -> None:
    if report.ending == "void":
        _voided(life, task, report, slots)
        return
    first, timeline, serial = task.replaced, life.timeline, task.stands_for
    is_news = first is None or first.ending != report.ending
    span, counted_until = None, timeline.counted_until(task)
    if is_news or (first is not None and first.duration_s != report.duration_s):
        span = timeline.reported(task, report, slots)
    life.tally.reported(task, report)
    if first is not None:
        count_report(life, task, first, -1, slots)
        life.checkup.was_corrected |= span is not None or report.reward < first.reward
    count_report(life, task, report, +1, slots)
    if not is_news:
        return
    if span is None:
        # A lesser offer of a set that is skipped leaves the chosen one standing.
        stands = not task.verdict.accept and serial != task.serial
        if not stands and life.floor.mark(life.serial - serial) == TAKEN:
            life.mark(serial, DECLINED)
        return
    life.mark(serial, TAKEN)
    if task.draw is not None and life.days is not None and task.offer.starts_at is None:
        life.days.note(task.draw.day, task.at, span.end - span.start)
    if slots == 1:
        if counted_until > span.start:
            counted_s = min(counted_until, span.end) - span.start
            life.earnings.duty_s -= min(counted_s, busy_s(task, report))
        _rule_out_other_work(life, task, span)


def _voided(life: Life, task: Task, report: Report, slots: int) -> None:
    life.tally.reported(task, report)
    withdraw(life, structs.replace(task, report=task.replaced), slots)
    life.mark(task.serial, NOT_COUNTED)
    if task.stands_for == task.serial:
        life.earnings.duty_s = max(life.earnings.duty_s - life.timeline.unhear(task), 0.0)


def _rule_out_other_work(life: Life, task: Task, span: Span) -> None:
    """Advice before a task was not taken, and the offers during it could not be."""
    if task.offer.starts_at is not None:
        return
    uptake, heard_at = life.timeline.uptake, life.timeline.heard_at or 0.0
    # An app that reports little says nothing by leaving a task out.
    for unreported in uptake.pass_over(task.stands_for) if uptake.open and not task.base else ():
        if not life.checkup.misses_reports:
            life.mark(unreported, DECLINED)
    if not span.is_timed:
        return
    if span.order is OVERLAPPING or life.checkup.overlaps:
        life.checkup.worked(overlapping=span.order is OVERLAPPING)
    if life.serial > span.serial:
        last = uptake.cover(span, heard_at)
        last = life.serial if heard_at < span.end else last
        for during in range(max(span.serial + 1, last - KEPT_UNDER_A_FLOOR), last + 1):
            if during not in life.timeline.stacks.add_ons:
                life.mark(during, NOT_COUNTED)
