"""An agent's own outlook. It is a field of the agent's state, and so loads and goes with it."""

from copy import copy

from msgspec import Struct, msgpack

from worthit.agent.agent import Agent
from worthit.store import codec
from worthit.store.outlooks.solution import Solution, Solved, unsealed

FIELD = b"outlook"

FIRST_HOURS = 4
LEAST_NEW_OFFERS = 60
GROWTH = 0.2
"""A table is solved again once the new offers are this share of those behind it,"""
MOST_HOURS = 50
"""or after this many hours with offers: about a week of work."""
SOONER_FOR_ROAMING = 2.5
"""An agent that asks where to wait learns from the waits that fail too, and acts on it all day."""


class Mark(Struct, array_like=True, frozen=True, gc=False):
    """Where an agent stood when it was last solved for."""

    learned_after: int
    timezone: str
    offers: int
    hours: int
    slots: int = 1

    @classmethod
    def of(cls, agent: Agent) -> "Mark":
        life = agent.life
        zone = agent.learner.terms.timezone
        return cls(
            life.learned_after, zone, life.level.offers, life.level.hours, agent.settings.slots
        )

    def holds_for(self, agent: Agent) -> bool:
        """A reset, a new policy, another time zone or other slots voids what was solved."""
        return (
            self.learned_after == agent.life.learned_after
            and self.timezone == agent.learner.terms.timezone
            and self.slots == agent.settings.slots
        )


class _Stored(Struct, array_like=True, gc=False):
    mark: Mark
    solution: Solution


_STORED = msgpack.Decoder(_Stored)


class OwnOutlook:
    __slots__ = ("_asked", "_solved", "_stored", "size")

    def __init__(self, stored: bytes | None = None) -> None:
        self.size = len(stored) if stored else 0
        self._stored = unsealed(stored, _STORED) if stored else None
        self._asked = self._stored.mark if self._stored else None
        self._solved: Solved | None = None

    @staticmethod
    def encode(agent: Agent, solution: Solution) -> bytes:
        return codec.seal(codec.encode(_Stored(Mark.of(agent), solution)))

    def solved(self, agent: Agent) -> Solved | None:
        stored = self._stored
        if stored is None or not stored.mark.holds_for(agent):
            return None
        if self._solved is None:
            self._solved = Solved(stored.solution)
        return self._solved

    def is_due(self, agent: Agent) -> bool:
        """By the agent's evidence and its own clock, so that a replay is served like real days."""
        level, asked = agent.life.level, self._asked
        if asked is None or not asked.holds_for(agent):
            return level.hours >= FIRST_HOURS and level.offers >= LEAST_NEW_OFFERS
        offers, hours = level.offers - asked.offers, level.hours - asked.hours
        news = offers * (SOONER_FOR_ROAMING if agent.life.timeline.roams else 1)
        if news < LEAST_NEW_OFFERS or not hours:
            return False
        behind_it = self._stored.solution.offers if self._stored else 0
        return news >= GROWTH * behind_it or hours >= MOST_HOURS

    def asked_for(self, agent: Agent) -> "OwnOutlook":
        """The same outlook, which is not due again until there is new evidence."""
        asked = copy(self)
        asked._asked = Mark.of(agent)
        return asked


NOT_SOLVED = OwnOutlook()


def has_outlook(agent: Agent) -> bool:
    """Whether the agent's policy would use one."""
    return agent.learner.uses_outlook


def shares_outlook(agent: Agent) -> bool:
    """Whether it would use its group's. A depot's offers are unlike those of one driver."""
    return agent.learner.uses_outlook and agent.learner.terms.slots == 1
