"""Spreads runs over every core, with one progress bar for them all."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from multiprocessing.sharedctypes import Synchronized
from multiprocessing.synchronize import Event
from typing import Protocol, TypeVar

from worthit_tools.errors import UserError
from worthit_tools.terminal import progress_bar

# In-process work under this size is over before other processes would have started.
FEWEST_OFFERS_TO_SHARE = 100_000
REFRESH_S = 0.1

_played: "Synchronized[int]"
_stopping: Event

Score_co = TypeVar("Score_co", covariant=True)


class Run(Protocol[Score_co]):
    """Work that any process can carry out."""

    @property
    def expected_offers(self) -> int: ...

    @property
    def url(self) -> str | None: ...

    def score(self, advance: Callable[[int], None]) -> Score_co: ...


def score_all(runs: Sequence[Run[Score_co]], description: str) -> list[Score_co]:
    """The score of each run, in order. They do not depend on the number of cores."""
    offers = sum(run.expected_offers for run in runs)
    workers = min(_usable_cores(), len(runs))
    is_short = offers < FEWEST_OFFERS_TO_SHARE and not any(run.url for run in runs)
    with progress_bar(description, offers) as advance:
        if workers == 1 or is_short:
            return [run.score(advance) for run in runs]
        try:
            return _score_in_parallel(runs, workers, advance)
        except BrokenProcessPool:
            raise UserError("a worker was killed; if memory ran out, lower --horizon") from None


def _score_in_parallel(
    runs: Sequence[Run[Score_co]], workers: int, advance: Callable[[int], None]
) -> list[Score_co]:
    # Forking would copy the locks of the progress bar's thread.
    context = multiprocessing.get_context("spawn")
    played, stopping = context.Value("q", 0), context.Event()
    with ProcessPoolExecutor(workers, context, partial(_start_worker, played, stopping)) as pool:
        try:
            futures = [pool.submit(_score, run) for run in runs]
            pending, shown = set(futures), 0
            while pending:
                done, pending = wait(pending, REFRESH_S, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                so_far = played.value
                advance(so_far - shown)
                shown = so_far
            return [future.result() for future in futures]
        finally:
            stopping.set()
            pool.shutdown(cancel_futures=True)


def _start_worker(played: "Synchronized[int]", stopping: Event) -> None:
    global _played, _stopping
    _played, _stopping = played, stopping
    # On Ctrl-C a worker is told to stop, which lets it remove its agent from the service.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A worker whose parent was killed would otherwise wait for more runs for ever."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _score(run: Run[Score_co]) -> Score_co:
    _advance(0)
    return run.score(_advance)


def _advance(offers: int) -> None:
    if _stopping.is_set():
        raise CancelledError
    with _played.get_lock():
        _played.value += offers


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
