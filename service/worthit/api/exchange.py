"""One request and its response, as the `receive` and `send` of ASGI."""

import asyncio

from starlette.types import Message, Scope
from uvicorn.protocols.http.flow_control import FlowControl
from uvicorn.protocols.http.httptools_impl import STATUS_LINE
from uvicorn.server import ServerState

UNREAD_BYTES = 2**16
"""Beyond this, nothing more is read until the application asks for it."""
WITHOUT_BODY = (204, 304)


class Exchange:
    __slots__ = (
        "_flow",
        "_head",
        "_is_chunked",
        "_is_read",
        "_reader",
        "_server",
        "_transport",
        "_unread",
        "_unread_bytes",
        "awaits_leave",
        "is_over",
        "is_whole",
        "keeps_alive",
        "scope",
    )

    def __init__(
        self,
        scope: Scope,
        transport: asyncio.Transport,
        flow: FlowControl,
        server: ServerState,
        keeps_alive: bool,
        awaits_leave: bool,
    ) -> None:
        self.scope, self._transport, self._flow, self._server = scope, transport, flow, server
        self.keeps_alive = keeps_alive
        self.awaits_leave = awaits_leave
        """The caller sends its body only after a "100 Continue"."""
        self.is_whole = self._is_read = self._is_chunked = False
        self.is_over = False
        """It is answered, or the caller has left."""
        self._head = b""
        self._unread: list[bytes] = []
        self._unread_bytes = 0
        self._reader: asyncio.Future[None] | None = None

    def take(self, piece: bytes) -> None:
        """A piece of the body. What comes after the answer is dropped."""
        if not self.is_over:
            self._unread.append(piece)
            self._unread_bytes += len(piece)
            if self._unread_bytes > UNREAD_BYTES:
                self._flow.pause_reading()

    def wake(self) -> None:
        if self._reader is not None and not self._reader.done():
            self._reader.set_result(None)

    async def receive(self) -> Message:
        if self.awaits_leave and not self.is_over:
            self.awaits_leave = False
            self._transport.write(b"HTTP/1.1 100 Continue\r\n\r\n")
        while not (self.is_over or self._unread or self.is_whole != self._is_read):
            if not self.is_whole:
                self._flow.resume_reading()
            self._reader = asyncio.get_running_loop().create_future()
            await self._reader
        if self.is_over:
            return {"type": "http.disconnect"}
        body, self._is_read = b"".join(self._unread), self.is_whole
        self._unread, self._unread_bytes = [], 0
        return {"type": "http.request", "body": body, "more_body": not self.is_whole}

    async def send(self, message: Message) -> None:
        if self.is_over:
            return
        if message["type"] == "http.response.start":
            # It goes out with the start of the body, which saves a system call.
            self._head = self._head_of(message["status"], message["headers"])
            return
        has_more = message.get("more_body")
        body = b"" if self.scope["method"] == "HEAD" else message.get("body", b"")
        if self._is_chunked:
            body = b"%x\r\n%s\r\n" % (len(body), body) if body else b""
            body += b"" if has_more else b"0\r\n\r\n"
        # With all answers of a turn made first and written afterwards, the processor's caches stay
        # warm for both, which saves a fifteenth of a request's time.
        await asyncio.sleep(0)
        if self.is_over:
            return
        self._transport.write(self._head + body)
        self._head = b""
        if not has_more:
            self.is_over = True
            self.wake()
        elif self._flow.write_paused:
            await self._flow.drain()

    def _head_of(self, status: int, headers: list[tuple[bytes, bytes]]) -> bytes:
        # A caller that was refused before it sent its body may send it yet, or may not.
        self.keeps_alive &= not self.awaits_leave
        self.awaits_leave = False
        lines = [*map(b": ".join, self._server.default_headers + headers)]
        scope, has_length = self.scope, b"content-length" in dict(headers)
        has_none = status in WITHOUT_BODY or scope["method"] == "HEAD"
        if not (has_length or has_none) and scope["http_version"] != "1.0":
            self._is_chunked = True
            lines.append(b"transfer-encoding: chunked")
        if not self.keeps_alive:
            lines.append(b"connection: close")
        text = b"\r\n".join(lines)
        if not text.count(b"\r") == text.count(b"\n") == len(lines) - 1:
            raise ValueError("a header of the response holds a line break")
        return b"%s%s\r\n\r\n" % (STATUS_LINE[status], text)
