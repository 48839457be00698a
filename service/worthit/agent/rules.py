"""The agent's own rules, which hold under every policy and may overrule it.

From the strongest: a limit, a lack of slots, the range, the end of the shift, and the floors.
"""

import math
from typing import Any

from msgspec import structs

from worthit.agent.account.repeats import Card
from worthit.agent.floor import Floor, Floors
from worthit.agent.limits import OfferLimits
from worthit.agent.task import Task
from worthit.learners.base import Learner, Lesson, Offer, Reason, UnplaceableOfferError, Verdict
from worthit.learners.quantities import HOUR_S
from worthit.learners.situation import Situation

FIRM = frozenset({Reason.LIMIT, Reason.NO_FREE_SLOT, Reason.OUT_OF_RANGE, Reason.PAST_SHIFT_END})
"""Rejections that neither the floor nor a choice among offers can change."""
EXCEPTIONS = frozenset({Reason.EXPLORING, Reason.MIN_ACCEPT_RATE})
"""Acceptances that are not for the pay."""


def judge(
    offer: Offer, now: Situation, learner: Learner[Any], limits: OfferLimits | None, is_full: bool
) -> tuple[Verdict, Lesson | None]:
    """The answer, and what the offer teaches if that is not the policy's own answer."""
    is_beyond_a_limit = limits is not None and limits.broken_by(offer) is not None
    try:
        verdict = learner.decide(offer, now)
    except UnplaceableOfferError:
        if not is_beyond_a_limit:
            raise
        # The policy need not be able to judge what is never taken.
        threshold = learner.threshold_per_hour
        verdict = Verdict(
            False, Reason.LIMIT, threshold, None, threshold * offer.duration_s / HOUR_S
        )
    verdict.level_per_hour, obstacle = learner.threshold_per_hour, None
    if learner.needs_quote and offer.quote is not None:
        verdict.least_quote = verdict.break_even
    if is_full:
        obstacle = Reason.NO_FREE_SLOT
    elif now.distance_left is not None and not _is_in_range(offer, now, now.distance_left):
        obstacle = Reason.OUT_OF_RANGE
    elif now.shift_ends_at is not None and not _ends_in_time(offer, now, verdict, learner):
        obstacle = Reason.PAST_SHIFT_END
    if limits is not None and verdict.least_quote is not None:
        verdict.least_quote = limits.least_quote(offer, verdict.least_quote)
    if obstacle is not None:
        verdict.least_quote = None
    if is_beyond_a_limit:
        return rejected(verdict, Reason.LIMIT), Lesson.FORGONE
    return (
        (verdict, None)
        if obstacle is None
        else (rejected(verdict, obstacle), Lesson(verdict.accept))
    )


def _is_in_range(offer: Offer, now: Situation, distance_left: float) -> bool:
    """It must leave enough to get home, unless that is out of range already."""
    distance = offer.distance or 0.0
    if now.roads is not None and offer.destination is not None and now.way_home[1] <= distance_left:
        distance += now.roads.way_home(offer.destination)[1]
    return distance <= distance_left


def _ends_in_time(offer: Offer, now: Situation, verdict: Verdict, learner: Learner[Any]) -> bool:
    """Where overtime is allowed, a policy that does not price it has it added to its verdict."""
    overtime = learner.terms.overtime_per_hour
    if overtime is not None and learner.prices_situation:
        return True
    ends_at = (
        (now.at or 0.0)
        + now.free_in_s
        + (offer.duration_s if verdict.time_s is None else verdict.time_s)
    )
    if now.roads is not None and offer.destination is not None:
        ends_at += now.roads.way_home(offer.destination)[0]
    late_s = ends_at - max(
        now.shift_ends_at or 0.0, -math.inf if overtime is None else (now.at or 0.0) + now.free_in_s
    )
    if late_s <= 0 or overtime is None:
        return late_s <= 0
    verdict.break_even += overtime * late_s / HOUR_S
    if verdict.least_quote is not None:
        verdict.least_quote = verdict.break_even
    if (
        verdict.reason is Reason.ABOVE_THRESHOLD
        and (verdict.expected_reward or 0.0) < verdict.break_even
    ):
        verdict.accept, verdict.reason = False, Reason.BELOW_THRESHOLD
    return True


def as_repeat(task: Task, card: Card) -> None:
    """A repeat teaches nothing, and keeps an acceptance that its first copy got by exception."""
    if task.lesson is Lesson.FORGONE:
        return
    task.arrival, task.offer.at, task.lesson = card.serial, card.came_at, Lesson.NOTHING
    verdict = task.verdict
    # With several slots, the first copy has itself made the next one dearer.
    holds_a_slot = task.offer.free_slots is not None and card.reason is Reason.ABOVE_THRESHOLD
    stands = card.reason in EXCEPTIONS or holds_a_slot
    if stands and not verdict.accept and verdict.reason not in FIRM:
        task.verdict = structs.replace(verdict, accept=True, reason=card.reason)


def hold_floor(task: Task, floor: Floor, floors: Floors) -> None:
    if not task.verdict.accept and task.lesson is None and not task.busy:
        task.verdict = floor.review(task.verdict, floors, task.offer.platform)


def rejected(verdict: Verdict, reason: Reason) -> Verdict:
    return structs.replace(verdict, accept=False, reason=reason)


def as_taken(verdict: Verdict, lesson: Lesson | None) -> tuple[Verdict, Lesson]:
    """A booking that was made holds its time, even where it clashes."""
    taken = structs.replace(verdict, accept=True, reason=Reason.TAKEN)
    return taken, Lesson(verdict.accept) if lesson is None else lesson
