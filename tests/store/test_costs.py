"""Snapshots and tails, and what a request costs in round trips and bytes."""

import asyncio

import pytest

from tests.store.driving import numbered_task
from worthit.store.codec import decode_task
from worthit.store.draft import CACHED_TAIL_FACTOR
from worthit.store.keys import AgentKeys

pytestmark = pytest.mark.anyio


@pytest.mark.parametrize("policy", ["auto", "known_reward"])
async def test_a_snapshot_and_its_tail_load_as_the_live_agent(backend, worker, new_worker, policy):
    cold, state = await new_worker(cache_bytes=0), AgentKeys.of("ann").state
    await worker.configure("ann", policy)
    tails = []
    for task_id, duration_s, quote in map(numbered_task, range(2 * CACHED_TAIL_FACTOR)):
        for step, values in ((worker.offer, [duration_s, quote]), (worker.report, [quote + 1])):
            await step("ann", task_id, *values)
            assert await cold.snapshot("ann") == await worker.snapshot("ann")
            fields = backend.holder("ann").hgetall(state)
            tails.append(int(fields[b"tail"]))
            assert sum(name.startswith(b"event:") for name in fields) == tails[-1]
    assert min(tails) == 0 < max(tails)


async def test_a_warm_agent_takes_one_round_trip_a_request(worker):
    await worker.offer("ann", "first")
    worker.round_trips = 0
    for number in range(20):
        await worker.offer("ann", f"ride-{number}")
        await worker.report("ann", f"ride-{number}")
        await worker.offer("ann", f"ride-{number}")
    assert worker.round_trips == 60


async def test_a_cold_agent_takes_two_round_trips(worker, new_worker):
    await worker.offer("ann", "first")
    cold = await new_worker()
    assert await cold.report("ann", "first") == "recorded"
    assert cold.round_trips == 2


async def test_requests_that_arrive_together_share_a_round_trip(backend, worker):
    names = [f"driver-{number}" for number in range(30)]
    await worker.offer_to_each(names)
    worker.round_trips = 0
    await asyncio.gather(*(worker.offer(name, "second") for name in names))
    assert worker.round_trips == len(backend.masters)


async def test_the_bytes_of_a_request_do_not_grow_with_the_agents_age(backend, worker):
    redis, offers = backend.holder("ann"), 120

    async def bytes_an_offer(first):
        await worker.pack()
        before = redis.info("stats")["total_net_input_bytes"]
        for number in range(first, first + offers):
            await worker.offer_many("ann", [number])
        return (redis.info("stats")["total_net_input_bytes"] - before) / offers

    await worker.configure("ann", "known_reward")
    await worker.offer_many("ann", range(400))
    young_size, young = len(await worker.snapshot("ann")), await bytes_an_offer(1000)
    await worker.offer_many("ann", range(2000, 4000))
    old_size, old = len(await worker.snapshot("ann")), await bytes_an_offer(4000)
    assert old_size > 2 * young_size
    assert old < 1.4 * young


async def test_a_record_is_written_to_one_key_and_filed_with_the_next_snapshot(backend, worker):
    redis, where = backend.holder("ann"), AgentKeys.of("ann")
    await worker.offer("ann", "first")
    await worker.offer("ann", "second")
    await worker.report("ann", "second")
    assert not redis.hexists(where.tasks, "second")
    await worker.configure("ann", "auto", min_accept_rate=0.5)
    assert not redis.hexists(where.state, "event:0")
    assert decode_task(redis.hget(where.tasks, "second")).report.reward == 10
    assert redis.ttl(where.tasks) > 0
