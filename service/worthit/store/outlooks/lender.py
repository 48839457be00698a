"""Gives each learner its outlook for the length of a round, and sees when a new one is due."""

from collections.abc import Sequence

from msgspec import structs

from worthit.agent.agent import Agent
from worthit.store.draft import Draft
from worthit.store.groups import NO_GROUP, Group
from worthit.store.outlooks.own import OwnOutlook, has_outlook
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

    async def lend(
        self, drafts: Sequence[Draft], groups: dict[str, Group | Exception | None], within_s: float
    ) -> None:
        """Waits for Redis only if this worker meets a group for the first time.

        `groups` are the records that agents yet to be made will start from.
        """
        shelf = self._shelf
        agents = [(d.agent, d.outlook) for d in drafts if d.agent and has_outlook(d.agent)]
        names = {agent.settings.group for agent, _ in agents} | groups.keys()
        if unknown := [name for name in names if name and name not in shelf]:
            await shelf.fetch(unknown, within_s)
        for name, group in groups.items():
            if not isinstance(group, Exception) and (shared := self._shared(name)):
                groups[name] = structs.replace(group or NO_GROUP, outlook=shared)
        for agent, own in agents:
            if (solved := self._shared(agent.settings.group) or own.solved(agent)) is not None:
                agent.learner.outlook = solved.outlook(agent.settings.cost_per_distance)

    def take_back(self, agent_id: str, agent: Agent, own: OwnOutlook, offers: int) -> None:
        """An idle agent must not keep a replaced table in memory."""
        if not has_outlook(agent):
            return
        agent.learner.outlook = None
        if (name := agent.settings.group) and (shared := self._shelf.get(name)):
            if shared.note(agent.life.level, offers):
                self._backlog.add(Chore(Kind.GROUP, name))
            if shared.solved is None or shared.solved.solution.members >= LEAST_MEMBERS:
                return
        if own.is_due(agent) and self._backlog.add(Chore(Kind.AGENT, agent_id)):
            own.asked_for(agent)

    def _shared(self, group: str | None) -> Solved | None:
        held = self._shelf.get(group) if group else None
        return held.solved if held and is_shared(held.solved) else None


def is_shared(solved: Solved | None) -> bool:
    """Whether a group's members go by this solution of their group."""
    return bool(solved and solved.table and solved.solution.members >= LEAST_MEMBERS)
