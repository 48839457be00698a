"""One HTTP connection: from the callbacks of httptools' parser to exchanges, served in order.

uvicorn's own protocol bounds nothing that comes before a body. It also makes a task, an event and a
timer for each request, which together cost about as much as a decision. Here a connection has one
task and one timer.
"""

import asyncio
import logging
import math
from collections import deque
from functools import lru_cache
from typing import Any, cast

import httptools
from uvicorn import Config
from uvicorn.protocols.http.flow_control import FlowControl
from uvicorn.protocols.http.httptools_impl import STATUS_LINE
from uvicorn.protocols.utils import get_local_addr, get_remote_addr
from uvicorn.server import ServerState

from worthit.api.body import KIB, LONGEST_SILENCE_S
from worthit.api.exchange import Exchange
from worthit.api.problems import ProblemError

logger = logging.getLogger("worthit")

MAX_HEAD_BYTES = 64 * KIB
MAX_PIPELINED = 1000
# Closing while the caller still sends would reset the connection, and lose the refusal.
LINGER_S = 2.0


class Connection(asyncio.Protocol):
    def __init__(
        self,
        config: Config,
        server_state: ServerState,
        app_state: dict[str, Any],
        _loop: asyncio.AbstractEventLoop | None = None,
    ) -> None:
        self._app, self._keep_alive_s = config.loaded_app, config.timeout_keep_alive
        self._server, self._app_state = server_state, app_state
        self._loop = _loop or asyncio.get_running_loop()
        self._exchanges: deque[Exchange] = deque()
        """Those not yet answered."""
        self._reading: Exchange | None = None
        """The one whose body is coming."""
        self._next = self._loop.create_future()
        self._framing_bytes = 0
        """Taken in since the parser last gave a head or a piece of a body. So trailers count."""
        self._is_in_head = self._is_head_timed = self._is_refused = False
        self._timer: asyncio.TimerHandle | None = None
        self._due_at = self._timer_at = math.inf

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport = cast("asyncio.Transport", transport)
        self._flow = FlowControl(transport)
        self._parser = _new_parser(self)
        self._scope = {
            "type": "http",
            "asgi": {"version": "3.0", "spec_version": "2.3"},
            "scheme": "http",
            "server": get_local_addr(transport),
            "client": get_remote_addr(transport),
            "root_path": "",
            "state": self._app_state,
        }
        self._server.connections.add(self)  # type: ignore[arg-type]
        task = self._loop.create_task(self._serve())
        self._server.tasks.add(task)
        task.add_done_callback(self._server.tasks.discard)

    def connection_lost(self, exc: Exception | None) -> None:
        self._server.connections.discard(self)
        del self._parser
        if self._timer is not None:
            self._timer.cancel()
        for exchange in self._exchanges:
            exchange.is_over = True
            exchange.wake()
        self._flow.resume_writing()
        if not self._next.done():
            self._next.set_result(None)

    def pause_writing(self) -> None:
        self._flow.pause_writing()

    def resume_writing(self) -> None:
        self._flow.resume_writing()

    def shutdown(self) -> None:
        """uvicorn calls this when the worker is told to stop."""
        if self._exchanges:
            self._exchanges[0].keeps_alive = False
        else:
            self._transport.close()

    def data_received(self, data: bytes) -> None:
        while data and not self._is_refused:
            if not (room := MAX_HEAD_BYTES - self._framing_bytes):
                detail = f"the URL and headers may have at most {MAX_HEAD_BYTES:,} bytes"
                return self._refuse(431, detail)
            piece, data = data[:room], data[room:]
            self._framing_bytes += len(piece)
            try:
                self._parser.feed_data(piece)
            except httptools.HttpParserUpgrade as upgrade:
                data = self._head_without_upgrade() + piece[upgrade.args[0] :] + data
                self._parser, self._framing_bytes = _new_parser(self), 0
            except httptools.HttpParserError:
                return self._refuse(400, "the request is not valid HTTP/1.1", self._reading)
            if len(self._exchanges) > MAX_PIPELINED:
                return self._transport.abort()
        if self._is_in_head and not self._is_head_timed:
            self._is_head_timed = True
            self._allow(LONGEST_SILENCE_S)
        if self._exchanges:
            self._exchanges[0].wake()
        return None

    def on_message_begin(self) -> None:
        self._url, self._is_in_head, self._awaits_leave = b"", True, False
        self._headers: list[tuple[bytes, bytes]] = []

    def on_url(self, piece: bytes) -> None:
        self._url += piece

    def on_header(self, name: bytes, value: bytes) -> None:
        if self._is_in_head:
            self._headers.append((name := name.lower(), value := value.rstrip(b" \t")))
            if name == b"expect":
                self._awaits_leave = value.lower() == b"100-continue"

    def on_headers_complete(self) -> None:
        parser = self._parser
        method, version = parser.get_method().decode(), parser.get_http_version()
        scope: dict[str, Any] = self._scope.copy()
        scope["path"], scope["raw_path"], scope["query_string"] = _parts_of(self._url)
        scope["method"], scope["http_version"], scope["headers"] = method, version, self._headers
        if parser.should_upgrade():
            if method == "CONNECT":
                raise ValueError("this is no proxy")
            return
        self._framing_bytes, self._due_at = 0, math.inf
        self._is_in_head = self._is_head_timed = False
        keeps_alive = version != "1.0" and parser.should_keep_alive()
        self._reading = Exchange(
            scope, self._transport, self._flow, self._server, keeps_alive, self._awaits_leave
        )
        if self._exchanges:
            self._flow.pause_reading()
        elif not self._next.done():
            self._next.set_result(None)
        self._exchanges.append(self._reading)

    def on_body(self, piece: bytes) -> None:
        assert self._reading is not None
        self._framing_bytes = 0
        self._reading.take(piece)

    def on_message_complete(self) -> None:
        if self._reading is not None:
            self._reading.is_whole, self._reading.awaits_leave = True, False
            self._reading = None

    async def _serve(self) -> None:
        exchanges, flow, transport = self._exchanges, self._flow, self._transport
        try:
            while not transport.is_closing():
                if not exchanges:
                    flow.resume_reading()
                    if not (self._is_head_timed or self._is_refused):
                        self._allow(self._keep_alive_s)
                    self._next = self._loop.create_future()
                    await self._next
                elif flow.write_paused:
                    await flow.drain()
                else:
                    exchange = exchanges[0]
                    await self._app(exchange.scope, exchange.receive, exchange.send)
                    if not (exchange.is_over and exchange.keeps_alive):
                        break
                    exchanges.popleft()
                    if exchanges:
                        # Requests that never wait must not have the worker to themselves.
                        await asyncio.sleep(0)
        except Exception:
            logger.exception("a request failed outside the gateway")
        finally:
            transport.close()

    def _head_without_upgrade(self) -> bytes:
        """Java's client offers HTTP/2 with every request. The parser then skips the body."""
        method, version = self._parser.get_method(), self._parser.get_http_version().encode()
        lines = [b"%s: %s\r\n" % pair for pair in self._headers if pair[0] != b"upgrade"]
        return b"%s %s HTTP/%s\r\n%s\r\n" % (method, self._url, version, b"".join(lines))

    def _refuse(self, status: int, detail: str, in_place_of: Exchange | None = None) -> None:
        self._is_refused = True
        if any(exchange is not in_place_of for exchange in self._exchanges):
            # The refusal would pass for the answer to the request under way.
            return self._transport.close()
        response = ProblemError(status, detail, headers={"connection": "close"}).response
        head = b"".join(b"%s: %s\r\n" % header for header in response.raw_headers)
        self._transport.write(STATUS_LINE[status] + head + b"\r\n" + response.body)
        return self._transport.close() if in_place_of else self._allow(LINGER_S)

    def _allow(self, seconds: float) -> None:
        """How long the caller may now take. A timer that is early looks again."""
        self._due_at = self._loop.time() + seconds
        if self._due_at < self._timer_at:
            if self._timer is not None:
                self._timer.cancel()
            self._timer, self._timer_at = self._loop.call_later(seconds, self._look), self._due_at

    def _look(self) -> None:
        was_last, self._timer_at = self._due_at <= self._timer_at, math.inf
        if not was_last:
            self._allow(max(self._due_at - self._loop.time(), 0))
        elif self._is_in_head and not self._is_refused:
            self._refuse(408, "the rest of the headers did not come")
        else:
            self._transport.close()


def _new_parser(connection: Connection) -> httptools.HttpRequestParser:
    parser = httptools.HttpRequestParser(connection)
    # A request that asks to close is answered, whatever follows it.
    parser.set_dangerous_leniencies(lenient_data_after_close=True)
    return parser


@lru_cache(maxsize=32)
def _parts_of(url: bytes) -> tuple[str, bytes, bytes]:
    """The path stays percent-encoded, as the gateway wants it."""
    parts = httptools.parse_url(url)
    return parts.path.decode("ascii"), parts.path, parts.query or b""
