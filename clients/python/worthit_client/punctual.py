"""A blocking request that ends at its deadline.

httpx times each phase and each chunk, and a name lookup not at all, so an answer that trickles
in could outlast any timeout. The request therefore runs in a thread that the caller can leave.
"""

import contextvars
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import closing
from typing import cast

import httpx

from worthit_client.exchange import Deadline


def send(http: httpx.Client, request: httpx.Request, deadline: Deadline) -> httpx.Response:
    """The whole response, or `TimeoutError`."""
    outcome: Future[httpx.Response] = Future()

    def fetch() -> None:
        try:
            with closing(http.send(request, stream=True)) as response:
                response.stream = _Until(deadline, cast(httpx.SyncByteStream, response.stream))
                response.read()
            outcome.set_result(response)
        except BaseException as error:
            outcome.set_exception(error)

    try:
        threading.Thread(target=contextvars.copy_context().run, args=[fetch], daemon=True).start()
    except RuntimeError:
        # No thread can start while the interpreter exits, which is when a last report may be sent.
        fetch()
    return outcome.result(deadline.remaining_s)


class _Until(httpx.SyncByteStream):
    """Lets a thread that was left behind give up its connection."""

    def __init__(self, deadline: Deadline, stream: httpx.SyncByteStream) -> None:
        self._deadline = deadline
        self._stream = stream

    def __iter__(self) -> Iterator[bytes]:
        for chunk in self._stream:
            yield chunk
            if time.monotonic() > self._deadline.ends_at:
                raise TimeoutError

    def close(self) -> None:
        self._stream.close()
