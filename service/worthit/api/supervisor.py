"""Keeps the workers running. One that ends, or whose event loop stands still, is replaced."""

import asyncio
import logging
import multiprocessing
import os
import signal
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress

import uvicorn

logger = logging.getLogger("worthit")

TICK_S = 0.1
STUCK_AFTER_S = 20
# A new worker may first have to import everything, on a busy machine.
SLOWEST_START_S = 120
BEAT_EVERY_S = 0.25
PAUSE_AFTER_FAILED_START_S = 1.0
# What a worker is given to end, once the requests under way have had their time.
EXIT_S = 3
SPARE_BYTES = 2**20
OUT_OF_MEMORY = 12
STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT)


class StartError(Exception):
    """The service cannot start. The message says why, and what to do."""


class _Worker:
    def __init__(self, settings: uvicorn.Config, listener: socket.socket) -> None:
        # Forking a lone worker saves importing everything twice, which is half of a start.
        forks = settings.workers == 1 and sys.platform == "linux"
        start = (
            multiprocessing.get_context("fork") if forks else multiprocessing.get_context("spawn")
        )
        self._beats, theirs = socket.socketpair()
        self._beats.setblocking(False)
        self.process = start.Process(target=_work, args=(settings, listener, theirs, os.getpid()))
        with theirs:
            self.process.start()
        self.has_served = False
        self._silent_s = 0.0

    def trouble(self) -> str | None:
        """Call this once a tick. It counts ticks, so a machine that was paused blames nobody."""
        self._silent_s += TICK_S
        with suppress(BlockingIOError):
            if self._beats.recv(4096):
                self.has_served, self._silent_s = True, 0.0
        if (code := self.process.exitcode) is not None:
            return "it ran out of memory" if code == OUT_OF_MEMORY else f"its exit code is {code}"
        if self._silent_s > (STUCK_AFTER_S if self.has_served else SLOWEST_START_S):
            return f"it has been stuck for {self._silent_s:.0f} s"
        return None

    def end(self, within_s: float = 0) -> None:
        self.process.join(max(within_s, 0))
        self.process.kill()
        self.process.join()
        self._beats.close()


def supervise(settings: uvicorn.Config, listener: socket.socket) -> None:
    """Returns after SIGTERM or Ctrl-C, once all workers have ended."""
    stops: list[int] = []
    for stop in STOP_SIGNALS:
        signal.signal(stop, lambda number, _: stops.append(number))
    workers = [_Worker(settings, listener) for _ in range(settings.workers)]
    try:
        _replace_until(lambda: bool(stops), workers, lambda: _Worker(settings, listener))
    finally:
        # Left open here, the port would go on taking connections that no worker will accept.
        listener.close()
        for worker in workers:
            worker.process.terminate()
        ends_at = time.monotonic() + _longest_stop_s(settings)
        for worker in workers:
            worker.end(ends_at - time.monotonic())


def _replace_until(
    is_stopping: Callable[[], bool], workers: list[_Worker], start: Callable[[], _Worker]
) -> None:
    any_has_served = False
    while not is_stopping():
        for place, worker in enumerate(workers):
            trouble = worker.trouble()
            any_has_served |= worker.has_served
            if trouble is None or is_stopping():
                continue
            if not any_has_served:
                raise StartError(f"a worker cannot start: {trouble}")
            fields = {"pid": worker.process.pid, "cause": trouble}
            logger.error("a worker is lost; starting another", extra=fields)
            worker.end()
            if not worker.has_served:
                time.sleep(PAUSE_AFTER_FAILED_START_S)
            workers[place] = start()
        time.sleep(TICK_S)


def _longest_stop_s(settings: uvicorn.Config) -> int:
    return (settings.timeout_graceful_shutdown or 0) + EXIT_S


class _Server(uvicorn.Server):
    """Tells the supervisor that its event loop is turning."""

    def __init__(self, settings: uvicorn.Config, beats: socket.socket, supervisor: int) -> None:
        super().__init__(settings)
        self._beats, self._supervisor = beats, supervisor

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        asyncio.get_running_loop().set_exception_handler(_end_if_out_of_memory)
        await super().startup(sockets)
        self._beat()

    def _beat(self) -> None:
        # Without this much, requests fail at random, or the loop spins on a socket it cannot read.
        bytes(SPARE_BYTES)
        if os.getppid() != self._supervisor:
            # It was killed. A worker that outlived it would keep the port from the next service.
            self.should_exit = True
            signal.alarm(_longest_stop_s(self.config))
            return
        with suppress(OSError):
            self._beats.send(b".", socket.MSG_DONTWAIT)
        asyncio.get_running_loop().call_later(BEAT_EVERY_S, self._beat)


def _end_if_out_of_memory(loop: asyncio.AbstractEventLoop, context: dict[str, object]) -> None:
    if isinstance(context.get("exception"), MemoryError):
        # Every answer that was given is in Redis, and a tidy end would need memory.
        os._exit(OUT_OF_MEMORY)
    loop.default_exception_handler(context)


def _work(
    settings: uvicorn.Config, listener: socket.socket, beats: socket.socket, supervisor: int
) -> None:
    # uvicorn passes the signal on when it is done.
    for stop in STOP_SIGNALS:
        signal.signal(stop, lambda *_: sys.exit(0))
    settings.configure_logging()
    _Server(settings, beats, supervisor).run([listener])
