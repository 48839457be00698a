"""The actions that wait for one agent, and their way through one commit."""

import asyncio
from collections.abc import Mapping
from typing import Any

from msgspec import Struct

from worthit.agent.agent import Limits
from worthit.agent.errors import RefusalError
from worthit.learners.base import UnplaceableOfferError
from worthit.store.actions import AnyAction
from worthit.store.draft import Draft
from worthit.store.groups import NO_GROUP, Group
from worthit.store.revocations import refusal_of

# Keeps one script short, and within the number of values that Lua can unpack.
TASKS_PER_COMMIT = 200


class Waiting(Struct):
    action: AnyAction
    since: float
    future: asyncio.Future[Any]
    token_mark: str | None = None
    """None for an operator."""


class Job:
    __slots__ = ("agent_id", "before", "conflicts", "draft", "queue", "results", "taken")

    def __init__(self, agent_id: str, draft: Draft) -> None:
        self.agent_id = agent_id
        self.draft = draft
        self.queue: list[Waiting] = []
        self.taken: list[Waiting] = []
        """The front of the queue, which the commit under way is for."""
        self.results: list[Any] = []
        self.before = (0, 0)
        self.conflicts = 0

    def take(self) -> None:
        self.taken, tasks = [], 0
        for waiting in self.queue:
            tasks += len(waiting.action.task_ids) or 1
            if tasks > TASKS_PER_COMMIT:
                break
            self.taken.append(waiting)

    def groups_needed(self) -> list[str]:
        draft = self.draft
        if not draft.is_loaded:
            return []
        return [name for waiting in self.taken if (name := waiting.action.group_needed(draft))]

    def needs_mark(self) -> bool:
        if isinstance(self.draft.mark, str) or not self.draft.is_loaded:
            return False
        return any(waiting.token_mark is not None for waiting in self.taken)

    def run(
        self, groups: Mapping[str, Group | Exception | None], now: float, limits: Limits
    ) -> tuple[list[str], list[str]]:
        """Run the taken actions on the draft. Returns the task ids for the commit to check."""
        draft = self.draft
        task_ids = draft.split([each for w in self.taken for each in w.action.task_ids])
        self.results = results = []
        if not draft.is_loaded:
            return task_ids
        self.before = self.losses_and_shifts()
        for waiting in self.taken:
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

    def losses_and_shifts(self) -> tuple[int, int]:
        agent = self.draft.agent
        return (0, 0) if agent is None else (agent.life.tally.missing, agent.learner.shifts)

    def answer(self, results: list[Any]) -> int:
        """Hand these results to the front of the queue. Returns how many there were."""
        for waiting, result in zip(self.queue, results, strict=False):
            if not waiting.future.cancelled():
                waiting.future.set_result(result)
        del self.queue[: len(results)]
        return len(results)
