"""A report shows what the agent really did, and so what it cannot have done meanwhile."""

from worthit.agent.account.span import OVERLAPPING, Span, span_of
from worthit.agent.events.offers import withdraw
from worthit.agent.floor import DECLINED, KEPT_UNDER_A_FLOOR, NOT_COUNTED, TAKEN
from worthit.agent.life import Life
from worthit.agent.task import Report, Task, busy_s
from worthit.learners.base import Reason


def reported(life: Life, task: Task, report: Report, slots: int) -> None:
    ending, replaced = report.ending, task.replaced
    if ending == "void":
        _voided(life, task, report, slots)
        return
    # An amendment comes long after the task, so it says nothing new about when that ran.
    is_news = replaced is None or replaced.ending != ending
    is_timed = report.at is not None or not (task.wait_given and task.on_server_clock)
    span = _time(life, task, report) if is_news and is_timed and ending != "skipped" else None
    life.tally.reported(task, report)
    if replaced is not None:
        life.earnings.count(task, replaced, -1, slots)
    life.earnings.count(task, report, +1, slots)
    if not is_news:
        return
    if ending == "completed" and life.units.completed(task, report, life.clock.offset_s):
        life.renew_warnings()
    serial = task.stands_for
    _follow_advice(life, task, serial, ending == "completed", span)
    if slots > 1:
        _free_slot(life, task, report, span)
    elif ending == "skipped":
        _skipped(life, task, serial)
    else:
        _worked(life, task, report, serial, span)


def _voided(life: Life, task: Task, report: Report, slots: int) -> None:
    life.tally.reported(task, report)
    withdraw(life, task, task.replaced, slots)
    life.mark(task.serial, NOT_COUNTED)
    if task.stands_for == task.serial:
        life.earnings.duty_s = max(life.earnings.duty_s - (task.offer.waited_s or 0.0), 0.0)


def _time(life: Life, task: Task, report: Report) -> Span:
    """When the task ran. If the clock shows how long that took, the report is told so."""
    length_s = task.offer.duration_s if report.duration_s is None else report.duration_s
    clock, waits, ended_at = life.clock, life.waits, report.at
    if ended_at is not None:
        if report.ending == "completed" and clock.reported(ended_at, task.at, length_s):
            life.renew_warnings()
        if clock.offset_s:
            ended_at = clock.corrected(ended_at, task.at + length_s)
    elif task.on_server_clock and task.replaced is None:
        ended_at = task.changed_at
    span = span_of(task, report, length_s, ended_at, waits.done)
    # A report cannot end a task after the app has moved on to other offers.
    if (
        life.serial > task.serial
        and task.offer.free_slots is None
        and span.sure_until < (waits.last_offer_at or 0.0) < span.end
        and not life.uptake.hears_offers_at_work(task.stands_for)
    ):
        span.is_timed = False
    is_measured = span.is_timed and span.end == ended_at
    if is_measured and report.duration_s is None and report.cost is not None:
        report.took_s = span.end - span.start
    return span


def _follow_advice(life: Life, task: Task, serial: int, is_done: bool, span: Span | None) -> None:
    uptake, verdict = life.uptake, task.verdict
    if task.replaced is not None:
        if verdict.accept:
            uptake.lost += (task.replaced.ending == "completed") - is_done
    elif is_done and (verdict.accept or verdict.reason is Reason.BETTER_OFFER):
        uptake.complete(serial, span)
    elif verdict.accept:
        uptake.lose(serial)


def _free_slot(life: Life, task: Task, report: Report, span: Span | None) -> None:
    was_done, latest_offer_at = report.ending != "skipped", life.waits.last_offer_at or task.at
    if was_done or task.verdict.accept:
        life.mark(task.serial, TAKEN if was_done else DECLINED)
    if span is None or (report.at is None and not task.on_server_clock):
        life.slots.ended(task, latest_offer_at, latest_offer_at, was_done=was_done)
        return
    life.slots.ended(task, span.end, latest_offer_at, was_done=was_done)
    if report.at is not None and span.sure_until > latest_offer_at:
        life.slots.hold(task.serial, span.sure_until)


def _skipped(life: Life, task: Task, serial: int) -> None:
    """A lesser offer of a set that is skipped leaves the chosen one standing."""
    if not task.verdict.accept and serial != task.serial:
        return
    waits = life.waits
    waits.task_ends.pop(serial, None)
    if waits.done is not None and waits.done.serial == task.serial:
        waits.done = None
    if life.floor.mark(life.serial - serial) == TAKEN:
        life.mark(serial, DECLINED)


def _worked(life: Life, task: Task, report: Report, serial: int, span: Span | None) -> None:
    uptake = life.uptake
    life.floor.correct(life.serial - serial, TAKEN)
    if uptake.open and uptake.open[0].serial < serial:
        passed_over = uptake.pass_over(serial)
        # An app that reports little says nothing by leaving a task out.
        if not life.checkup.misses_reports:
            for unreported in passed_over:
                life.mark(unreported, DECLINED)
    if span is None:
        span = Span(serial, task.at, task.changed_at, task.at, False)
    else:
        counted_until = life.waits.counted_until(task.wait_given)
        if counted_until > span.start:
            counted_s = min(counted_until, span.end) - span.start
            life.earnings.duty_s -= min(counted_s, busy_s(task, report))
        if span.is_timed:
            _rule_out_other_work(life, task, span)
    life.waits.worked(serial, span, uptake.queued > 0 and uptake.queues_trips)


def _rule_out_other_work(life: Life, task: Task, span: Span) -> None:
    """The offers that came during a task were none that the agent could have taken then."""
    if span.order is OVERLAPPING or life.checkup.overlaps:
        life.checkup.worked(overlapping=span.order is OVERLAPPING)
        life.renew_warnings()
    if life.serial == task.serial:
        return
    last = life.uptake.cover(task.serial, span.end)
    if (life.waits.last_offer_at or 0.0) < span.end:
        last = life.serial
    for during in range(max(task.serial + 1, last - KEPT_UNDER_A_FLOOR), last + 1):
        life.mark(during, NOT_COUNTED)
