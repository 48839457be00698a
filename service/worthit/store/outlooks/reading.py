"""The outlook in force, read from Redis for a person to see. One that is missing is asked for."""

from typing import Literal

from worthit.store import codec
from worthit.store.actions import no_such_agent
from worthit.store.draft import as_fields
from worthit.store.keys import AgentKeys
from worthit.store.outlooks.lender import is_shared
from worthit.store.outlooks.own import FIELD, OwnOutlook, has_outlook, shares_outlook
from worthit.store.outlooks.shelf import read_solved
from worthit.store.outlooks.solution import Solved
from worthit.store.redis.command import Command
from worthit.store.solver.chore import Chore, Kind
from worthit.store.store import Store

Source = Literal["agent", "group"]


async def outlook_of_agent(store: Store, agent_id: str) -> tuple[Source, Solved | None, str]:
    """Whose outlook the agent goes by, that outlook, and the agent's time zone."""
    state = await store.database.call(Command.on("HGETALL", AgentKeys.of(agent_id).state))
    if not state:
        raise no_such_agent()
    fields = as_fields(state)
    agent, own = codec.decode_state(fields), OwnOutlook(fields.get(FIELD))
    timezone = agent.learner.terms.timezone
    if not has_outlook(agent):
        return "agent", None, timezone
    group = agent.settings.group if shares_outlook(agent) else None
    if group and is_shared(shared := await _of_group(store, group)):
        return "group", shared, timezone
    if own.is_due(agent):
        store.upkeep.backlog.add(Chore(Kind.AGENT, agent_id))
    return "agent", own.solved(agent), timezone


async def outlook_of_group(store: Store, group_id: str) -> tuple[Source, Solved | None, str]:
    """The same for a group. One too small to hide a member in shows nothing."""
    group = await store.group(group_id)
    solved = await _of_group(store, group_id)
    return "group", solved if is_shared(solved) else None, group.settings.timezone


async def _of_group(store: Store, group_id: str) -> Solved | None:
    solved = await read_solved(store.database, group_id)
    if solved is None:
        store.upkeep.backlog.add(Chore(Kind.GROUP, group_id))
    return solved
