"""The agents whose calls look wrong."""

from typing import Annotated

from fastapi import Query
from pydantic import BaseModel, ConfigDict, Field
from typing_extensions import TypedDict

from worthit.api.context import Current
from worthit.api.routing import new_router
from worthit.api.schemas.agents import AgentSummary, UnreadableAgent, summary_of
from worthit.store.activity import WARNED_KEPT

router = new_router("Agents")


class Limiting(BaseModel):
    model_config = ConfigDict(extra="forbid")

    limit: Annotated[int, Field(ge=1, le=WARNED_KEPT)] = 100


class WarnedAgents(TypedDict):
    items: list[AgentSummary | UnreadableAgent]


@router.get("/warnings")
async def list_warned_agents(query: Annotated[Limiting, Query()], context: Current) -> WarnedAgents:
    """The agents that have a warning now, the most recently active first."""
    summaries = await context.store.summaries(await context.store.activity.warned())
    warned = [(name, found) for name, found in summaries.items() if found and found.warnings]
    return {"items": [summary_of(*each) for each in warned[: query.limit]]}
