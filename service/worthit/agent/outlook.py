"""An agent's task records, as the history that its outlook is solved from."""

from collections.abc import Iterable

from worthit.agent.task import Task
from worthit.learners.auto.opportunity.outlook import History, PastOffer


def history_of(tasks: Iterable[Task], cost_per_distance: float) -> History:
    """The records may come in any order."""
    ordered = sorted(tasks, key=lambda task: task.serial)
    return History([_past_offer(task) for task in ordered], cost_per_distance)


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
    if task.taken:
        took_s = None if report is None else report.outcome.duration_s
        past.free_at = task.at + (time_s if took_s is None else took_s)
        past.ended_in = offer.destination
    return past
