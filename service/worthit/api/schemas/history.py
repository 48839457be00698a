"""An agent's recent tasks."""

from typing import Annotated, Literal, cast

from msgspec import structs
from pydantic import Field
from typing_extensions import TypedDict

from worthit.agent.task import Ending, Task
from worthit.api.schemas.fields import Centre, TimeText, place_text, time_text
from worthit.api.schemas.tasks import Advice, answer_to

Status = Literal["rejected", "open", "missing", "completed", "skipped", "cancelled", "void"]


class PastReport(TypedDict):
    reward: float
    duration_s: float | None
    outcome: Ending
    at: TimeText
    place: str | Centre | None
    amended: bool
    cost: Annotated[float | None, Field(description="Beside the distance, if it was reported.")]
    bonus: Annotated[float, Field(description="What the bonuses paid that this task completed.")]


class PastBonus(TypedDict):
    tasks_left: int
    reward: float
    within_s: float
    platform: str | None


class PastTask(Advice):
    """An offer with its answer and its latest report."""

    at: TimeText
    duration_s: float
    quote: float | None
    distance: float | None
    features: dict[str, float | str] | None
    waited_s: float | None
    place: str | Centre | None
    destination: str | Centre | None
    shift_ends_at: TimeText | None
    cost: float | None
    platform: str | None
    adds_to: str | None
    home: str | Centre | None
    bonuses: list[PastBonus] | None
    distance_left: float | None
    starts_at: TimeText | None
    busy: bool | None
    free_slots: int | None
    level_per_hour: Annotated[
        float | None, Field(description="The agent's own threshold then. Null if it was not kept.")
    ]
    status: Annotated[
        Status, Field(description="On a shadow day, an offer is `rejected` until it is reported.")
    ]
    report: PastReport | None


class HistoryPage(TypedDict):
    items: list[PastTask]
    next_cursor: str | None


def past_task(task: Task, now: float) -> PastTask:
    offer = task.offer
    return {
        **cast(Advice, answer_to(task)),
        "at": time_text(task.at),
        "duration_s": offer.duration_s,
        "quote": offer.quote,
        "distance": offer.distance,
        "features": offer.features,
        "waited_s": offer.waited_s,
        "place": place_text(offer.place),
        "destination": place_text(offer.destination),
        "shift_ends_at": None if offer.shift_ends_at is None else time_text(offer.shift_ends_at),
        "cost": offer.cost,
        "platform": offer.platform,
        "adds_to": offer.adds_to,
        "home": place_text(offer.home),
        "bonuses": [cast(PastBonus, structs.asdict(each)) for each in offer.bonuses or ()] or None,
        "distance_left": offer.distance_left,
        "starts_at": None if offer.starts_at is None else time_text(offer.starts_at),
        "busy": task.busy,
        "free_slots": offer.free_slots,
        "level_per_hour": task.verdict.level_per_hour,
        "status": _status(task, now),
        "report": _past_report(task),
    }


def _status(task: Task, now: float) -> Status:
    if task.report is not None:
        return task.report.ending
    if not task.advised:
        return "rejected"
    return "open" if now <= task.expires_at else "missing"


def _past_report(task: Task) -> PastReport | None:
    if (report := task.report) is None:
        return None
    return {
        "reward": report.reward,
        "duration_s": report.duration_s,
        "outcome": report.ending,
        "at": time_text(task.changed_at if report.at is None else report.at),
        "place": place_text(report.place),
        "amended": task.replaced is not None,
        "cost": report.stated_cost,
        "bonus": report.bonus,
    }
