"""Each task counts once and gets one answer, whichever worker serves it."""

import asyncio

import pytest
from redis.crc import key_slot

from worthit.agent.errors import ConflictError, NotFoundError
from worthit.store.keys import AgentKeys

pytestmark = pytest.mark.anyio

AWKWARD_IDS = [
    "{",
    "}",
    "{}",
    "}{",
    "a{b}c",
    "{b}",
    "x}:tasks",
    "%7B",
    "a b\n",
    "*",
    "司机🚕",
    "\0",
]


async def test_a_repeated_offer_gets_its_first_answer_from_any_worker(worker, new_worker):
    first = await worker.offer("ann", "ride")
    await worker.offer_many("ann", range(20))
    for asked in (worker, await new_worker()):
        assert await asked.offer("ann", "ride") == first
        assert await asked.offers_seen("ann") == 21


async def test_a_task_id_with_another_offer_is_refused(worker, new_worker):
    await worker.offer("ann", "ride", quote=10)
    with pytest.raises(ConflictError):
        await (await new_worker()).offer("ann", "ride", quote=11)


async def test_a_repeated_report_is_counted_once(worker, new_worker):
    other = await new_worker()
    await worker.offer("ann", "ride")
    assert await other.report("ann", "ride", 12) == "recorded"
    assert await worker.report("ann", "ride", 12) == "duplicate"
    assert await worker.report("ann", "ride", 15, amend=True) == "amended"
    assert await other.report("ann", "ride", 15, amend=True) == "duplicate"
    assert await other.read("ann", lambda agent: agent.life.tally.total_reward) == 15


async def test_repeats_within_one_commit_count_once(worker):
    tasks = await worker.offer_many("ann", [1, 2, 1, 3, 2, 1])
    assert [task.serial for task in tasks] == [1, 2, 1, 3, 2, 1]


async def test_more_offers_than_one_commit_holds_keep_their_order(worker):
    await worker.configure("ann", "accept_all")
    tasks = await worker.offer_many("ann", range(450))
    assert [task.serial for task in tasks] == list(range(1, 451))


async def test_workers_in_turn_decide_as_one_worker_would(worker, new_worker):
    pair = [worker, await new_worker()]
    for number in range(20):
        [shared] = await pair[number % 2].offer_many("shared", [number])
        [alone] = await worker.offer_many("alone", [number])
        assert shared.verdict == alone.verdict
    assert [each.conflicts for each in pair] == [9, 9]


async def test_racing_workers_all_get_through_and_lose_nothing(new_worker):
    async def send_in_turn(worker, first):
        return [await worker.offer("ann", f"ride-{first + n}") for n in range(15)]

    workers = [await new_worker() for _ in range(4)]
    sent = await asyncio.gather(*map(send_in_turn, workers, range(0, 60, 15)))
    assert sorted(task.serial for tasks in sent for task in tasks) == list(range(1, 61))
    assert sum(worker.conflicts for worker in workers) > 0


@pytest.mark.parametrize("ahead_ms", [100, 3_600_000], ids=["dead worker", "clock went back"])
async def test_a_turn_that_nobody_ends_holds_nobody_up(backend, worker, ahead_ms):
    await worker.offer("ann", "first")
    redis = backend.holder("ann")
    turn = {"turn_of": "gone", "turn_ends": (redis.time()[0] + 1) * 1000 + ahead_ms}
    redis.hset(AgentKeys.of("ann").state, mapping=turn)
    assert (await worker.offer("ann", "second")).serial == 2


async def test_a_dry_run_stores_nothing(backend, worker):
    await worker.offer("ann", "ride", dry_run=True)
    assert backend.keys() == set()


async def test_deleting_erases_every_key_and_every_cached_copy(backend, worker, new_worker):
    await worker.offer("ann", "ride")
    await (await new_worker()).store.delete("ann")
    assert backend.keys() == set()
    with pytest.raises(NotFoundError):
        await worker.offers_seen("ann")
    with pytest.raises(NotFoundError):
        await worker.store.delete("ann")


async def test_an_agent_made_again_is_not_taken_for_the_cached_one(worker, new_worker):
    other = await new_worker()
    await worker.offer("ann", "ride", quote=10)
    await other.store.delete("ann")
    # As many commits as before, so that a counter would look unchanged.
    await other.offer("ann", "ride", quote=99)
    assert (await worker.offer("ann", "ride", quote=99)).offer.quote == 99
    assert await worker.snapshot("ann") == await other.snapshot("ann")


@pytest.mark.parametrize("commits_since", [0, 1])
async def test_a_redis_gone_back_in_time_outranks_the_cache(
    backend, worker, new_worker, commits_since
):
    redis, other = backend.holder("ann"), await new_worker()
    await worker.offer("ann", "kept")
    past = {key: redis.dump(key) for key in AgentKeys.of("ann").all}
    await worker.offer("ann", "lost")
    for key, value in past.items():
        redis.restore(key, 0, value, replace=True)
    await other.offer_many("ann", range(commits_since))

    with pytest.raises(NotFoundError):
        await worker.report("ann", "lost")
    assert (await worker.offer("ann", "next")).serial == 2 + commits_since


async def test_any_id_is_its_own_agent_on_one_slot(backend, worker):
    for name in AWKWARD_IDS:
        assert (await worker.offer(name, name)).serial == 1
        assert await worker.history(name) == [name]
        assert len({key_slot(key) for key in AgentKeys.of(name).all}) == 1
    assert sorted(await worker.listed()) == sorted(AWKWARD_IDS)
    assert len(backend.keys()) == 3 * len(AWKWARD_IDS)


async def test_agents_spread_over_every_master(backend, worker):
    await worker.offer_to_each(f"driver-{number}" for number in range(30))
    assert all(master.dbsize() for master in backend.masters)


async def test_lost_scripts_are_sent_again(backend, worker):
    names = [f"driver-{number}" for number in range(12)]
    await worker.offer_to_each(names)
    for master in backend.masters:
        master.script_flush()
    tasks = await asyncio.gather(*(worker.offer(name, "second") for name in names))
    assert {task.serial for task in tasks} == {2}
    assert await worker.history(names[0]) == ["second", "first"]


async def test_connections_closed_while_idle_fail_no_request(backend, worker):
    await worker.offer("ann", "first")
    assert backend.holder("ann").client_kill_filter(_type="normal", skipme=True) > 0
    assert (await worker.offer("ann", "second")).serial == 2


async def test_a_command_that_cannot_be_sent_does_not_block_its_agent(worker):
    await worker.offer("ann", "first")
    with pytest.raises(UnicodeError):
        await asyncio.wait_for(worker.report("ann", "\ud800"), 10)
    assert (await worker.offer("ann", "second")).serial == 2
