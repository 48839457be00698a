"""An offer comes, is amended, or turns out to have been a mistake."""

from worthit.agent.floor import DECLINED, NOT_COUNTED, TAKEN
from worthit.agent.life import Life
from worthit.agent.task import NOTHING, Report, Superseded, Task
from worthit.learners.base import Reason


def offered(life: Life, task: Task, slots: int, min_accept_rate: float) -> None:
    life.serial = task.serial
    life.tally.offered(task)
    # Several slots can honestly take equal tasks at once. Each of those gets a report, though.
    if (slots == 1 or life.slots.is_doubtful) and not (task.wait_given or task.in_set):
        life.repeats.offered(task)
    if task.lesson is NOTHING:
        if slots > 1:
            life.slots.repeated += task.verdict.accept
        life.floor.observe(task.verdict, min_accept_rate, False)
        return
    if life.units.offered(task.offer):
        life.renew_warnings()
    if life.clock.latest is not None and life.clock.offered(task.at):
        life.renew_warnings()
    waits = life.waits
    if slots > 1:
        life.slots.advance(task, slots)
    elif life.uptake.open:
        life.uptake.offered(task)
    life.earnings.duty_s += waits.offered(task, slots)
    at_work = task.busy or (waits.done is not None and waits.done.sure_until > task.at)
    counts = not at_work and (task.lesson is None or _counts_for_floor(task))
    life.floor.observe(task.verdict, min_accept_rate, counts)
    if task.verdict.accept:
        _advised(life, task, slots, at_work)


def amended(life: Life, task: Task, superseded: Superseded, slots: int) -> None:
    life.tally.amended(task, superseded)
    withdraw(life, superseded.as_task(task), superseded.report, slots)
    if task.verdict.accept and (task.lesson is not NOTHING or slots > 1):
        _advised(life, task, slots, bool(task.busy))
    if task.verdict.accept or task.lesson is not NOTHING:
        mark = TAKEN if task.verdict.accept else DECLINED
        counts = not task.busy and _counts_for_floor(task)
        life.mark(task.stands_for, mark if counts else NOT_COUNTED)


def withdraw(life: Life, task: Task, report: Report | None, slots: int) -> None:
    """Take an offer and its report out of the account."""
    life.units.pardon()
    life.renew_warnings()
    life.repeats.forget(task.offer)
    if report is not None:
        life.earnings.count(task, report, -1, slots)
    life.slots.release(task)
    waits = life.waits
    if waits.done is not None and waits.done.serial == task.serial:
        waits.done.sure_until = waits.done.start
    if task.verdict.accept and task.lesson is not NOTHING:
        life.uptake.withdraw(task.serial, None if report is None else report.ending)
        waits.task_ends.pop(task.serial, None)


def _advised(life: Life, task: Task, slots: int, at_work: bool) -> None:
    if slots > 1:
        life.slots.occupy(task)
        life.uptake.count_advice()
    else:
        life.uptake.advise(task, at_work)
        life.waits.task_ends[task.serial] = task.at + task.offer.duration_s


def _counts_for_floor(task: Task) -> bool:
    """A set counts as one offer, or as many as were chosen from it."""
    if task.verdict.reason is Reason.NO_FREE_SLOT:
        return False
    return task.verdict.accept or task.arrival in (0, task.serial)
