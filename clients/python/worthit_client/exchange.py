"""The tries of one call, under one deadline. No I/O: both clients run this."""

import random
import time
from typing import Generic

import httpx

from worthit_client.calls import Call, T
from worthit_client.errors import InvalidRequestError, UnavailableError, WorthitError, error_from
from worthit_client.offline.signal import Signal
from worthit_client.wire import Json, encode, given

FIRST_PAUSE_S = 0.02
LONGEST_PAUSE_S = 1.0
RETRIED_STATUSES = frozenset({502, 503, 504})
# A proxy may well refuse a key, a large body or a flood on the service's behalf.
PROXY_STATUSES = frozenset({401, 403, 413, 429})


class Deadline:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.began_at = time.monotonic()
        self.ends_at = self.began_at + seconds

    @property
    def remaining_s(self) -> float:
        # A timeout of zero would make a socket non-blocking.
        return max(self.ends_at - time.monotonic(), 0.001)


class Exchange(Generic[T]):
    """Send `request()`, pass on what happened, and stop when `pause_s()` is None.

    Every route is safe to repeat: offers and reports are deduplicated on their task id.
    """

    def __init__(
        self,
        call: Call[T],
        http: httpx.Client | httpx.AsyncClient,
        deadline: Deadline,
        signal: Signal,
    ) -> None:
        self._call = call
        self._http = http
        self._content = None if call.body is None else encode(call.body)
        self._deadline = deadline
        self._signal = signal
        self._backoff_s = FIRST_PAUSE_S
        self._response: httpx.Response | None = None
        self._failure = "no time was left"

    def request(self) -> httpx.Request:
        resource = self._call.resource
        return self._http.build_request(
            self._call.method,
            resource.path,
            params=given(resource.query) or None,
            content=self._content,
            headers={"content-type": "application/json"} if self._content else None,
            timeout=self._deadline.remaining_s,
        )

    def answered(self, response: httpx.Response) -> None:
        self._response = response

    def failed(self, error: Exception) -> None:
        self._response = None
        self._failure = str(error) or type(error).__name__

    def pause_s(self) -> float | None:
        """How long to wait before the next try, or None if there is none."""
        response, remaining_s = self._response, self._deadline.remaining_s
        if response is not None and response.status_code not in RETRIED_STATUSES:
            self._signal.heard()
            return None
        # Jitter keeps a fleet of phones from returning all at once.
        pause_s = random.uniform(self._backoff_s / 2, self._backoff_s)
        self._backoff_s = min(2 * self._backoff_s, LONGEST_PAUSE_S)
        if response is not None and response.headers.get("retry-after", "").isdecimal():
            pause_s += min(float(response.headers["retry-after"]), remaining_s / 2)
        if self._call.is_retried and pause_s < remaining_s:
            return pause_s
        self._signal.missed(self._deadline.began_at, self._deadline.seconds)
        return None

    def result(self) -> T:
        response = self._response
        if response is None:
            raise UnavailableError(
                f"no answer from {self._url} in {self._deadline.seconds:g} s: {self._failure}"
            )
        if response.status_code != self._call.status:
            raise self._error(response)
        try:
            return self._call.read(response.json() if response.content else None)
        except (ValueError, KeyError, TypeError) as error:
            # A captive portal, say, answers 200 with a page of its own.
            raise self._stranger(response) from error

    @property
    def _url(self) -> httpx.URL:
        return self._http.base_url.copy_with(userinfo=b"")

    def _error(self, response: httpx.Response) -> WorthitError:
        status, problem = response.status_code, _problem(response)
        is_refusal = problem is not None or status in PROXY_STATUSES or status >= 500
        # Every call uses its route's own method, so a 405 comes from somewhere else.
        if status < 400 or status == 405 or not is_refusal:
            return self._stranger(response)
        if problem is None:
            return error_from(status, {"detail": f"HTTP {status} from {response.url.path}"})
        # Only a 404 that names a field says that an agent, group or task is unknown.
        if status == 404 and not problem.get("field"):
            return InvalidRequestError(f"url: there is no route {response.url.path}", status, "url")
        return error_from(status, problem)

    def _stranger(self, response: httpx.Response) -> UnavailableError:
        message = f"{self._url} did not answer as worthit does: HTTP {response.status_code}"
        if "location" in response.headers:
            message += f", pointing to {response.headers['location']}"
        return UnavailableError(message, response.status_code)


def _problem(response: httpx.Response) -> Json | None:
    try:
        problem = response.json()
    except ValueError:
        return None
    return problem if isinstance(problem, dict) and isinstance(problem.get("detail"), str) else None
