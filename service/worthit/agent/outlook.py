"""An agent's task records, read by a new timeline into the history that the solver takes."""

from collections.abc import Iterable

from msgspec import structs

from worthit.agent.account.idling import WATCHED_OFFERS
from worthit.agent.account.timeline import Timeline
from worthit.agent.account.uptake import OPEN
from worthit.agent.task import Task
from worthit.learners.auto.value.outlook import History, PastOffer
from worthit.learners.base import FORGONE, NOTHING
from worthit.learners.idle import Stay


def history_of(tasks: Iterable[Task], cost_per_distance: float, slots: int = 1) -> History:
    """One offer for each real chance of work. The records may come in any order."""
    timeline, offers, watched_for = Timeline(), list[PastOffer](), 0
    missed: PastOffer | None = None
    advice = None
    for task in sorted(tasks, key=lambda task: task.serial):
        report = task.report
        if report is not None and report.ending == "void":
            continue
        if task.taught is not NOTHING:
            watched_for = WATCHED_OFFERS if _shows_a_place(task) else watched_for - 1
            past = _arrival(timeline, task, slots, missed, is_watched=watched_for > 0)
            if advice is not None and advice.fate is not OPEN:
                offers[-1].taken = False
            missed = past if _was_no_chance(task) else None
            offers += [] if missed else [past]
            advice = timeline.uptake.find(task) if report is None and not missed else None
        elif task.base is not None and task.taken:
            timeline.stacks.join(task)
        if report is not None:
            report = structs.replace(report, duration_s=report.outcome.duration_s)
            timeline.reported(structs.replace(task, replaced=None), report, slots)
            if slots == 1 and task.taken and offers:
                timeline.uptake.pass_over(task.base.serial if task.base else task.stands_for)
                offers[-1].taken, offers[-1].ended_in, advice = True, task.ended_in(report), None
    return History(offers, cost_per_distance, slots)


def _arrival(
    timeline: Timeline, task: Task, slots: int, missed: PastOffer | None, *, is_watched: bool
) -> PastOffer:
    """The wait for an offer that was no chance goes on to this one."""
    offer, expected = task.offer, task.verdict.expected_reward
    # An agent chooses on what it expects. Real pay would credit it with foreseeing each tip.
    past = PastOffer(
        task.at, task.time_s, offer.quote if expected is None else expected, offer.distance
    )
    past.pay = past.pay and past.pay - (offer.cost or 0.0)
    past.free_since, free_in = timeline.idle_since(task.at, task.busy, slots)
    past.waited_s = offer.waited_s
    if not task.wait_given:
        past.waited_s = timeline.wait_s(past.free_since, task.at, offer.duration_s, task.idled)
    if task.idled is not None:
        past.free_since, past.stays = None, task.idled.stays if is_watched else None
    elif is_watched:
        waited_s, place = past.waited_s, offer.place if free_in is None else free_in
        past.stays = [] if waited_s is None else [Stay(place, task.at - waited_s, task.at)]
    timeline.offered(task, slots)
    if task.advised:
        timeline.advise(task, timeline.is_at_work(task, slots), slots)
    if missed is not None and past.stays is not None:
        past.stays = (missed.stays or []) + past.stays
    elif missed is not None and past.waited_s is not None:
        past.waited_s = None if missed.waited_s is None else past.waited_s + missed.waited_s
        past.free_since = missed.free_since
    # The units of a fleet are not in one place, so only the hour can matter to it.
    if slots == 1:
        past.place, past.destination, past.shift_ends_at = (
            offer.place,
            offer.destination,
            offer.shift_ends_at,
        )
        past.taken, past.ended_in = task.taken, offer.destination
    return past


def _shows_a_place(task: Task) -> bool:
    return task.idled is not None and task.idled.stays[-1].place is not None


def _was_no_chance(task: Task) -> bool:
    """It was for later, or ruled out, or advised and not had."""
    is_lost = not task.taken and (task.lesson is FORGONE or task.advised)
    return is_lost or task.offer.starts_at is not None
