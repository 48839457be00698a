"""What time is worth by hour and place, for an agent and for a group."""

import asyncio

from fastapi import Response
from msgspec import json

from worthit.api.context import Current
from worthit.api.routing import PathId, errors, new_router
from worthit.api.schemas.outlook import Outlook, outlook_of
from worthit.store.outlooks.reading import Source, outlook_of_agent, outlook_of_group
from worthit.store.outlooks.solution import Solved

router = new_router("Outlooks")


@router.get("/agents/{agent_id}/outlook", response_model=Outlook, responses=errors(404))
async def get_agent_outlook(agent_id: PathId, context: Current) -> Response:
    """The table that the agent's offers are judged by: its group's, or else its own."""
    return await _answer(*await outlook_of_agent(context.store, agent_id))


@router.get("/groups/{group_id}/outlook", response_model=Outlook, responses=errors(404))
async def get_group_outlook(group_id: PathId, context: Current) -> Response:
    """The group's table. A place shows only once several members have been there."""
    return await _answer(*await outlook_of_group(context.store, group_id))


async def _answer(source: Source, solved: Solved | None, timezone: str) -> Response:
    # Hundreds of places by 24 hours take too long to write out between two requests.
    body = await asyncio.to_thread(lambda: json.encode(outlook_of(source, solved, timezone)))
    return Response(body, media_type="application/json")
