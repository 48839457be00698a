"""A request's body: bounded in size and time, and JSON."""

import asyncio
from codecs import BOM_UTF8

from starlette.requests import ClientDisconnect
from starlette.types import Receive

from worthit.api.problems import ProblemError

KIB, MIB = 2**10, 2**20
MAX_BYTES = 64 * KIB
MAX_BYTES_BY_PATH = {"/propose/batch": 4 * MIB, "/complete/batch": 4 * MIB, "/backup": 256 * MIB}
LONGEST_SILENCE_S = 30


async def read_body(path: str, headers: dict[bytes, bytes], receive: Receive) -> bytes:
    limit = MAX_BYTES_BY_PATH.get(path, MAX_BYTES)
    if int(headers.get(b"content-length", 0)) > limit:
        raise _too_large(limit)
    message = await receive()
    body: bytes = message.get("body", b"")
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
    return body.removeprefix(BOM_UTF8)


async def _read_on(body: bytearray, receive: Receive, limit: int) -> bytes:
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
    return bytes(body)


def _too_large(limit: int) -> ProblemError:
    return ProblemError(413, f"the body may have at most {limit:,} bytes on this route")
