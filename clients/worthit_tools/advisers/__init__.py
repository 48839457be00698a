"""The one way to drive agents, as an app does: in this process, or in a live service.

A new kind of call is a method here, with its two forms in `local.py` and `remote.py`. A new field
of an offer or a report only has to be put on the wire, in `remote.py`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from msgspec import Struct

from worthit.agent.idle import Question
from worthit.agent.task import Report
from worthit.learners.base import Offer, Place

# Where made-up time starts: a Monday at midnight.
EPOCH = datetime(2024, 1, 1, tzinfo=UTC).timestamp()


class Advice(Struct, gc=False):
    """An answer, and the task that it is about. The adviser names the task."""

    accept: bool
    threshold_per_hour: float
    warnings: Sequence[str] = ()
    task_id: str = ""
    agent: int = 0
    shadow: bool = False


class Direction(NamedTuple):
    """Where an idle agent is to go. No place means staying."""

    to: Place | None = None
    shadow: bool = False


class Adviser(ABC):
    """It answers for one agent or several, numbered from 0. A plain rule needs only `propose`."""

    @abstractmethod
    def propose(self, offer: Offer, agent: int = 0) -> Advice:
        """Answer one offer. Its `adds_to` is the `task_id` of earlier advice."""

    def choose(self, offers: Sequence[Offer], agent: int = 0) -> list[Advice]:
        """Answer offers that came together. They share the first one's time and place."""
        return [self.propose(offer, agent) for offer in offers]

    def complete(self, advice: Advice, report: Report) -> None:  # noqa: B027
        """Hear how a task ended: one that was advised, or one of the last few that were not."""

    def idle(self, asked: Question, agent: int = 0) -> Direction:
        """Say where to wait."""
        return Direction()

    def propose_batch(self, offers: Mapping[int, Offer]) -> list[Advice]:
        """Answer one offer for each of several agents."""
        return [self.propose(offer, agent) for agent, offer in offers.items()]

    def complete_batch(self, reports: Iterable[tuple[Advice, Report]]) -> None:
        for advice, report in reports:
            self.complete(advice, report)

    def idle_batch(self, questions: Mapping[int, Question]) -> list[Direction]:
        return [self.idle(asked, agent) for agent, asked in questions.items()]

    def rest(self) -> None:  # noqa: B027
        """A night passes, in which the background work is done."""
