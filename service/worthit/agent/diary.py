"""An agent's calendar as a person reads it: the bookings, and the free slots and price by time."""

import math
from collections.abc import Iterator
from itertools import islice

from msgspec import Struct

from worthit.agent.agent import Agent
from worthit.agent.errors import RefusalError
from worthit.agent.situation import vacancy_of
from worthit.learners.auto.value.outlook.clock import DAY_S, WEEK_S, local_s
from worthit.learners.base import Offer
from worthit.learners.quantities import HOUR_S
from worthit.learners.situation import Situation

MOST_BOOKINGS = 1000
USUAL_PERIODS, MOST_PERIODS = 200, 400
STEPS_S = (HOUR_S, 3 * HOUR_S, 6 * HOUR_S, DAY_S, WEEK_S)
LIVE_WITHIN_S = 14 * DAY_S
"""An agent whose last offer is older than this, or lies ahead, runs on a clock of its own."""


class Entry(Struct):
    task_id: str
    start: float
    end: float


class Period(Struct):
    start: float
    end: float
    free_slots: int
    price_per_hour: float | None


class Diary(Struct):
    at: float
    slots: int
    timezone: str
    open_bookings: int
    bookings: list[Entry]
    periods: list[Period]


def diary_of(
    agent: Agent, now: float, since: float | None, until: float | None, step_s: float | None
) -> Diary:
    """By default, from the present to the end of the last booking, and for a day at least."""
    timeline, settings = agent.life.timeline, agent.settings
    heard_at, calendar = timeline.heard_at, timeline.calendar
    if heard_at is None:
        heard_at = (
            min(float(calendar.held.starts[0]), now) if calendar and calendar.bookings else now
        )
    at = now if 0 <= now - heard_at <= LIVE_WITHIN_S else heard_at
    start = (at if until is None else min(at, until - DAY_S)) if since is None else since
    last_end = float(calendar.held.ends[-1]) if calendar and calendar.bookings else start
    end = max(last_end, start + DAY_S) if until is None else until
    if step_s is None:
        needed_s = (end - start) / USUAL_PERIODS
        step_s = next((s for s in STEPS_S if s >= needed_s), WEEK_S * math.ceil(needed_s / WEEK_S))
    if since is None:
        start -= local_s(start, settings.timezone) % step_s
    if (count := math.ceil((end - start) / step_s)) > MOST_PERIODS:
        raise RefusalError("step_s", f"this gives {count} periods, and the most is {MOST_PERIODS}")
    spans = [(start + n * step_s, start + (n + 1) * step_s) for n in range(count)]
    return Diary(
        at,
        settings.slots,
        settings.timezone,
        len(calendar.bookings) if calendar else 0,
        list(islice(_entries(agent, since, until), MOST_BOOKINGS)),
        list(_periods(agent, at, spans)),
    )


def _entries(agent: Agent, since: float | None, until: float | None) -> Iterator[Entry]:
    if (calendar := agent.life.timeline.calendar) is None:
        return
    for start, booking in zip(calendar.held.starts.tolist(), calendar.bookings, strict=True):
        if (since is None or booking.end > since) and (until is None or start < until):
            yield Entry(booking.task_id, start, booking.end)


def _periods(agent: Agent, at: float, spans: list[tuple[float, float]]) -> Iterator[Period]:
    learner, vacancy = agent.learner, vacancy_of(agent.life.timeline, at, agent.settings.slots)
    for start, end in spans:
        free, price = max(vacancy.least(start, end), 0), None
        if free and end > at:
            notice_s, price = max(start - at, 0.0), learner.threshold_per_hour
            if learner.prices_situation:
                booked = Situation(at, notice_s, vacancy=vacancy, is_booked=True)
                price = learner.decide(Offer(end - at - notice_s), booked).threshold_per_hour
        yield Period(start, end, free, price)
