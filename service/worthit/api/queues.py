"""Where requests wait when a worker is full: unparsed, in order, and not for long.

A refusal is then cheap, and what is let in can be finished in time. Refusing at once is worse:
callers that come straight back would take all of the worker's time.
"""

import asyncio
import re
from collections import deque

from worthit.api.body import Body
from worthit.api.guard import PROBES
from worthit.api.schemas.fields import MAX_BATCH_ITEMS
from worthit.store.errors import UnavailableError
from worthit.store.options import Options

LONGEST_WAIT_FOR_TASKS_S = 1.0
READS_AT_ONCE = 16
# A page of many tasks or agents takes the room of this many reads.
PAGE_SIZE = 4
PAGES = re.compile(r"/agents(/[^/]+/(history|calendar))?|/backup|/warnings")
# An offer with many features takes the time of several.
BYTES_PER_TASK = 250
SCRAPES_AT_ONCE = 4
# What each offer, report or move of a body must have.
COUNTED_BY = {
    "/choose": b'"duration_s"',
    "/propose/batch": b'"duration_s"',
    "/complete/batch": b'"task_id"',
    "/idle": b'"duration_s"',
    "/idle/batch": b'"agent_id"',
}


class Queue:
    """Lets in requests whose sizes add up to `room`. A larger one is let in alone."""

    def __init__(self, room: int, patience_s: float) -> None:
        self._room, self._patience_s = room, patience_s
        self._taken = 0
        self._waiting: deque[tuple[int, asyncio.Future[bool]]] = deque()

    def enter_at_once(self, size: int) -> bool:
        if size and (self._waiting or not self._fits(size)):
            return False
        self._taken += size
        return True

    async def enter(self, size: int) -> float:
        """Returns how long it waited."""
        if self.enter_at_once(size):
            return 0
        loop = asyncio.get_running_loop()
        since = loop.time()
        turn: asyncio.Future[bool] = loop.create_future()
        self._waiting.append((size, turn))
        timer = loop.call_later(self._patience_s, self._give_up, turn)
        is_let_in = await turn
        timer.cancel()
        if not is_let_in:
            raise UnavailableError("the service is overloaded")
        return loop.time() - since

    def leave(self, size: int) -> None:
        self._taken -= size
        while self._waiting:
            size, turn = self._waiting[0]
            if not turn.done():
                if not self._fits(size):
                    return
                self._taken += size
                turn.set_result(True)
            self._waiting.popleft()

    def _fits(self, size: int) -> bool:
        return not self._taken or self._taken + size <= self._room

    def _give_up(self, turn: asyncio.Future[bool]) -> None:
        if not turn.done():
            turn.set_result(False)
            self.leave(0)


class Queues:
    """Each kind has its own, so that a flood of one shuts out no other."""

    def __init__(self, options: Options) -> None:
        deadline_s = options.deadline_s
        self.tasks = Queue(options.max_pending, min(deadline_s / 2, LONGEST_WAIT_FOR_TASKS_S))
        self._scrapes = Queue(SCRAPES_AT_ONCE, deadline_s * 0.75)
        self._others = Queue(READS_AT_ONCE, deadline_s * 0.75)

    def beside_tasks(self, path: str) -> tuple[Queue, int]:
        """The queue of any other route, and a request's size in it. A probe never waits."""
        if path == "/metrics":
            return self._scrapes, 1
        return self._others, 0 if path in PROBES else PAGE_SIZE if PAGES.fullmatch(path) else 1


def tasks_in(path: str, body: Body) -> int:
    """About how many offers or reports the body of a direct route holds. The store counts exactly.

    >>> tasks_in("/choose", b'{"offers": [{"duration_s": 60}, {"duration_s": 90}]}')
    2
    """
    if field := COUNTED_BY.get(path):
        return max(min(body.count(field), MAX_BATCH_ITEMS), len(body) // BYTES_PER_TASK, 1)
    return 0 if path == "/backup" else 1
