"""Agents: their settings, state, history and tokens."""

import math
import time
from functools import partial
from typing import Annotated

from fastapi import Body, Query
from pydantic import BaseModel, ConfigDict, Field
from typing_extensions import TypedDict

from worthit.agent.errors import BadCursorError, ForbiddenError
from worthit.agent.settings import MAX_ID_LENGTH, Id, Settings
from worthit.api.context import Current
from worthit.api.routing import PathId, errors, new_router
from worthit.api.schemas.agents import AgentPage, AgentState, state_of, summary_of
from worthit.api.schemas.fields import TimeText, time_text
from worthit.api.schemas.history import HistoryPage, past_task
from worthit.learners.quantities import Checked
from worthit.store.actions import Adjust, Configure, Inspect
from worthit.store.revocations import LONGEST_TOKEN_S

SETTINGS_EXAMPLES = [
    {"cost_per_distance": 0.2, "min_accept_rate": 0.5},
    {"policy": {"name": "fixed", "threshold_per_hour": 30}},
]
LONGEST_SERIAL = 15

router = new_router("Agents")


class _Query(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


class Paging(_Query):
    limit: Annotated[int, Field(ge=1, le=1000)] = 100
    """A page may have fewer, even none, before the last."""
    cursor: str = ""
    """The `next_cursor` of the page before."""


class Searching(Paging):
    search: Annotated[str, Field(max_length=MAX_ID_LENGTH)] = ""
    """Text that the id holds, in any letter case."""


class Resetting(_Query):
    reset: bool = False
    """Discard what the agent has learned, and its counts."""


class TokenRequest(Checked):
    ttl_s: Annotated[float, Field(gt=0, le=LONGEST_TOKEN_S)] = 86_400
    """How long the token is good for."""
    group: Id | None = None
    """The group that the agent joins, if this token's first offer creates it."""
    may_configure: bool = False
    """Let the token set its agent's `cost_per_distance`, `overtime_per_hour` and `limits`."""


class Token(TypedDict):
    token: str
    expires_at: TimeText


@router.get("/agents")
async def list_agents(query: Annotated[Searching, Query()], context: Current) -> AgentPage:
    """Every agent's summary, a page at a time."""
    summaries, onward = await context.store.agents(
        search=query.search, cursor=query.cursor, limit=query.limit
    )
    return {"items": [summary_of(*each) for each in summaries.items()], "next_cursor": onward}


@router.get("/agents/{agent_id}", responses=errors(404))
async def get_agent(agent_id: PathId, context: Current) -> AgentState:
    """An agent's settings, its counts and what it has learned."""
    return await context.store.run(agent_id, Inspect(partial(state_of, agent_id)))


@router.put("/agents/{agent_id}", responses=errors(409))
async def configure_agent(
    agent_id: PathId,
    body: Annotated[Settings, Body(examples=SETTINGS_EXAMPLES)],
    query: Annotated[Resetting, Query()],
    context: Current,
) -> AgentState:
    """Create an agent or replace its settings. A change that discards learning needs `reset`.

    A token with `may_configure` changes only its costs and `limits`, and what it leaves out
    stays as it is.
    """
    caller, describe = context.caller, partial(state_of, agent_id)
    if caller.agent_id is None:
        return await context.run(agent_id, Configure(body, query.reset, describe))
    if query.reset:
        raise ForbiddenError("reset", "this takes an operator key, not an agent's token")
    return await context.run(agent_id, Adjust(body, caller.group, describe))


@router.delete("/agents/{agent_id}", status_code=204, responses=errors(404))
async def delete_agent(agent_id: PathId, context: Current) -> None:
    """Erase an agent with its learning, tasks and history, and revoke its tokens."""
    if context.guard.keyring.signs_tokens:
        await context.store.revocations.revoke(agent_id)
    await context.store.delete(agent_id)


@router.get("/agents/{agent_id}/history", responses=errors(404))
async def get_history(
    agent_id: PathId, query: Annotated[Paging, Query()], context: Current
) -> HistoryPage:
    """An agent's recent offers with their answers and reports, newest first."""
    cursor = query.cursor
    if cursor and not (cursor.isdecimal() and len(cursor) <= LONGEST_SERIAL):
        raise BadCursorError
    tasks, onward = await context.store.history(
        agent_id, from_serial=int(cursor) if cursor else None, limit=query.limit
    )
    now = time.time()
    return {
        "items": [past_task(task, now) for task in tasks],
        "next_cursor": None if onward is None else str(onward),
    }


@router.post("/agents/{agent_id}/tokens", responses=errors(409))
async def issue_token(
    agent_id: PathId,
    context: Current,
    body: Annotated[TokenRequest, Body(examples=[{"ttl_s": 3600}])] = TokenRequest(),  # noqa: B008
) -> Token:
    """A signed token that is good for this agent's offers and reports, and to read its state."""
    expires_at = math.ceil(time.time() + body.ttl_s)
    mark = await context.store.revocations.mark(agent_id)
    token = context.guard.keyring.issue(
        agent_id, body.group, expires_at, mark=mark, may_configure=body.may_configure
    )
    return {"token": token, "expires_at": time_text(expires_at)}
