"""What the SDK sends and returns."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any, Literal, Required, TypedDict, TypeVar

Decision = Literal["accept", "reject"]


class OfferFields(TypedDict, total=False):
    """An offer, as `POST /propose` takes it. None is the same as leaving a field out."""

    duration_s: Required[float]
    task_id: str | None
    quote: float | None
    distance: float | None
    features: Mapping[str, float | str] | None
    waited_s: float | None
    at: datetime | str | None
    group: str | None
    dry_run: bool


class ReportFields(TypedDict, total=False):
    """A report, as `POST /complete` takes it. A completed task needs a `reward`."""

    reward: float | None
    duration_s: float | None
    at: datetime | str | None
    outcome: Literal["completed", "skipped", "cancelled"]
    amend: bool


class OfferItem(OfferFields):
    """One offer of a batch."""

    agent_id: str


class ReportItem(ReportFields):
    """One report of a batch."""

    agent_id: str
    task_id: str


@dataclass(frozen=True, slots=True)
class Answer:
    """The advice on one offer. A fallback has only `task_id`, `decision` and `reason`."""

    task_id: str
    decision: Decision
    reason: str
    threshold_per_hour: float | None = None
    expected_reward: float | None = None
    break_even: float | None = None
    offers_seen: int | None = None
    policy: str | None = None

    @property
    def accepted(self) -> bool:
        return self.decision == "accept"

    @property
    def is_fallback(self) -> bool:
        """Whether this is the caller's own choice, because the service did not answer in time."""
        return self.reason == "fallback"


@dataclass(frozen=True, slots=True)
class Receipt:
    """What became of one report."""

    task_id: str
    status: Literal["recorded", "duplicate", "amended"]
    threshold_per_hour: float


ModelT = TypeVar("ModelT", Answer, Receipt)


def read(model: type[ModelT], body: Mapping[str, Any]) -> ModelT:
    """Fields that a newer service adds are passed over."""
    return model(**{field.name: body[field.name] for field in fields(model)})
