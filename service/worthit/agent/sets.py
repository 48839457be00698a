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
from worthit.agent.situation import span_of
from worthit.agent.task import Task
from worthit.learners.base import Learner, Lesson, Reason
from worthit.learners.situation import Situation
from worthit.learners.vacancy import Vacancy

MAX_SET_SIZE = 100


def choose(
    drafts: list[tuple[Task, Situation]], settings: Settings, learner: Learner[Any], life: Life
) -> list[Task]:
    """Turn records that were each judged alone into those of one set, best first."""
    drafts = sorted(drafts, key=lambda draft: _merit(draft[0]), reverse=True)
    ranked, best = [task for task, _ in drafts], drafts[0][0]
    if settings.floors:
        rules.hold_floor(best, life.floor, settings.floors)
    chosen = drafts[: best.verdict.accept]
    for task, now in drafts[1:]:
        task.offer.waited_s, task.idled = None if best.offer.waited_s is None else 0.0, None
        if task.lesson is None and chosen:
            _judge_again(task, now, chosen, settings, learner)
        chosen += [(task, now)] * task.verdict.accept
    # A later offer may be worth a slot that an earlier, longer one was not.
    ranked.sort(key=lambda task: task is best or task.verdict.accept, reverse=True)
    for rank, task in enumerate(ranked):
        task.arrival, task.in_set = best.serial, True
        task.serial += rank
        task.offers_seen += rank
        is_demand = task.verdict.accept or task.offer.starts_at is not None
        if rank >= settings.slots and not (task.base or is_demand):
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
    task: Task,
    now: Situation,
    chosen: list[tuple[Task, Situation]],
    settings: Settings,
    learner: Learner[Any],
) -> None:
    """With the slots that the better offers have left."""
    offer, now = task.offer, structs.replace(now)
    if now.vacancy is not None or any(its.is_booked for _, its in chosen):
        vacancy = now.vacancy or Vacancy(now.free_slots or 1, ())
        now.vacancy = vacancy.beside(*[span_of(each.offer, its) for each, its in chosen])
        free = now.vacancy.least(*span_of(offer, now))
    else:
        free = (offer.free_slots or 1) - len(chosen)
    if free <= 0 or task.base:
        task.lesson = Lesson(task.verdict.accept)
        task.verdict = rules.rejected(task.verdict, Reason.BETTER_OFFER)
    elif offer.free_slots is not None:
        task.offer, now.free_slots = (
            structs.replace(offer, free_slots=free),
            now.free_slots and free,
        )
        task.verdict, task.lesson = rules.judge(task.offer, now, learner, settings.limits, False)
