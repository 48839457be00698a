"""An offer's record, judged by itself: as if it were no repeat, and there were no floor."""

import math
from typing import Any

from msgspec import Struct, structs

from worthit.agent import rules
from worthit.agent.account.timeline import Timeline
from worthit.agent.errors import ConflictError, NotFoundError, RefusalError, TooManyOpenTasksError
from worthit.agent.life import Life
from worthit.agent.settings import Settings
from worthit.agent.situation import situate
from worthit.agent.task import Base, Draw, Task
from worthit.learners.base import FORGONE, Learner, Offer
from worthit.learners.situation import Situation

HORIZON_DAYS = 731
CLOCKS_DIFFER_S = 60
"""An offer with no `at` is timed by the server, so its start may seem this much earlier."""
# Expiry times are rounded up to one of this many steps a report window: hours, for a week.
EXPIRY_STEPS, FAR_EXPIRY_STEPS = 168, 7


class Limits(Struct, frozen=True):
    report_window_s: float = 7 * 86_400.0
    """How long after a task's expected end its report is still taken."""
    max_open_tasks: int = 10_000

    def expiry(self, task_end: float, notice_s: float = 0.0) -> float:
        """Far bookings go by larger steps, so that a year of them has few times to keep."""
        window_s = self.report_window_s
        step_s = window_s / (FAR_EXPIRY_STEPS if notice_s > window_s else EXPIRY_STEPS)
        return math.ceil((task_end + notice_s + window_s) / step_s) * step_s


DEFAULT_LIMITS = Limits()


class Call(Struct, gc=False):
    """What all offers of one request share."""

    now: float
    at: float
    on_server_clock: bool
    busy: bool | None
    limits: Limits
    draw: Draw | None = None
    base: Base | None = None


def draft(
    task_id: str,
    given: Offer,
    call: Call,
    timeline: Timeline,
    settings: Settings,
    learner: Learner[Any],
    life: Life,
) -> tuple[Task, Situation]:
    offer, tally, notice_s = structs.replace(given), life.tally, 0.0
    offer.at = at = call.at
    is_shadow = call.draw is not None and call.draw.shadow
    standing = situate(offer, at, call.busy, call.base, is_shadow, timeline, life, learner)
    verdict, lesson = rules.judge(offer, standing.now, learner, settings.limits, standing.is_full)
    if standing.is_out_of_reach:
        lesson = FORGONE
    if offer.starts_at is not None:
        notice_s = max(offer.starts_at - at, 0.0)
        if offer.taken:
            verdict, lesson = rules.as_taken(verdict, lesson)
    most = call.limits.max_open_tasks
    if tally.open_tasks >= most and tally.open_tasks - tally.overdue(call.now) >= most:
        raise TooManyOpenTasksError(
            "agent_id", f"{most} accepted tasks wait for a report; complete or skip some"
        )
    task = Task(
        id=task_id,
        serial=life.serial + 1,
        offer=offer,
        verdict=verdict,
        policy=settings.policy.name,
        offers_seen=tally.offers_seen + 1,
        at=at,
        on_server_clock=call.on_server_clock,
        changed_at=call.now,
        expires_at=call.limits.expiry(call.now + offer.duration_s, notice_s),
        warnings=life.warnings,
        wait_given=given.waited_s is not None,
        slots_given=given.free_slots is not None,
        busy=standing.busy if settings.slots == 1 else None,
        lesson=lesson,
        draw=call.draw,
        base=call.base,
        idled=standing.idled,
    )
    return task, standing.now


def check_start(starts_at: float | None, call: Call) -> None:
    if starts_at is None:
        return
    if starts_at < call.at - CLOCKS_DIFFER_S * call.on_server_clock:
        raise RefusalError("starts_at", "it lies before the offer; leave it out for a task for now")
    if starts_at > call.at + HORIZON_DAYS * 86_400:
        raise RefusalError("starts_at", f"it lies more than {HORIZON_DAYS} days after the offer")


def base_of(running: Task | None) -> Base:
    if running is None:
        raise NotFoundError("adds_to", "this agent has no such task, or it has expired")
    if running.report is not None:
        raise ConflictError(
            "adds_to", f"that task is {running.report.ending}, so nothing can be added to it"
        )
    offer = running.offer
    return running.base or Base(
        running.serial, running.start, running.time_s, offer.destination, offer.platform
    )
