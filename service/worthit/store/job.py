"""The actions that wait for one agent, and their way through one commit."""

import asyncio
from collections.abc import Mapping, Sequence
from time import thread_time
from typing import Any

from msgspec import Struct

from worthit.agent.drafting import Limits
from worthit.agent.errors import RefusalError
from worthit.learners.base import UnplaceableOfferError
from worthit.store.actions import AnyAction
from worthit.store.draft import Draft
from worthit.store.groups import NO_GROUP, Group
from worthit.store.revocations import refusal_of

# Keeps one script short, and within the number of values that Lua can unpack.
TASKS_PER_COMMIT = 200


class Waiting(Struct, gc=False):
    action: AnyAction
    since: float
    future: asyncio.Future[Any]
    token_mark: str | None
    """None for an operator."""
    task_ids: Sequence[str]


class Needs(Struct):
    """What a round must read from Redis before its actions can run."""

    groups: set[str] = set()
    marks: list[Draft] = []


class Job:
    __slots__ = ("_taken", "agent_id", "conflicts", "draft", "queue", "results", "size", "task_ids")

    def __init__(self, agent_id: str, draft: Draft) -> None:
        self.agent_id = agent_id
        self.draft = draft
        self.queue: list[Waiting] = []
        self.results: list[Any] = []
        """Of the front of the queue, which the commit under way is for."""
        self.conflicts = 0
        self.size = 0
        """The offers and reports in the queue. Any other action counts as one."""

    def take(self, needs: Needs) -> None:
        """Choose the actions of the next commit."""
        draft, needs_mark = self.draft, False
        taken: list[Waiting] = []
        task_ids: list[str] = []
        room, is_loaded = TASKS_PER_COMMIT, draft.is_loaded
        for waiting in self.queue:
            action, own_ids = waiting.action, waiting.task_ids
            if (room := room - (len(own_ids) or 1)) < 0:
                break
            taken.append(waiting)
            task_ids += own_ids
            if is_loaded and (name := action.group_needed(draft)):
                needs.groups.add(name)
            needs_mark |= waiting.token_mark is not None
        if needs_mark and is_loaded and not isinstance(draft.mark, str):
            needs.marks.append(draft)
        self._taken, self.task_ids = taken, task_ids

    def run(
        self,
        groups: Mapping[str, Group | Exception | None],
        now: float,
        limits: Limits,
        until_cpu_s: float,
    ) -> tuple[list[str], list[str]]:
        """Run as many as there is time for. Returns the task ids for the commit to check."""
        draft = self.draft
        task_ids = draft.split(self.task_ids)
        results: list[Any] = []
        self.results = results
        if not draft.is_loaded:
            return task_ids
        for waiting in self._taken:
            if results and thread_time() > until_cpu_s:
                break
            action, token_mark = waiting.action, waiting.token_mark
            if token_mark is not None and (barred := refusal_of(token_mark, draft.mark)):
                results.append(barred)
                continue
            group = groups.get(action.group_needed(draft) or "") if groups else None
            if isinstance(group, Exception):
                results.append(group)
                continue
            try:
                results.append(action.run(draft, group or NO_GROUP, now, limits))
            except (RefusalError, UnplaceableOfferError) as refusal:
                results.append(refusal.with_traceback(None))
        return task_ids

    def answer(self, results: list[Any]) -> int:
        """Hand these results to the front of the queue. Returns the size of what has left it."""
        queue, size = self.queue, 0
        for result in results:
            waiting = queue.pop(0)
            size += len(waiting.task_ids) or 1
            if not waiting.future.cancelled():
                waiting.future.set_result(result)
        self.size -= size
        return size
