"""A request's body: bounded in size and time, and JSON."""

import asyncio
from codecs import BOM_UTF8
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from starlette.requests import ClientDisconnect
from starlette.types import Receive

from worthit.api.problems import ProblemError

KIB, MIB = 2**10, 2**20
MAX_BYTES = 64 * KIB
MAX_BYTES_BY_PATH = {f"/{call}/batch": 4 * MIB for call in ("propose", "complete", "idle")}
MAX_BYTES_BY_PATH["/backup"] = 256 * MIB
LONGEST_SILENCE_S = 30
BYTES_HELD_BY_KIND = 32 * MIB
BYTES_HELD_BY_TOKEN = 4 * MIB

Body = bytes | bytearray


class Intake:
    """Bounds the large bodies that a worker holds at once.

    Tokens, operators and imports each have their own room, so that none crowds out another.
    """

    def __init__(self) -> None:
        self._held: Counter[tuple[str, str | None]] = Counter()

    @contextmanager
    def room(self, path: str, headers: dict[bytes, bytes], agent_id: str | None) -> Iterator[None]:
        """For a request to one of `MAX_BYTES_BY_PATH`, until it is answered."""
        limit = MAX_BYTES_BY_PATH[path]
        size = limit if b"transfer-encoding" in headers else _declared_size(headers, limit)
        kind = "import" if path == "/backup" else "operator" if agent_id is None else "token"
        claims: Counter[tuple[str, str | None]] = Counter()
        if size > MAX_BYTES:
            if agent_id is not None:
                self._check((kind, agent_id), size, BYTES_HELD_BY_TOKEN, status=429)
            self._check((kind, None), size, BYTES_HELD_BY_KIND, status=503)
            claims.update({(kind, agent_id): size, (kind, None): size})
        self._held += claims
        try:
            yield
        finally:
            self._held -= claims

    def _check(self, holder: tuple[str, str | None], size: int, most: int, status: int) -> None:
        if self._held[holder] and self._held[holder] + size > most:
            detail = "too many large requests are under way; try again"
            raise ProblemError(status, detail, headers={"retry-after": "1"})


async def read_body(headers: dict[bytes, bytes], receive: Receive, limit: int = MAX_BYTES) -> Body:
    _declared_size(headers, limit)
    message = await receive()
    body: Body = message.get("body", b"")
    if message.get("more_body"):
        body = await _read_on(bytearray(body), receive, limit)
    elif message["type"] == "http.disconnect":
        raise ClientDisconnect
    if len(body) > limit:
        raise _too_large(limit)
    # A page of another site can send any other type without asking first.
    media_type = headers.get(b"content-type", b"")
    if body and media_type.partition(b";")[0].strip().lower() != b"application/json":
        raise ProblemError(415, "send the header Content-Type: application/json", "Content-Type")
    return body[len(BOM_UTF8) :] if body.startswith(BOM_UTF8) else body


def _declared_size(headers: dict[bytes, bytes], limit: int) -> int:
    if (size := int(headers.get(b"content-length", 0))) > limit:
        raise _too_large(limit)
    return size


async def _read_on(body: bytearray, receive: Receive, limit: int) -> bytearray:
    while len(body) <= limit:
        try:
            message = await asyncio.wait_for(receive(), LONGEST_SILENCE_S)
        except TimeoutError:
            raise ProblemError(408, "the rest of the body did not come") from None
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        body += message["body"]
        if not message.get("more_body"):
            break
    return body


def _too_large(limit: int) -> ProblemError:
    return ProblemError(413, f"the body may have at most {limit:,} bytes on this route")
