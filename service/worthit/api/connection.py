"""One HTTP connection. Under httptools, uvicorn bounds nothing that comes before a body."""

import asyncio
from typing import cast

from uvicorn.protocols.http.httptools_impl import STATUS_LINE, HttpToolsProtocol

from worthit.api.body import KIB, LONGEST_SILENCE_S
from worthit.api.problems import ProblemError

MAX_HEAD_BYTES = 64 * KIB
MAX_PIPELINED = 1000
# Closing while the caller still sends would reset the connection, and lose the refusal.
LINGER_S = 2.0


class _JoinedWrites:
    """Sends an answer's head with the start of its body. Uvicorn makes a system call for each."""

    __slots__ = ("_head", "_transport")

    def __init__(self, transport: asyncio.Transport) -> None:
        self._transport = transport
        self._head: bytes | None = None

    def write(self, data: bytes) -> None:
        if self._head is None:
            self._head = data
        else:
            self._transport.write(self._head + data)
            self._head = b""

    def close(self) -> None:
        self._transport.close()


class Connection(HttpToolsProtocol):
    _framing_bytes = 0
    """Taken in since the parser last gave a head or a piece of a body. So trailers count too."""
    _head_is_whole = False
    _is_refused = False
    _timer: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        # A pool may open a connection long before it has a request.
        self.timeout_keep_alive_task = self.loop.call_later(
            self.timeout_keep_alive, transport.close
        )

    def connection_lost(self, exc: Exception | None) -> None:
        self._stop_timer()
        self._unset_keepalive_if_required()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        while data and not self._is_refused and not self.transport.is_closing():
            room = MAX_HEAD_BYTES - self._framing_bytes
            if not room:
                self._refuse(431, f"the URL and headers may have at most {MAX_HEAD_BYTES:,} bytes")
                return
            piece, data = data[:room], data[room:]
            self._framing_bytes += len(piece)
            super().data_received(piece)
            if len(self.pipeline) > MAX_PIPELINED:
                self.transport.abort()
        if not self._head_is_whole and self._timer is None:
            self._timer = self.loop.call_later(
                LONGEST_SILENCE_S, self._refuse, 408, "the rest of the headers did not come"
            )

    def on_message_begin(self) -> None:
        self._head_is_whole = False
        super().on_message_begin()

    def on_headers_complete(self) -> None:
        self._framing_bytes, self._head_is_whole = 0, True
        self._stop_timer()
        super().on_headers_complete()
        # A head may be all that is sent for a while: "100 Continue", or the answer to a HEAD.
        began = self.cycle is not None and self.cycle.scope is self.scope
        if began and self.scope["method"] == "POST" and not self.expect_100_continue:
            self.cycle.transport = cast("asyncio.Transport", _JoinedWrites(self.transport))

    def on_body(self, body: bytes) -> None:
        self._framing_bytes = 0
        super().on_body(body)

    def _refuse(self, status: int, detail: str) -> None:
        self._is_refused = True
        self._stop_timer()
        if self.cycle is not None and not self.cycle.response_complete:
            # The refusal would pass for the answer to the request under way.
            self.transport.close()
            return
        response = ProblemError(status, detail, headers={"connection": "close"}).response
        head = b"".join(b"%s: %s\r\n" % header for header in response.raw_headers)
        self.transport.write(STATUS_LINE[status] + head + b"\r\n" + response.body)
        self._timer = self.loop.call_later(LINGER_S, self.transport.close)

    def _stop_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None
