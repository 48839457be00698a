"""An agent's bookings, and what each hour is worth."""

from functools import partial
from typing import Annotated

from fastapi import Query
from pydantic import BaseModel, ConfigDict, Field

from worthit.agent.diary import diary_of
from worthit.agent.errors import RefusalError
from worthit.api.context import Current
from worthit.api.routing import PathId, errors, new_router
from worthit.api.schemas.calendar import Calendar, calendar_view
from worthit.api.schemas.fields import UnixTime
from worthit.store.actions import Inspect

router = new_router("Agents")


class Span(BaseModel):
    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)

    since: UnixTime | None = None
    """By default, the present."""
    until: UnixTime | None = None
    """By default, the end of the last booking, and a day ahead at least."""
    step_s: Annotated[float, Field(ge=1, le=1e9)] | None = None
    """The length of a period. By default, from an hour to a week, so that there are 200 at most."""


@router.get("/agents/{agent_id}/calendar", responses=errors(404))
async def get_calendar(
    agent_id: PathId, query: Annotated[Span, Query()], context: Current
) -> Calendar:
    """The open bookings, and the free slots and the price by time."""
    if query.since is not None and query.until is not None and query.until <= query.since:
        raise RefusalError("until", "should be later than since")
    read = Inspect(partial(diary_of, since=query.since, until=query.until, step_s=query.step_s))
    return calendar_view(await context.store.run(agent_id, read))
