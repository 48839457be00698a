"""The agent's own rules, which hold under every policy and may overrule it.

From the strongest: a limit, a lack of slots, the end of the shift, and the acceptance floor.
"""

from typing import Any

from msgspec import structs

from worthit.agent.account.repeats import Card
from worthit.agent.floor import Floor
from worthit.agent.limits import OfferLimits
from worthit.agent.task import Task
from worthit.learners.base import Learner, Lesson, Offer, Reason, UnplaceableOfferError, Verdict
from worthit.learners.quantities import HOUR_S
from worthit.learners.situation import Situation

FIRM = frozenset({Reason.LIMIT, Reason.NO_FREE_SLOT, Reason.PAST_SHIFT_END})
"""Rejections that neither the floor nor a choice among offers can change."""
EXCEPTIONS = frozenset({Reason.EXPLORING, Reason.MIN_ACCEPT_RATE})
"""Acceptances that are not for the pay."""


def judge(
    offer: Offer, now: Situation, learner: Learner[Any], limits: OfferLimits | None, is_full: bool
) -> tuple[Verdict, Lesson | None]:
    """The answer, and what the offer teaches if that is not the policy's own answer."""
    if limits is not None and limits.broken_by(offer):
        return _beyond_a_limit(offer, now, learner), Lesson.FORGONE
    verdict = learner.decide(offer, now)
    if is_full:
        return rejected(verdict, Reason.NO_FREE_SLOT), Lesson(verdict.accept)
    if now.shift_ends_at is not None:
        time_s = offer.duration_s if verdict.time_s is None else verdict.time_s
        if (now.at or 0.0) + now.free_in_s + time_s > now.shift_ends_at:
            return rejected(verdict, Reason.PAST_SHIFT_END), Lesson(verdict.accept)
    return verdict, None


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


def hold_floor(task: Task, floor: Floor, min_accept_rate: float) -> None:
    if not task.verdict.accept and task.lesson is None and not task.busy:
        task.verdict = floor.review(task.verdict, min_accept_rate)


def rejected(verdict: Verdict, reason: Reason) -> Verdict:
    return structs.replace(verdict, accept=False, reason=reason)


def _beyond_a_limit(offer: Offer, now: Situation, learner: Learner[Any]) -> Verdict:
    try:
        return rejected(learner.decide(offer, now), Reason.LIMIT)
    except UnplaceableOfferError:
        # The policy need not be able to judge what is never taken.
        threshold = learner.threshold_per_hour
        return Verdict(False, Reason.LIMIT, threshold, None, threshold * offer.duration_s / HOUR_S)
