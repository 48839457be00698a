"""Types that several bodies share."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import Annotated, Any, TypeVar, overload

from pydantic import (
    Field,
    GetCoreSchemaHandler,
    GetPydanticSchema,
    PlainValidator,
    ValidationError,
    WithJsonSchema,
    WrapValidator,
)
from pydantic_core import core_schema
from typing_extensions import TypedDict

from worthit.agent.places import cell_of, centre_of
from worthit.agent.warnings import WarningCode
from worthit.api.problems import Problem
from worthit.learners import base
from worthit.learners.quantities import LARGEST, MAX_FEATURES, MAX_LABEL, Checked, FeatureName

T = TypeVar("T")

MAX_BATCH_ITEMS = 1000

RFC_3339 = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)", re.IGNORECASE)
YEARS = range(1900, 2200)
DATE_TIME = WithJsonSchema({"type": "string", "format": "date-time"})


def _unix_time(text: object) -> float:
    if not isinstance(text, str) or not RFC_3339.fullmatch(text):
        raise ValueError("should be an RFC 3339 time with its offset, as 2026-03-01T18:30:00Z")
    moment = datetime.fromisoformat(text.upper())
    if moment.year not in YEARS:
        raise ValueError(f"should lie in the years {YEARS[0]} to {YEARS[-1]}")
    return moment.timestamp()


def time_text(unix_time: float) -> str:
    return datetime.fromtimestamp(unix_time, UTC).isoformat().replace("+00:00", "Z")


UnixTime = Annotated[float, PlainValidator(_unix_time), DATE_TIME]
TimeText = Annotated[str, DATE_TIME]
Warnings = Annotated[
    Sequence[str],
    Field(description=f"What looks wrong in the agent's calls: {', '.join(WarningCode)}."),
]

_NUMBER_OR_LABEL = core_schema.union_schema(
    [
        core_schema.float_schema(ge=-LARGEST, le=LARGEST, allow_inf_nan=False, strict=True),
        core_schema.str_schema(max_length=MAX_LABEL, strict=True),
        core_schema.bool_schema(strict=True),
    ],
    custom_error_type="feature",
    custom_error_message=(
        f"should be a number within ±1e12, a boolean, or a label of at most {MAX_LABEL} characters"
    ),
)
Features = Annotated[
    dict[
        FeatureName,
        Annotated[float | str | bool, GetPydanticSchema(lambda *_: _NUMBER_OR_LABEL)] | None,
    ],
    Field(max_length=MAX_FEATURES),
]


class Point(Checked):
    """Only its cell of the H3 grid is kept, which is about a kilometre across."""

    lat: Annotated[float, Field(ge=-90, le=90)]
    lon: Annotated[float, Field(ge=-180, le=180)]


class Centre(TypedDict):
    """The centre of the cell that a point fell in."""

    lat: float
    lon: float


def _one_error(source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
    return core_schema.custom_error_schema(
        handler(source),
        "place",
        custom_error_message=(
            f"should be a label of 1 to {MAX_LABEL} characters, or a point such as"
            ' {"lat": 41.88, "lon": -87.63}'
        ),
    )


Place = Annotated[
    Annotated[str, Field(min_length=1, max_length=MAX_LABEL)] | Point, GetPydanticSchema(_one_error)
]


@overload
def place_of(given: str | Point) -> base.Place: ...
@overload
def place_of(given: str | Point | None) -> base.Place | None: ...
def place_of(given: str | Point | None) -> base.Place | None:
    return given if given is None or isinstance(given, str) else cell_of(given.lat, given.lon)


@overload
def place_text(place: base.Place) -> str | Centre: ...
@overload
def place_text(place: base.Place | None) -> str | Centre | None: ...
def place_text(place: base.Place | None) -> str | Centre | None:
    if not isinstance(place, int):
        return place
    lat, lon = centre_of(place)
    return {"lat": lat, "lon": lon}


def _keep_error(item: object, validate: Callable[[object], Any]) -> Any:
    try:
        return validate(item)
    except ValidationError as error:
        # The traceback would tie it into a cycle, which keeps every cause until a collection.
        return error.with_traceback(None)


Items = Annotated[list[Annotated[T, WrapValidator(_keep_error)]], Field(max_length=MAX_BATCH_ITEMS)]
"""A batch. An item that is not valid becomes its `ValidationError`, and spoils no other."""


class FailedItem(TypedDict):
    """An item of a batch that was refused."""

    error: Problem
