"""What the learner is told of each event, and how that is taken back."""

from typing import Any

from msgspec import structs

from worthit.agent.life import Life
from worthit.agent.task import ACCEPTED, FORGONE, NOTHING, Report, Superseded, Task
from worthit.agent.warnings import OFFERS_BETWEEN_CHECKS
from worthit.learners.base import Learner, Reason
from worthit.learners.quantities import HOUR_S


def offered(learner: Learner[Any], life: Life, task: Task) -> None:
    lesson = task.taught
    if lesson > ACCEPTED:
        if lesson is FORGONE:
            learner.forgo(task.offer)
        return
    learner.observe(task.offer, lesson is ACCEPTED)
    life.observed = task.observed_as = life.observed + 1
    if learner.tracks_market:
        life.level.observe(learner.threshold_per_hour, task.at)
    if not life.observed % OFFERS_BETWEEN_CHECKS:
        life.check_up(learner.threshold_per_hour / HOUR_S, learner.terms.slots)


def amended(learner: Learner[Any], life: Life, task: Task, superseded: Superseded) -> None:
    _retract(learner, life, superseded.as_task(task))
    if task.taught <= ACCEPTED:
        # Its wait was counted when it first came.
        learner.observe(structs.replace(task.offer, waited_s=None), bool(task.taught))
        life.observed = task.observed_as = life.observed + 1
    elif task.lesson is FORGONE:
        learner.forgo(structs.replace(task.offer, waited_s=None))
    _realize(learner, life)


def reported(learner: Learner[Any], life: Life, task: Task, report: Report) -> None:
    replaced = task.replaced
    # The policy may be unable to place an offer that is beyond a limit.
    if task.lesson is None or task.verdict.reason is not Reason.LIMIT:
        if replaced is not None and replaced.ending == "completed":
            learner.unlearn(task.offer, replaced.outcome, replaced.receipt)
        if report.ending == "completed":
            report.receipt = learner.learn(task.offer, report.outcome)
    if report.ending == "void":
        _retract(learner, life, task)
        if task.lesson is not NOTHING and task.offer.waited_s is not None:
            learner.retract_wait(task.offer.waited_s, _offers_since(life, task))
    _realize(learner, life)


def _retract(learner: Learner[Any], life: Life, task: Task) -> None:
    if task.lesson is not NOTHING:
        learner.retract(task.offer, task.verdict, _offers_since(life, task))


def _offers_since(life: Life, task: Task) -> int:
    return life.observed - task.observed_as if task.observed_as else life.serial - task.serial


def _realize(learner: Learner[Any], life: Life) -> None:
    if (ratio := life.uptake.ratio * life.slots.taken_share) != life.realized:
        life.realized = ratio
        learner.realize(ratio)
