"""Requests wait for room in order, and are refused when they have waited too long."""

import asyncio

import pytest

from worthit.api.queues import Queue
from worthit.store.errors import UnavailableError

pytestmark = pytest.mark.anyio


async def waiting(queue, *sizes):
    entries = [asyncio.ensure_future(queue.enter(size)) for size in sizes]
    await asyncio.sleep(0)
    return entries


async def test_small_requests_do_not_overtake_a_large_one_and_a_probe_does():
    queue = Queue(room=10, patience_s=3600)
    await queue.enter(5)
    huge, small = await waiting(queue, 50, 1)
    assert queue.enter_at_once(0)
    queue.leave(5)
    await huge
    assert not small.done()
    queue.leave(50)
    await small


async def test_a_request_that_is_refused_takes_no_room():
    queue = Queue(room=10, patience_s=0)
    await queue.enter(5)
    with pytest.raises(UnavailableError, match="overloaded"):
        await queue.enter(6)
    assert queue.enter_at_once(5)
    assert not queue.enter_at_once(1)
