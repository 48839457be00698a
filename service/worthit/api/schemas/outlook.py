"""An outlook as callers see it."""

from typing import Annotated, cast

from pydantic import Field
from typing_extensions import TypedDict

from worthit.api.schemas.fields import TimeText, time_text
from worthit.learners.auto.value.outlook.view import HourView, PlaceView
from worthit.store.outlooks.reading import Source
from worthit.store.outlooks.solution import Solved

Matters = Annotated[bool, Field(description="Whether the evidence shows that this matters.")]


class Outlook(TypedDict):
    """By hour and place: the offer rate, the threshold, and the evidence behind them."""

    source: Annotated[
        Source | None,
        Field(description="Whose offers it is from. Null while the plain threshold decides."),
    ]
    solved_at: TimeText | None
    latest_offer_at: Annotated[
        TimeText | None, Field(description="Offers over 28 days later are not judged by it.")
    ]
    timezone: str
    offers: int
    members: int
    by_hour: Matters
    by_weekday: Matters
    by_place: Matters
    offers_per_hour: float | None
    threshold_per_hour: float | None
    hours: list[HourView]
    places: list[PlaceView]


def outlook_of(source: Source, solved: Solved | None, timezone: str) -> Outlook:
    if solved is None or solved.table is None:
        return {
            "source": None,
            "solved_at": None,
            "latest_offer_at": None,
            "timezone": timezone,
            "offers": 0,
            "members": 0,
            "by_hour": False,
            "by_weekday": False,
            "by_place": False,
            "offers_per_hour": None,
            "threshold_per_hour": None,
            "hours": [],
            "places": [],
        }
    origin = {
        "source": source,
        "solved_at": time_text(solved.solution.solved_at),
        "latest_offer_at": time_text(solved.solution.latest_offer_at),
    }
    return cast(Outlook, {**origin, **solved.table.view()})
