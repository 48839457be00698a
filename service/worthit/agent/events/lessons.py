"""What the learner is told of each event, and how that is taken back."""

from typing import Any

from msgspec import structs

from worthit.agent.life import Life
from worthit.agent.task import Report, Superseded, Task
from worthit.agent.warnings import OFFERS_BETWEEN_CHECKS
from worthit.learners.base import FORGONE, NOTHING, Learner, Offer, Reason, Results
from worthit.learners.quantities import HOUR_S


def offered(learner: Learner[Any], life: Life, task: Task) -> None:
    if not _observe(learner, life, task, task.offer):
        return
    level = learner.threshold_per_hour
    if learner.tracks_market:
        life.level.observe(level, task.at)
    if task.draw is not None and task.draw.shadow:
        life.checkup.sit_out()
    elif not life.observed % OFFERS_BETWEEN_CHECKS:
        slots = learner.terms.slots
        results = life.checkup.check(life.earnings, life.timeline, level / HOUR_S, slots)
        if task.offer.distance_left is not None and _is_rationed(task, learner):
            results = Results(results.uptake)
        elif slots == 1 and task.verdict.level_per_hour:
            results.duty_s *= task.verdict.threshold_per_hour / task.verdict.level_per_hour
        learner.realize(results)


def amended(learner: Learner[Any], life: Life, task: Task, superseded: Superseded) -> None:
    """Its wait was counted when it first came, and stands."""
    first = superseded.as_task(task)
    _retract(learner, life, first, structs.replace(first.offer, waited_s=None))
    _observe(learner, life, task, structs.replace(task.offer, waited_s=None))


def reported(learner: Learner[Any], life: Life, task: Task, report: Report) -> None:
    replaced = task.replaced
    # The policy may be unable to place an offer that is beyond a limit.
    if task.lesson is None or task.verdict.reason is not Reason.LIMIT:
        if replaced is not None and replaced.ending == "completed":
            learner.unlearn(task.offer, replaced.outcome, replaced.receipt)
        if report.ending == "completed":
            report.receipt = learner.learn(task.offer, report.outcome)
    if report.ending == "void":
        _retract(learner, life, task, task.offer)


def _observe(learner: Learner[Any], life: Life, task: Task, offer: Offer) -> bool:
    """Returns whether the offer was an opportunity."""
    if (lesson := task.taught) is not NOTHING:
        learner.observe(offer, lesson)
    if lesson < FORGONE:
        life.observed = task.observed_as = life.observed + 1
    return lesson < FORGONE


def _retract(learner: Learner[Any], life: Life, task: Task, offer: Offer) -> None:
    since = life.observed - task.observed_as if task.observed_as else life.serial - task.serial
    if task.taught is not NOTHING:
        learner.retract(offer, task.taught, task.verdict, since)


def _is_rationed(task: Task, learner: Learner[Any]) -> bool:
    """An agent that saves its range earns less than the level, and rightly so."""
    offer, verdict = task.offer, task.verdict
    cost = learner.terms.cost_per_distance * (offer.distance or 0.0) + (offer.cost or 0.0)
    for_time = verdict.threshold_per_hour * task.time_s / HOUR_S - (verdict.destination_value or 0)
    return verdict.break_even > 1.05 * (cost + for_time)
