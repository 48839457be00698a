"""What a route is given beside its input."""

from typing import Annotated

from fastapi import Depends, Request
from msgspec import Struct

from worthit.api.access import Caller
from worthit.api.guard import Guard
from worthit.api.metrics import Metrics
from worthit.store.store import Store


class Context(Struct, gc=False):
    store: Store
    metrics: Metrics
    guard: Guard
    caller: Caller
    request_id: bytes


async def _context(request: Request) -> Context:
    context: Context = request.scope["worthit"]
    return context


Current = Annotated[Context, Depends(_context)]
