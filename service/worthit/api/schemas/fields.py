"""Types that several bodies share."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Annotated, Any, TypeVar

from pydantic import (
    Field,
    GetPydanticSchema,
    PlainValidator,
    ValidationError,
    WithJsonSchema,
    WrapValidator,
)
from pydantic_core import core_schema
from typing_extensions import TypedDict

from worthit.api.problems import Problem
from worthit.learners.quantities import LARGEST

T = TypeVar("T")

MAX_BATCH_ITEMS = 1000
MAX_FEATURES = 32
MAX_FEATURE_NAME = 64
MAX_LABEL = 200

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

_NUMBER_OR_LABEL = core_schema.union_schema(
    [
        core_schema.float_schema(ge=-LARGEST, le=LARGEST, allow_inf_nan=False, strict=True),
        core_schema.str_schema(max_length=MAX_LABEL, strict=True),
    ],
    custom_error_type="feature",
    custom_error_message=(
        f"should be a number within ±1e12, or a label of at most {MAX_LABEL} characters;"
        ' send true and false as labels, such as "yes" and "no"'
    ),
)
Features = Annotated[
    dict[
        Annotated[str, Field(min_length=1, max_length=MAX_FEATURE_NAME)],
        Annotated[float | str, GetPydanticSchema(lambda *_: _NUMBER_OR_LABEL)] | None,
    ],
    Field(max_length=MAX_FEATURES),
]


def _keep_error(item: object, validate: Callable[[object], Any]) -> Any:
    try:
        return validate(item)
    except ValidationError as error:
        return error


Items = Annotated[list[Annotated[T, WrapValidator(_keep_error)]], Field(max_length=MAX_BATCH_ITEMS)]
"""A batch. An item that is not valid becomes its `ValidationError`, and spoils no other."""


class FailedItem(TypedDict):
    """An item of a batch that was refused."""

    error: Problem
