"""What the advice gains, for an agent and for a group."""

from typing import Annotated

from fastapi import Query
from pydantic import BaseModel, ConfigDict

from worthit.agent.errors import RefusalError
from worthit.api.context import Current
from worthit.api.routing import PathId, errors, new_router
from worthit.api.schemas.fields import UnixTime
from worthit.api.schemas.impact import Impact, impact_view
from worthit.store.impact.asking import impact_of_agent, impact_of_group
from worthit.store.solver.chore import Period

router = new_router("Impact")


class Between(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    since: UnixTime | None = None
    """Count the offers from this time on."""
    until: UnixTime | None = None
    """Count the offers before this time."""

    def period(self) -> Period:
        if self.since is not None and self.until is not None and self.until <= self.since:
            raise RefusalError("until", "should be later than since")
        return Period(self.since, self.until)


@router.get("/agents/{agent_id}/impact", responses=errors(404))
async def get_agent_impact(
    agent_id: PathId, query: Annotated[Between, Query()], context: Current
) -> Impact:
    """From the tasks that are still in the agent's history."""
    return impact_view(await impact_of_agent(context.store, agent_id, query.period()))


@router.get("/groups/{group_id}/impact", responses=errors(404))
async def get_group_impact(
    group_id: PathId, query: Annotated[Between, Query()], context: Current
) -> Impact:
    """From the group's most recently active members. A large group's may be a little old."""
    return impact_view(await impact_of_group(context.store, group_id, query.period()))
