"""Stored data that is damaged, or that a newer release wrote."""

import asyncio

import pytest

from worthit.agent.settings import GroupSettings
from worthit.store import codec, keys
from worthit.store.errors import UnreadableError

pytestmark = pytest.mark.anyio

ANN = keys.AgentKeys.of("ann")

DAMAGE = {
    "snapshot": ("HSET", ANN.state, "snapshot", "garbage"),
    "event": ("HSET", ANN.state, "event:0", "garbage"),
    "event gone": ("HDEL", ANN.state, "event:0"),
    "tail": ("HSET", ANN.state, "tail", "many"),
    "negative tail": ("HSET", ANN.state, "tail", "-1"),
    "version gone": ("HDEL", ANN.state, "version"),
    "format gone": ("HDEL", ANN.state, "format"),
    "state's type": ("SET", ANN.state, "text"),
    "tasks' type": ("SET", ANN.tasks, "text"),
    "history's type": ("SET", ANN.history, "text"),
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
async def test_a_damaged_agent_is_left_as_it_is_and_harms_no_other(backend, new_worker, damage):
    worker, redis = await new_worker(cache_bytes=0), backend.holder("ann")
    healthy = [f"driver-{number}" for number in range(6)]
    await worker.offer_to_each(["ann", *healthy])
    await worker.offer("ann", "second")
    redis.execute_command(*damage)
    damaged = [redis.dump(key) for key in ANN.all]

    offers = [worker.offer(name, "next") for name in ["ann", *healthy]]
    refusal, *tasks = await asyncio.gather(*offers, return_exceptions=True)
    assert isinstance(refusal, UnreadableError)
    assert [task.serial for task in tasks] == [2] * len(healthy)
    assert [redis.dump(key) for key in ANN.all] == damaged
    assert sorted(await worker.listed()) == ["ann", *healthy]
    assert {record.id for record in await worker.export() if record.state} >= set(healthy)

    await worker.store.delete("ann")
    assert (await worker.offer("ann", "first")).serial == 1


async def test_an_export_names_a_damaged_agent_and_a_restore_mends_it(backend, worker):
    await worker.offer("ann", "first")
    [good] = await worker.export()
    backend.holder("ann").set(ANN.state, "text")
    [bad] = await worker.export()
    assert (bad.id, bad.state, bool(bad.error)) == ("ann", None, True)
    await worker.restore(good, overwrite=True)
    assert await worker.offers_seen("ann") == 1


async def test_an_agent_of_a_newer_format_is_refused_even_if_cached(backend, worker):
    await worker.offer("ann", "first")
    upgrade = {"format": codec.FORMAT + 1, "version": "of a newer release"}
    backend.holder("ann").hset(ANN.state, mapping=upgrade)
    for request in (worker.offer("ann", "second"), worker.history("ann")):
        with pytest.raises(UnreadableError, match="upgrade worthit"):
            await request
    assert backend.holder("ann").hget(ANN.state, "version") == b"of a newer release"


async def test_a_group_of_a_newer_format_is_not_written_over(backend, worker):
    key = keys.group("north")
    backend.holder_of_key(key).hset(key, "format", codec.FORMAT + 1)
    with pytest.raises(UnreadableError, match="upgrade worthit"):
        await worker.store.groups.configure("north", GroupSettings())
