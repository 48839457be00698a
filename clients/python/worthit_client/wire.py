"""Python values as the JSON that the service takes."""

import json
from collections.abc import Mapping
from datetime import datetime
from numbers import Integral
from typing import Any, SupportsFloat
from uuid import UUID

from worthit_client.errors import InvalidRequestError

Json = dict[str, Any]


def given(fields: Mapping[str, Any]) -> Json:
    return {name: value for name, value in fields.items() if value is not None}


def encode(body: object) -> str:
    # NaN goes out as it is, so that the service's refusal names the field.
    return json.dumps(body, default=_plain, separators=(",", ":"))


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, UUID):
        return str(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, SupportsFloat):
        return float(value)
    raise InvalidRequestError(f"a {type(value).__name__} cannot be sent as JSON")
