"""An offer comes, is amended, or turns out to have been a mistake."""

from worthit.agent.account.idling import distance_driven
from worthit.agent.floor import DECLINED, NOT_COUNTED, TAKEN
from worthit.agent.life import Life
from worthit.agent.settings import Settings
from worthit.agent.shadow import Days
from worthit.agent.task import Report, Superseded, Task
from worthit.learners.base import NOTHING, Reason


def offered(life: Life, task: Task, settings: Settings) -> None:
    life.serial, slots, floors = task.serial, settings.slots, settings.floors
    life.tally.offered(task)
    timeline, advised = life.timeline, task.advised
    if task.draw is not None:
        life.days = life.days or Days()
        life.days.note(task.draw.day, task.at)
    offer = task.offer
    if slots > 1 and timeline.calendar is None:
        life.checkup.offered(offer, slots)
    if task.base is not None:
        # It is no arrival at an idle agent, but it is an offer that could be taken.
        life.floor.observe(task.verdict, floors, _counts_for_floor(task), offer.platform)
        timeline.stacks.offered(task)
        return
    # Several slots can honestly take equal tasks at once. Each of those gets a report, though.
    if (slots == 1 or timeline.uptake.is_doubtful) and task.may_be_a_copy:
        life.repeats.offered(task)
    if task.lesson is NOTHING:
        timeline.uptake.repeated += slots > 1 and advised and not offer.taken
        life.floor.observe(task.verdict, floors, False)
        return
    life.units.count_offer(task.offer, +1)
    life.earnings.duty_s += timeline.offered(task, slots)
    at_work = offer.starts_at is None and timeline.is_at_work(task, slots)
    counts = not at_work and (task.lesson is None or _counts_for_floor(task))
    life.floor.observe(task.verdict, floors, counts, offer.platform)
    if offer.home is not None or timeline.idling is not None:
        _note_driving(life, task, settings)
    if advised:
        timeline.advise(task, at_work, slots)
    elif counts and task.verdict.accept:
        life.mark(task.serial, DECLINED)


def amended(life: Life, task: Task, superseded: Superseded, slots: int) -> None:
    life.tally.amended(task, superseded)
    withdraw(life, superseded.as_task(task), slots)
    if task.base is not None and task.advised:
        life.timeline.stacks.join(task)
    elif task.taught is not NOTHING:
        life.units.count_offer(task.offer, +1)
        if task.advised:
            life.timeline.advise(task, bool(task.busy), slots)
    if task.verdict.accept or task.lesson is not NOTHING:
        mark = TAKEN if task.advised else DECLINED
        counts = not task.busy and _counts_for_floor(task)
        life.mark(task.stands_for, mark if counts else NOT_COUNTED)


def withdraw(life: Life, task: Task, slots: int) -> None:
    """Take an offer, and the report that it has, out of the account."""
    life.repeats.forget(task.offer)
    life.timeline.withdraw(task)
    if task.taught is not NOTHING:
        life.units.count_offer(task.offer, -1)
    if task.report is not None:
        count_report(life, task, task.report, -1, slots)
        life.checkup.was_corrected |= task.report.ending != "skipped"


def count_report(life: Life, task: Task, report: Report, sign: int, slots: int) -> None:
    life.earnings.count(task, report, sign, slots)
    life.units.count_report(task, report, sign, life.timeline.clock.offset_s)


def _counts_for_floor(task: Task) -> bool:
    """A set counts as one offer, or as many as were chosen from it."""
    if task.verdict.reason is Reason.NO_FREE_SLOT:
        return False
    return task.verdict.accept or task.arrival in (0, task.serial)


def _note_driving(life: Life, task: Task, settings: Settings) -> None:
    life.earnings.pay -= settings.cost_per_distance * distance_driven(task.idled)
    if task.offer.home is not None:
        life.roads = life.roads_to(task.offer.home)
    if life.roads is not None:
        life.roads.observe(task.offer)
