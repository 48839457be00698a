"""A TCP proxy on loopback that can lose a reply, or let some connections fall silent."""

import select
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple, Self

from loadtest.servers.ports import LOOPBACK, quiet_port
from worthit.store.summary import Summary

CHUNK_BYTES = 1 << 16
# Enough to hold the sender's id in a message of the cluster bus, or a replica's greeting.
OPENING_BYTES = 80


class Exchange(NamedTuple):
    """A request that holds these bytes, and a reply that starts with those."""

    request: bytes
    reply: bytes


# Only a commit that writes carries the agent's summary, which starts as a MessagePack array.
COMMIT = Exchange(b"\r\n%c" % (0x90 + len(Summary.__struct_fields__)), b":1\r\n")
ANSWER = Exchange(b"POST /", b"HTTP/1.1 200")


class Proxy:
    def __init__(self, target_port: int) -> None:
        self.port = quiet_port()
        self.replies_lost = 0
        self._target_port = target_port
        self._to_lose: list[Exchange] = []
        self._lock = threading.Lock()
        self._cut: tuple[bytes, threading.Event] | None = None

    @contextmanager
    def cutting(self, opening: bytes) -> Iterator[None]:
        """Nothing passes, in either direction, on a connection whose first bytes hold these."""
        self._cut = opening, (mended := threading.Event())
        try:
            yield
        finally:
            self._cut = None
            mended.set()

    def lose_reply(self, exchange: Exchange) -> None:
        """The next time that the server has done this, hang up instead of passing on its reply."""
        with self._lock:
            self._to_lose.append(exchange)

    def __enter__(self) -> Self:
        self._listener = socket.create_server((LOOPBACK, self.port))
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        # Closing alone would not wake the thread that accepts.
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                threading.Thread(target=self._relay, args=[client], daemon=True).start()

    def _relay(self, client: socket.socket) -> None:
        target = (LOOPBACK, self._target_port)
        with suppress(OSError), client, socket.create_connection(target) as server:
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            request = opening = b""
            while True:
                sender = select.select([client, server], [], [])[0][0]
                if not (data := sender.recv(CHUNK_BYTES)):
                    return
                if sender is client and len(opening) < OPENING_BYTES:
                    opening = (opening + data)[:OPENING_BYTES]
                if (cut := self._cut) and cut[0] in opening:
                    cut[1].wait()
                if sender is client:
                    request = request[-CHUNK_BYTES:] + data
                    server.sendall(data)
                elif self._loses(request, data):
                    return
                else:
                    request = b""
                    client.sendall(data)

    def _loses(self, request: bytes, reply: bytes) -> bool:
        with self._lock:
            for exchange in self._to_lose:
                if reply.startswith(exchange.reply) and exchange.request in request:
                    self._to_lose.remove(exchange)
                    self.replies_lost += 1
                    return True
        return False
