"""Records that leave one Redis and enter another."""

import pytest
from msgspec import structs

from worthit.agent.settings import GroupSettings
from worthit.store import codec
from worthit.store.backup import RECORDS_PER_PAGE
from worthit.store.errors import UnreadableError
from worthit.store.keys import AgentKeys

pytestmark = pytest.mark.anyio


async def test_a_wiped_redis_is_restored_with_learning_answers_and_open_tasks(backend, worker):
    await worker.store.groups.configure("north", GroupSettings(min_accept_rate=0.5))
    first = await worker.offer("ann", "ride", group="north")
    for number in range(11):
        await worker.offer_many("ann", [number])
    snapshot, history = await worker.snapshot("ann"), await worker.history("ann")
    records = await worker.export()
    backend.wipe()

    assert [await worker.restore(record) for record in records] == [True, True]
    assert (await worker.snapshot("ann"), await worker.history("ann")) == (snapshot, history)
    assert await worker.offer("ann", "ride") == first
    assert await worker.report("ann", "ride") == "recorded"
    assert (await worker.store.groups.get("north")).settings.min_accept_rate == 0.5


async def test_an_export_of_several_pages_holds_every_agent(worker):
    fleet = [f"driver-{number}" for number in range(RECORDS_PER_PAGE + 20)]
    await worker.offer_to_each(fleet)
    assert sorted(record.id for record in await worker.export()) == sorted(fleet)


async def test_a_restore_overwrites_only_when_told_and_then_outranks_caches(worker, new_worker):
    await worker.offer("ann", "first")
    [record] = await worker.export()
    await worker.offer("ann", "second")
    other = await new_worker()
    assert not await other.restore(record)
    assert await worker.offers_seen("ann") == 2
    assert await other.restore(record, overwrite=True)
    assert await worker.offers_seen("ann") == 1
    assert await worker.history("ann") == ["first"]


async def test_a_record_that_does_not_load_overwrites_nothing(worker):
    await worker.offer("ann", "first")
    [record] = await worker.export()
    for state in (record.state[:-1], codec.seal(b"sealed, but no agent"), b""):
        with pytest.raises(UnreadableError):
            await worker.restore(structs.replace(record, state=state), overwrite=True)
    assert await worker.offers_seen("ann") == 1


async def test_a_restored_agent_expires_as_any_other(backend, worker, new_worker):
    await worker.offer("ann", "first")
    [record] = await worker.export()
    await (await new_worker(forget_after_s=500)).restore(record, overwrite=True)
    assert all(0 < backend.holder("ann").ttl(key) <= 500 for key in AgentKeys.of("ann").all)
