"""Gives each learner its outlook for the length of a round, and sees when a new one is due."""

from collections.abc import Set

from msgspec import structs

from worthit.agent.agent import Agent
from worthit.store.draft import Draft
from worthit.store.groups import NO_GROUP, Group
from worthit.store.outlooks.own import FIRST_HOURS, NOT_SOLVED, has_outlook, shares_outlook
from worthit.store.outlooks.shelf import Shelf
from worthit.store.outlooks.solution import Solved
from worthit.store.solver.backlog import Backlog
from worthit.store.solver.chore import Chore, Kind

LEAST_MEMBERS = 3
"""A smaller group has no majority to outvote a strange member, so each goes by its own history."""


class Lender:
    def __init__(self, shelf: Shelf, backlog: Backlog) -> None:
        self._shelf = shelf
        self._backlog = backlog

    async def stock(
        self, names: Set[str | None], groups: dict[str, Group | Exception | None], within_s: float
    ) -> None:
        """Waits for Redis only if this worker meets one of these groups for the first time.

        `groups` are the records that agents yet to be made will start from.
        """
        if unknown := [name for name in names if name and name not in self._shelf]:
            await self._shelf.fetch(unknown, within_s)
        for name, group in groups.items():
            if not isinstance(group, Exception) and (shared := self._shared(name)):
                groups[name] = structs.replace(group or NO_GROUP, outlook=shared)

    def lend(self, draft: Draft) -> None:
        agent, group = draft.agent, draft.stored_group
        if agent is None or (group is None and draft.outlook is NOT_SOLVED):
            return
        solved = self._shared(group if shares_outlook(agent) else None) or draft.outlook.solved(
            agent
        )
        if solved is not None and has_outlook(agent):
            agent.learner.outlook = solved.table

    def take_back(self, draft: Draft, agent: Agent, group: str | None) -> None:
        """An idle agent must not keep a replaced table in memory."""
        level = agent.life.level
        if agent.learner.outlook is not None:
            agent.learner.outlook = None
        if (group is None and level.hours < FIRST_HOURS) or not has_outlook(agent):
            return
        if group and shares_outlook(agent) and (shared := self._shelf.get(group)):
            if shared.note(level, len([task for task in draft.events if task.report is None])):
                self._backlog.add(Chore(Kind.GROUP, group))
            if shared.solved is None or shared.solved.solution.members >= LEAST_MEMBERS:
                return
        if draft.outlook.is_due(agent) and self._backlog.add(Chore(Kind.AGENT, draft.agent_id)):
            draft.outlook = draft.outlook.asked_for(agent)

    def _shared(self, group: str | None) -> Solved | None:
        held = self._shelf.get(group) if group else None
        return held.solved if held and is_shared(held.solved) else None


def is_shared(solved: Solved | None) -> bool:
    """Whether a group's members go by this solution of their group."""
    return bool(solved and solved.table and solved.solution.members >= LEAST_MEMBERS)
