"""An idle agent's question, and the answer to it."""

from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError
from typing_extensions import TypedDict

from worthit.api.schemas.fields import Centre, FailedItem, Items, Place
from worthit.api.schemas.tasks import Standing
from worthit.learners.quantities import Checked, NonNegative, Seconds

MAX_MOVES = 300

A_QUESTION = {"agent_id": "driver-7", "place": "station"}


class Move(Checked):
    """A drive that the agent could make, by the app's own map."""

    to: Place
    duration_s: Seconds
    distance: NonNegative | None = None


class Idle(Standing):
    """The agent is at `place` with nothing to do. Call then, and about every five minutes."""

    model_config = ConfigDict(json_schema_extra={"examples": [A_QUESTION]})  # type: ignore[list-item]

    moves: Annotated[list[Move], Field(max_length=MAX_MOVES)] | None = None
    """Only these are weighed. When absent, travel times come from what the group has driven."""
    off_duty: bool = False
    """Start a pause, which the next offer or call to this route ends."""

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if self.moves and self.place is None:
            raise PydanticCustomError("place", "required with moves", {"field": "place"})
        return self


class Option(TypedDict):
    """Another place to wait in."""

    to: str | Centre
    gain: Annotated[float, Field(description="Over staying, after the drive. It may be negative.")]
    duration_s: float
    distance: float | None
    expected_wait_s: float | None


class Guidance(TypedDict):
    """Where to wait."""

    decision: Annotated[str, Field(description="`stay`, `move` or `go_home`. More may follow.")]
    to: Annotated[str | Centre | None, Field(description="Null for `stay`.")]
    gain: Annotated[float, Field(description="Of a `move`, over waiting here for the next offer.")]
    expected_wait_s: Annotated[
        float | None, Field(description="For the next offer, once the agent is at that place.")
    ]
    options: Annotated[list[Option], Field(description="The best few other places, best first.")]
    shadow: Annotated[bool, Field(description="Today is a shadow day: do not show this advice.")]


class Idles(Checked):
    items: Annotated[Items[Idle], Field(examples=[[A_QUESTION]])]


class Guidances(TypedDict):
    items: list[Guidance | FailedItem]
