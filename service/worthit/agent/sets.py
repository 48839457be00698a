"""The best of several offers that came together.

A set is one arrival. The learner sees only its best offers, one for each slot, so the threshold
is that of an agent who always gets the best of a set.
"""

import math
from typing import Any

from msgspec import structs

from worthit.agent import rules
from worthit.agent.life import Life
from worthit.agent.settings import Settings
from worthit.agent.task import Task
from worthit.learners.base import Learner, Lesson, Reason
from worthit.learners.situation import Situation

MAX_SET_SIZE = 100


def choose(
    drafts: list[Task], now: Situation, settings: Settings, learner: Learner[Any], life: Life
) -> list[Task]:
    """Turn records that were each judged alone into those of one set, best first."""
    ranked = sorted(drafts, key=_merit, reverse=True)
    best = ranked[0]
    if settings.floors:
        rules.hold_floor(best, life.floor, settings.floors)
    free_slots = 1 if best.offer.free_slots is None or best.base else best.offer.free_slots
    free_slots -= best.verdict.accept
    for task in ranked[1:]:
        task.idled = None
        task.offer.waited_s = None if best.offer.waited_s is None else 0.0
        if task.lesson is None:
            _judge_again(task, now, settings, learner, free_slots)
        free_slots -= task.verdict.accept
    # A later offer may be worth a slot that an earlier, longer one was not.
    ranked.sort(key=lambda task: task is best or task.verdict.accept, reverse=True)
    for rank, task in enumerate(ranked):
        task.arrival, task.in_set = best.serial, True
        task.serial += rank
        task.offers_seen += rank
        if rank >= settings.slots and not task.base:
            task.lesson = Lesson.NOTHING
    return ranked


def _merit(task: Task) -> tuple[bool, bool, bool, float]:
    """An offer of unknown worth comes first, since taking it is the only way to find out."""
    verdict, surplus = task.verdict, task.surplus
    if surplus is None:
        surplus = math.inf if verdict.accept else -math.inf
    return (
        verdict.accept,
        verdict.reason not in rules.FIRM,
        task.lesson is not Lesson.FORGONE,
        surplus,
    )


def _judge_again(
    task: Task, now: Situation, settings: Settings, learner: Learner[Any], free_slots: int
) -> None:
    """With the slots that the better offers have left."""
    if not free_slots:
        task.lesson = Lesson(task.verdict.accept)
        task.verdict = rules.rejected(task.verdict, Reason.BETTER_OFFER)
    elif task.offer.free_slots not in (None, free_slots) and not task.base:
        task.offer = structs.replace(task.offer, free_slots=free_slots)
        fewer = structs.replace(now, free_slots=free_slots)
        task.verdict, task.lesson = rules.judge(task.offer, fewer, learner, settings.limits, False)
