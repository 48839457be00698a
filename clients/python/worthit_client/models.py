"""Offers, reports and idle calls, and the answers to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any, Literal, Required, TypedDict, TypeVar

from worthit_client.errors import WorthitError

Decision = Literal["accept", "reject"]
Fallback = Literal["accept", "reject", "threshold"]


class Point(TypedDict):
    """Degrees north and east."""

    lat: float
    lon: float


Place = str | Point


class Bonus(TypedDict, total=False):
    """What is paid for so many more tasks, within so much working time."""

    tasks_left: Required[int]
    reward: Required[float]
    within_s: Required[float]
    platform: str | None


class Task(TypedDict, total=False):
    """A task's own fields: one of the offers of `choose`. None is the same as leaving one out."""

    duration_s: Required[float]
    task_id: str | None
    quote: float | None
    distance: float | None
    features: Mapping[str, float | str | bool | None] | None
    destination: Place | None
    cost: float | None
    platform: str | None
    adds_to: str | None
    starts_at: datetime | str | None


class Standing(TypedDict, total=False):
    """When and where the agent asks, and what it has to heed."""

    at: datetime | str | None
    place: Place | None
    shift_ends_at: datetime | str | None
    home: Place | None
    bonuses: Sequence[Bonus] | None
    distance_left: float | None
    group: str | None
    dry_run: bool


class Situation(Standing, total=False):
    """What holds for the agent at the moment of an offer, whatever the task."""

    waited_s: float | None
    busy: bool | None
    free_slots: int | None


class OfferFields(Task, Situation, total=False):
    """An offer, as `POST /propose` takes it."""

    amend: bool
    taken: bool


class ReportFields(TypedDict, total=False):
    """A report, as `POST /complete` takes it. A completed task needs a `reward`."""

    reward: float | None
    duration_s: float | None
    at: datetime | str | None
    place: Place | None
    cost: float | None
    outcome: Literal["completed", "skipped", "cancelled", "void"]
    amend: bool


class Move(TypedDict, total=False):
    """A drive that the agent could make, by the app's own map."""

    to: Required[Place]
    duration_s: Required[float]
    distance: float | None


class IdleFields(Standing, total=False):
    """An idle call, as `POST /idle` takes it."""

    moves: Sequence[Move] | None
    off_duty: bool


class IdleItem(IdleFields):
    """One idle call of a batch."""

    agent_id: str


class OfferItem(OfferFields):
    """One offer of a batch."""

    agent_id: str


class ReportItem(ReportFields):
    """One report of a batch."""

    agent_id: str
    task_id: str


@dataclass(frozen=True, slots=True)
class Answer:
    """The advice on one offer. A fallback leaves out what the client cannot know."""

    task_id: str
    decision: Decision
    reason: str
    threshold_per_hour: float | None = None
    expected_reward: float | None = None
    break_even: float | None = None
    offers_seen: int | None = None
    policy: str | None = None
    surplus: float | None = None
    destination_value: float | None = None
    warnings: list[str] = field(default_factory=list, hash=False)
    parts: dict[str, float] | None = field(default=None, hash=False)
    """On a dry run: amounts that add up to `break_even`, by their cause."""
    limit: str | None = None
    """On a dry run: the limit that rules the offer out."""
    shadow: bool = False
    """Today is a shadow day: do not show this advice."""
    least_quote: float | None = None
    """The lowest quote at which this offer would be advised. Show this to a driver."""

    @property
    def accepted(self) -> bool:
        return self.decision == "accept"

    @property
    def is_fallback(self) -> bool:
        """Whether the client decided, because the service did not answer in time."""
        return self.reason == "fallback"


@dataclass(frozen=True, slots=True)
class Choice:
    """The advice on offers that came together."""

    chosen: list[str]
    """The ids of the tasks to take, best first."""
    answers: list[Answer]
    """One for each offer, in the order they were given."""

    @property
    def is_fallback(self) -> bool:
        return any(answer.is_fallback for answer in self.answers)


@dataclass(frozen=True, slots=True)
class Receipt:
    """What became of one report."""

    task_id: str
    status: Literal["recorded", "duplicate", "amended", "voided", "queued", "unsaved"]
    """`queued` means that it waits in the outbox, and `unsaved` that it does so in memory only."""
    threshold_per_hour: float


@dataclass(frozen=True, slots=True)
class Option:
    """Another place to wait in."""

    to: Place = field(hash=False)
    gain: float
    """Over staying, after the drive. It may be negative."""
    duration_s: float
    distance: float | None = None
    expected_wait_s: float | None = None


@dataclass(frozen=True, slots=True)
class Guidance:
    """Where to wait."""

    decision: str
    """`stay`, `move` or `go_home`. More may follow."""
    to: Place | None = field(default=None, hash=False)
    gain: float = 0.0
    expected_wait_s: float | None = None
    options: list[Option] = field(default_factory=list, hash=False)
    shadow: bool = False
    """Today is a shadow day: do not show this advice."""
    is_fallback: bool = False
    """Whether the client said `stay`, because the service did not answer in time."""
    warnings: list[str] = field(default_factory=list, hash=False)
    """Only a fallback has any: `outbox_full`."""


@dataclass(frozen=True, slots=True)
class Refusal:
    """A call of the outbox that the service will never take."""

    path: str
    body: dict[str, Any]
    error: WorthitError


@dataclass(frozen=True, slots=True)
class Delivery:
    """What became of the outbox."""

    delivered: int
    pending: int
    refused: list[Refusal]
    """Each is handed over once, and then leaves the outbox."""


ModelT = TypeVar("ModelT", Answer, Receipt, Guidance, Option)


def read(model: type[ModelT], body: Mapping[str, Any]) -> ModelT:
    """Fields that a newer service adds are passed over, and an older one may lack some."""
    known = {each.name: body[each.name] for each in fields(model) if each.name in body}
    if model is Guidance:
        known["options"] = [read(Option, option) for option in body["options"]]
    return model(**known)
