"""What a route is given beside its input."""

from collections.abc import Awaitable
from typing import Annotated, TypeVar

from fastapi import Depends, Request
from msgspec import Struct

from worthit.api.access import Caller
from worthit.api.guard import Guard
from worthit.api.metrics import Metrics
from worthit.store.actions import Action
from worthit.store.store import Store

T = TypeVar("T")


class Context(Struct, gc=False):
    store: Store
    metrics: Metrics
    guard: Guard
    caller: Caller
    request_id: bytes
    waited_s: float = 0
    """For room at the worker. It counts against the deadline."""

    def run(self, agent_id: str, action: Action[T]) -> Awaitable[T]:
        """The action's result once it is committed, unless the caller's token is revoked."""
        return self.store.run(agent_id, action, self.caller.mark, self.waited_s)


async def _context(request: Request) -> Context:
    context: Context = request.scope["worthit"]
    return context


Current = Annotated[Context, Depends(_context)]
