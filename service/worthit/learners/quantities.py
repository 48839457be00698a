"""The units and ranges of every number that comes in.

The bounds lie far outside real use. They keep squares and sums finite at any age.
"""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

SHORTEST_MEAN_WAIT_S = 1e-9
"""Waits of zero are allowed, and must not make the offer rate infinite."""
HOUR_S = 3600.0
LONGEST_S = 1e9
LARGEST = 1e12
MAX_FEATURES = 32
MAX_FEATURE_NAME = 64
MAX_LABEL = 200

Seconds = Annotated[float, Field(ge=0, le=LONGEST_S)]
Money = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST)]
FeatureName = Annotated[str, Field(min_length=1, max_length=MAX_FEATURE_NAME)]
Label = Annotated[str, Field(max_length=MAX_LABEL)]


def as_label(value: str | bool) -> str:
    """A boolean is one of two labels."""
    return value if isinstance(value, str) else str(value).lower()


class Checked(BaseModel):
    """Input from outside: no unknown field, no NaN, and no boolean or text for a number."""

    model_config = ConfigDict(
        extra="forbid",
        strict=True,
        allow_inf_nan=False,
        frozen=True,
        use_attribute_docstrings=True,
    )
