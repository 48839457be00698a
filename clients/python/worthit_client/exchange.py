"""The tries of one call, under one deadline. No I/O: both clients run this."""

import json
import random
import time
from collections.abc import Mapping
from datetime import datetime
from typing import Any, Generic, SupportsFloat
from uuid import UUID

import httpx

from worthit_client.calls import Call, T
from worthit_client.errors import InvalidRequestError, UnavailableError, WorthitError, error_from

FIRST_PAUSE_S = 0.02
LONGEST_PAUSE_S = 1.0
RETRIED_STATUSES = frozenset({502, 503, 504})


class Exchange(Generic[T]):
    """Send `request()`, pass on what happened, and stop when `pause_s()` is None.

    Every route is safe to repeat: offers and reports are deduplicated on their task id.
    """

    def __init__(self, call: Call[T], http: httpx.Client | httpx.AsyncClient, deadline_s: float):
        self._call = call
        self._http = http
        self._content = None if call.body is None else _encode(call.body)
        self._deadline_s = deadline_s
        self._ends_at = time.monotonic() + deadline_s
        self._backoff_s = FIRST_PAUSE_S
        self._response: httpx.Response | None = None
        self._failure = "no time was left"

    @property
    def remaining_s(self) -> float:
        return max(self._ends_at - time.monotonic(), 0.001)

    def request(self) -> httpx.Request:
        query = {key: value for key, value in (self._call.query or {}).items() if value is not None}
        return self._http.build_request(
            self._call.method,
            self._call.path,
            params=query or None,
            content=self._content,
            headers={"content-type": "application/json"} if self._content else None,
            timeout=self.remaining_s,
        )

    def answered(self, response: httpx.Response) -> None:
        self._response = response

    def failed(self, error: Exception) -> None:
        self._response = None
        self._failure = str(error) or type(error).__name__

    def pause_s(self) -> float | None:
        """How long to wait before the next try, or None if there is none."""
        response = self._response
        if response is not None and response.status_code not in RETRIED_STATUSES:
            return None
        # Jitter keeps a fleet of phones from returning all at once.
        pause_s = random.uniform(self._backoff_s / 2, self._backoff_s)
        self._backoff_s = min(2 * self._backoff_s, LONGEST_PAUSE_S)
        if response is not None and response.headers.get("retry-after", "").isdecimal():
            pause_s += min(float(response.headers["retry-after"]), self.remaining_s / 2)
        return pause_s if pause_s < self.remaining_s else None

    def result(self) -> T:
        try:
            return self._read()
        except WorthitError as error:
            instead = (self._call.instead_of or {}).get(type(error))
            if instead is None:
                raise
            return instead()

    def _read(self) -> T:
        response, url = self._response, self._http.base_url.copy_with(userinfo=b"")
        if response is None:
            raise UnavailableError(
                f"no answer from {url} in {self._deadline_s:g} s: {self._failure}"
            )
        if response.is_error:
            raise error_from(response.status_code, _problem(response))
        try:
            return self._call.read(response.json() if response.content else None)
        except (ValueError, KeyError, TypeError) as error:
            # A captive portal, say, answers 200 with a page of its own.
            raise UnavailableError(f"{url} did not answer as worthit does") from error


def _problem(response: httpx.Response) -> Mapping[str, Any]:
    try:
        problem = response.json()
    except ValueError:
        problem = None
    if isinstance(problem, dict) and isinstance(problem.get("detail"), str):
        return problem
    return {"detail": f"HTTP {response.status_code} from {response.url.path}"}


def _encode(body: object) -> bytes:
    # NaN goes out as it is, so that the service's refusal names the field.
    return json.dumps(body, default=_plain, separators=(",", ":")).encode()


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, UUID):
        return str(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, SupportsFloat):
        return float(value)
    raise InvalidRequestError(f"a {type(value).__name__} cannot be sent as JSON")
