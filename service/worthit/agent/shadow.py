"""Shadow days, on which advice is worked out but not shown.

A day is a stretch of work, named by the local date on which it began. So a night shift is one day.
"""

import hashlib
from datetime import datetime
from zoneinfo import ZoneInfo

from msgspec import Struct

from worthit.agent.settings import Settings
from worthit.agent.task import Draw
from worthit.learners.quantities import HOUR_S

REST_S = 4 * HOUR_S
LONGEST_STRETCH_S = 20 * HOUR_S
"""An agent that goes on for longer starts its next day with the next date."""
STRETCHES_KEPT = 3
"""So that a late or wrongly dated offer does not end the one under way."""


class Stretch(Struct, array_like=True, gc=False):
    day: int
    start: float
    end: float

    def reaches(self, at: float) -> bool:
        return self.start - REST_S < at < self.end + REST_S


class Days(Struct, array_like=True):
    """The latest stretches of work.

    >>> days, evening = Days(), 22 * HOUR_S
    >>> days.note(today := days.of(evening, "UTC"), evening)
    >>> [days.of(evening + hours * HOUR_S, "UTC") - today for hours in (3, 24)]
    [0, 1]
    """

    stretches: list[Stretch] = []

    def of(self, at: float, timezone: str) -> int:
        """The day that a moment belongs to, as the ordinal of its date."""
        for stretch in reversed(self.stretches):
            if stretch.reaches(at) and at - stretch.start < LONGEST_STRETCH_S:
                return stretch.day
        return datetime.fromtimestamp(at, ZoneInfo(timezone)).toordinal()

    def note(self, day: int, at: float, busy_s: float = 0.0) -> None:
        """Take in an offer, or the work that it led to."""
        end, stretches = at + min(busy_s, LONGEST_STRETCH_S), self.stretches
        for stretch in reversed(stretches):
            if stretch.day == day and stretch.reaches(at):
                stretch.end = max(stretch.end, end)
                return
        if not busy_s:
            self.stretches = [*stretches[1 - STRETCHES_KEPT :], Stretch(day, at, end)]


def draw(agent_id: str, day: int, share: float) -> Draw:
    """The same on every worker. A larger share only adds shadow days."""
    digest = hashlib.sha256(f"{day} {agent_id}".encode()).digest()
    return Draw(day, share, int.from_bytes(digest[:6]) / 2**48 < share)


def draw_at(agent_id: str, at: float, settings: Settings, days: Days | None) -> Draw | None:
    """None if the agent has no shadow days."""
    if not settings.shadow_share:
        return None
    return draw(agent_id, (days or Days()).of(at, settings.timezone), settings.shadow_share)
