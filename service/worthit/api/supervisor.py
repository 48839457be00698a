"""Keeps the workers running. One that ends, or whose event loop stands still, is replaced."""

import logging
import multiprocessing
import os
import signal
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import uvicorn

from worthit.api.worker import OUT_OF_MEMORY, STOP_SIGNALS, longest_stop_s, work

logger = logging.getLogger("worthit")

TICK_S = 0.1
# A new worker may first have to import everything, on a busy machine.
SLOWEST_START_S = 120
PAUSE_AFTER_FAILED_START_S = 1.0


class StartError(Exception):
    """The service cannot start. The message says why, and what to do."""


class _Worker:
    def __init__(
        self, settings: uvicorn.Config, listener: socket.socket, stuck_after_s: float
    ) -> None:
        self._stuck_after_s = stuck_after_s
        # Forking a lone worker saves importing everything twice, which is half of a start.
        forks = settings.workers == 1 and sys.platform == "linux"
        start = (
            multiprocessing.get_context("fork") if forks else multiprocessing.get_context("spawn")
        )
        self._pulse, theirs = socket.socketpair()
        self._pulse.setblocking(False)
        self.process = start.Process(target=work, args=(settings, listener, theirs, os.getpid()))
        with theirs:
            self.process.start()
        self.has_served = False
        self._silent_s = 0.0

    def trouble(self) -> str | None:
        """Call this once a tick. It counts ticks, so a machine that was paused blames nobody."""
        self._silent_s += TICK_S
        with suppress(BlockingIOError):
            if self._pulse.recv(4096):
                self.has_served, self._silent_s = True, 0.0
        if (code := self.process.exitcode) is not None:
            return "it ran out of memory" if code == OUT_OF_MEMORY else f"its exit code is {code}"
        if self._silent_s > (self._stuck_after_s if self.has_served else SLOWEST_START_S):
            return f"it has been stuck for {self._silent_s:.0f} s"
        return None

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self._pulse.close()


def supervise(settings: uvicorn.Config, listener: socket.socket, stuck_after_s: float) -> None:
    """Returns after SIGTERM or Ctrl-C, once all workers have ended."""
    stops: list[int] = []
    for stop in STOP_SIGNALS:
        signal.signal(stop, lambda number, _: stops.append(number))
    start = partial(_Worker, settings, listener, stuck_after_s)
    workers = [start() for _ in range(settings.workers)]
    try:
        _replace_until(lambda: bool(stops), workers, start)
    finally:
        # Left open here, the port would go on taking connections that no worker will accept.
        listener.close()
        for worker in workers:
            worker.process.terminate()
        ends_at = time.monotonic() + longest_stop_s(settings)
        while time.monotonic() < ends_at and None in [worker.trouble() for worker in workers]:
            time.sleep(TICK_S)
        for worker in workers:
            worker.end()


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
