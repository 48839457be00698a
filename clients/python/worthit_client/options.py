"""What the two clients share: their options, checked before a fallback can hide a mistake."""

from typing import get_args

from worthit_client.errors import InvalidRequestError
from worthit_client.models import Fallback

DEFAULT_URL = "http://127.0.0.1:8000"
DEFAULT_DEADLINE_S = 3.0


def check_options(url: str, deadline_s: float, fallback: Fallback | None) -> None:
    if not url.lower().startswith(("http://", "https://")):
        raise InvalidRequestError("url: should start with http:// or https://", field="url")
    if not deadline_s > 0:
        raise InvalidRequestError("deadline_s: should be more than 0", field="deadline_s")
    if fallback not in (None, *get_args(Fallback)):
        raise InvalidRequestError(
            'fallback: should be "threshold", "accept" or "reject"', field="fallback"
        )


def authorization(key: str | None) -> dict[str, str]:
    # A key that was read from a file ends in a line break.
    key = (key or "").strip()
    if not (key.isascii() and key.isprintable()):
        raise InvalidRequestError("key: should be printable ASCII", field="key")
    return {"authorization": f"Bearer {key}"} if key else {}
