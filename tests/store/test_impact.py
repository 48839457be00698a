"""A group's impact in Redis: renewed unasked, bounded, and gone with an erased member."""

import asyncio

import pytest

from tests.store.driving import eventually
from tests.store.outlooks.town import MEMBERS, MONDAY, drive, drive_together
from tests.store.solving import solve_in_process
from worthit.store import keys
from worthit.store.impact import asking, computing
from worthit.store.impact.stored import PERIODS_KEPT, read_impacts
from worthit.store.solver import work
from worthit.store.solver.chore import ALL_TIME, Period

pytestmark = pytest.mark.anyio

on_one_server = pytest.mark.parametrize("backend", ["embedded"], indirect=True)
on_a_cluster_too = pytest.mark.parametrize("backend", ["embedded", "cluster"], indirect=True)


@pytest.fixture
async def worker(new_worker, monkeypatch):
    solve_in_process(monkeypatch)
    return await new_worker(survey_every_s=0.02)


async def members_stored(worker):
    stored = await read_impacts(worker.store.database, ["north", "nowhere"])
    return {name: computed.impact.members for name, computed in stored.items()}


async def stored_from(worker, members):
    async def holds():
        return await members_stored(worker) == {"north": members}

    await eventually(holds)


@on_a_cluster_too
async def test_it_is_renewed_unasked_and_goes_with_an_erased_member(worker):
    await drive_together(worker, offers=20)
    await stored_from(worker, 3)
    await worker.store.delete("ann")
    assert await members_stored(worker) != {"north": 3}
    await stored_from(worker, 2)


@on_one_server
async def test_a_caller_does_not_wait_for_long_and_an_erasure_beats_the_work_under_way(
    worker, monkeypatch
):
    has_read, may_write = asyncio.Event(), asyncio.Event()

    async def compute_slowly(*arguments):
        computed = await computing.compute(*arguments)
        has_read.set()
        await may_write.wait()
        return computed

    await drive_together(worker, offers=20)
    monkeypatch.setattr(work, "compute", compute_slowly)
    monkeypatch.setattr(asking, "LONGEST_WAIT_S", 0.01)
    period = Period(since=MONDAY)
    found = await asking.impact_of_group(worker.store, "north", period)
    assert (found.at, set(found.impact.reasons.values())) == (None, {"pending"})

    await has_read.wait()
    await worker.store.delete("ann")
    may_write.set()

    async def members():
        return (await asking.impact_of_group(worker.store, "north", period)).impact.members

    assert await eventually(members) == 2


@on_one_server
async def test_many_periods_take_bounded_room_and_never_answer_for_each_other(backend, worker):
    await drive(worker, "ann", group="north", offers=4)
    for number in range(2 * PERIODS_KEPT):
        period = Period(until=MONDAY + number)
        assert (await asking.impact_of_group(worker.store, "north", period)).period == period
    key = keys.group_impact("north")
    assert backend.holder_of_key(key).hlen(key) <= PERIODS_KEPT + 1
    assert backend.holder_of_key(key).ttl(key) > 0


@on_one_server
async def test_only_so_many_records_are_read(worker, monkeypatch):
    monkeypatch.setattr(computing, "MOST_IN_ALL", 30)
    await drive_together(worker, offers=20)
    found = await computing.compute(worker.store.database, worker.store.options, MEMBERS, ALL_TIME)
    assert found.impact.members == 2


@on_one_server
async def test_packed_pages_are_read_back_to_a_reset_and_no_further(worker, monkeypatch):
    monkeypatch.setattr(computing, "TASKS_PER_READ", 50)
    await drive(worker, "ann", day=0)
    await worker.configure("ann", "auto", reset=True)
    for day in (2, 4, 6):
        await drive(worker, "ann", day=day, offers=40)
    await worker.pack()
    found = await asking.impact_of_agent(worker.store, "ann", ALL_TIME)
    assert [day.date for day in found.impact.days] == ["2026-06-03", "2026-06-05", "2026-06-07"]
    earned = await worker.read("ann", lambda agent: agent.earned_per_hour)
    assert found.impact.earned_per_hour == pytest.approx(earned, rel=0.05)
