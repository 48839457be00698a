"""Runs the items of a batch side by side. Each gets its own result or error."""

import asyncio
import logging
import time
from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from worthit.api.access import Caller
from worthit.api.context import Context
from worthit.api.problems import FORESEEN, ProblemError
from worthit.api.schemas.fields import FailedItem
from worthit.store.actions import Action
from worthit.store.errors import UnavailableError

logger = logging.getLogger("worthit")


class Addressed(Protocol):
    @property
    def agent_id(self) -> str: ...


Item = TypeVar("Item", bound=Addressed)
T = TypeVar("T")


def charge(items: int, context: Context) -> None:
    if (agent_id := context.caller.agent_id) is not None:
        context.guard.throttle.charge(agent_id, items, time.monotonic())


async def run_all(
    items: Sequence[Item], action_for: Callable[[Item, Caller], Action[T]], context: Context
) -> list[T | Exception]:
    caller, committer = context.caller, context.store.committer
    charge(len(items), context)
    committer.admit(len(items))
    under_way: list[asyncio.Future[T | Exception] | Exception] = []
    for item in items:
        if isinstance(item, Exception):
            under_way.append(ProblemError.of(item))
            continue
        try:
            action = action_for(item, caller)
            under_way.append(committer.submit(item.agent_id, action, caller.mark, context.waited_s))
        except ProblemError as refusal:
            under_way.append(refusal)
    results = [each if isinstance(each, Exception) else await each for each in under_way]
    # A 503 for the whole makes a client send it again, which is safe and keeps the order.
    if results and all(isinstance(result, UnavailableError) for result in results):
        raise UnavailableError(str(results[0]))
    return results


def failed(error: Exception, context: Context) -> FailedItem:
    problem = ProblemError.of(error).problem
    context.metrics.failed_items(problem["status"]).inc()
    if not isinstance(error, FORESEEN):
        fields = {"request_id": context.request_id.decode()}
        logger.error("an item of a batch failed", extra=fields, exc_info=error)
    return {"error": problem}
