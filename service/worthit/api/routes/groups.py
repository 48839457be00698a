"""Groups: what their new agents start with."""

from typing import Annotated

from fastapi import Body
from pydantic import Field
from typing_extensions import TypedDict

from worthit.agent.settings import GroupSettings
from worthit.api.context import Current
from worthit.api.routing import PathId, errors, new_router
from worthit.api.schemas.fields import TimeText, time_text

router = new_router("Groups")


class GroupState(TypedDict):
    group_id: str
    settings: GroupSettings
    pooled_agents: Annotated[int, Field(description="Whose experience a newcomer starts from.")]
    pooled_at: TimeText | None


@router.get("/groups/{group_id}", responses=errors(404))
async def get_group(group_id: PathId, context: Current) -> GroupState:
    """A group exists while it has settings, pooled experience or a member."""
    group = await context.store.group(group_id)
    pool = group.experience
    return {
        "group_id": group_id,
        "settings": group.settings,
        "pooled_agents": pool.members if pool else 0,
        "pooled_at": time_text(pool.pooled_at) if pool else None,
    }


@router.put("/groups/{group_id}")
async def configure_group(
    group_id: PathId,
    body: Annotated[GroupSettings, Body(examples=[{"cost_per_distance": 0.2}])],
    context: Current,
) -> GroupState:
    """Set what the group's new agents start with. Its present members keep their settings."""
    await context.store.groups.configure(group_id, body)
    return await get_group(group_id, context)
