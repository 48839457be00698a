"""One worker's process: uvicorn's server, with a pulse for its supervisor."""

import asyncio
import os
import signal
import socket
import sys
from contextlib import suppress
from functools import partial
from typing import Any

import uvicorn

from worthit.api.connection import Connection

BEAT_EVERY_S = 0.1
# What a worker is given to end, once the requests under way have had their time.
EXIT_S = 3
SPARE_BYTES = 2**20
OUT_OF_MEMORY = 12
STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT)


def work(
    settings: uvicorn.Config, listener: socket.socket, pulse: socket.socket, supervisor: int
) -> None:
    end_tidily_on_signals()
    settings.configure_logging()
    listener.setblocking(False)
    _Server(settings, listener, pulse, supervisor).run([listener])


def end_tidily_on_signals() -> None:
    """By default they skip all clean-up, and uvicorn passes them on when it is done."""
    for stop in STOP_SIGNALS:
        signal.signal(stop, lambda *_: sys.exit(0))


def longest_stop_s(settings: uvicorn.Config) -> int:
    return (settings.timeout_graceful_shutdown or 0) + EXIT_S


class _Server(uvicorn.Server):
    def __init__(
        self,
        settings: uvicorn.Config,
        listener: socket.socket,
        pulse: socket.socket,
        supervisor: int,
    ) -> None:
        super().__init__(settings)
        self._listener, self._pulse, self._supervisor = listener, pulse, supervisor

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        self._loop = asyncio.get_running_loop()
        self._loop.set_exception_handler(_end_if_out_of_memory)
        await super().startup(sockets)
        self._beat()

    def _beat(self) -> None:
        # Without this much, requests fail at random, or the loop spins on a socket it cannot read.
        bytes(SPARE_BYTES)
        if os.getppid() != self._supervisor:
            # It was killed. A worker that outlived it would keep the port from the next service.
            self.should_exit = True
            signal.alarm(longest_stop_s(self.config))
            return
        self._loop.call_later(BEAT_EVERY_S, self._beat)
        with suppress(OSError):
            self._pulse.send(b".", socket.MSG_DONTWAIT)
        self._accept_all()

    def _accept_all(self) -> None:
        """libuv accepts one connection a turn, so a busy worker would leave a crowd waiting."""
        protocol = partial(Connection, self.config, self.server_state, self.lifespan.state)
        with suppress(OSError):
            for _ in range(0 if self.should_exit else self.config.backlog):
                link, _ = self._listener.accept()
                opening: asyncio.Task[Any] = self._loop.create_task(
                    self._loop.connect_accepted_socket(protocol, link)
                )
                self.server_state.tasks.add(opening)
                opening.add_done_callback(self.server_state.tasks.discard)


def _end_if_out_of_memory(loop: asyncio.AbstractEventLoop, context: dict[str, object]) -> None:
    if isinstance(context.get("exception"), MemoryError):
        # Every answer that was given is in Redis, and a tidy end would need memory.
        os._exit(OUT_OF_MEMORY)
    loop.default_exception_handler(context)
