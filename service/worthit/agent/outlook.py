"""An agent's task records, as the history that its outlook is solved from."""

from collections.abc import Iterable

from worthit.agent.task import Lesson, Task
from worthit.learners.auto.opportunity.outlook import History, PastOffer


def history_of(tasks: Iterable[Task], cost_per_distance: float) -> History:
    """One offer for each real chance of work. The records may come in any order."""
    offers: list[PastOffer] = []
    carried_s: float | None = 0.0
    unreported = False
    for task in sorted(tasks, key=lambda task: task.serial):
        offer = _past_offer(task)
        if task.taught is Lesson.NOTHING:
            if offers and task.report is not None and task.taken:
                offers[-1].free_at, offers[-1].ended_in = offer.free_at, offer.ended_in
                unreported = False
            continue
        if unreported and not task.wait_given and _shows_not_taken(offer, offers[-1]):
            offers[-1].free_at = offers[-1].ended_in = None
        if offer.waited_s is not None:
            offer.waited_s = None if carried_s is None else offer.waited_s + carried_s
        if _was_no_chance(task):
            carried_s, unreported = offer.waited_s, False
        else:
            offers.append(offer)
            carried_s, unreported = 0.0, task.report is None
    return History(offers, cost_per_distance)


def _past_offer(task: Task) -> PastOffer:
    offer, verdict, report = task.offer, task.verdict, task.report
    time_s = offer.duration_s if verdict.time_s is None else verdict.time_s
    # An agent chooses on what it expects. Real pay would credit it with foreseeing each tip.
    pay = offer.quote if verdict.expected_reward is None else verdict.expected_reward
    past = PastOffer(
        task.at,
        time_s,
        pay,
        offer.distance,
        offer.waited_s,
        offer.place,
        offer.destination,
        offer.shift_ends_at,
    )
    if not task.taken:
        return past
    past.free_at, past.ended_in = task.at + time_s, offer.destination
    if report is not None:
        took_s = report.outcome.duration_s
        if report.ending == "cancelled":
            past.free_at, past.ended_in = task.at, offer.place
        if took_s is not None:
            past.free_at = task.at + took_s
        if report.place is not None:
            past.ended_in = report.place
    return past


def _was_no_chance(task: Task) -> bool:
    """It was ruled out, a mistake, or advised and not had. Its wait goes on to the next offer."""
    ending = task.report.ending if task.report else None
    if task.taught is Lesson.FORGONE and not task.taken:
        return True
    return ending == "void" or (ending == "skipped" and task.verdict.accept)


def _shows_not_taken(offer: PastOffer, advised: PastOffer) -> bool:
    """Whether the wait for this offer began in the first half of a task that has no report."""
    return (
        offer.waited_s is not None and offer.at - offer.waited_s < advised.at + advised.time_s / 2
    )
