"""Tables are solved in the background, and reach every worker's learners."""

import asyncio

import pytest

from tests.store.driving import Worker, eventually
from tests.store.outlooks.town import (
    DAY_S,
    MEMBERS,
    MONDAY,
    drive,
    drive_together,
    shuns,
    solution_of,
    worth_of,
)
from worthit.learners.base import Offer
from worthit.store import keys
from worthit.store.actions import Propose
from worthit.store.keys import AgentKeys
from worthit.store.outlooks import shelf
from worthit.store.solver import evidence
from worthit.store.solver.chore import Result

pytestmark = pytest.mark.anyio

on_one_server = pytest.mark.parametrize("backend", ["embedded"], indirect=True)
on_a_cluster_too = pytest.mark.parametrize("backend", ["embedded", "cluster"], indirect=True)


async def solved_for_all(worker, member):
    """A first solve may have begun before the last member was there."""

    async def holds_them_all():
        solution = await solution_of(worker, member)
        return solution and solution.members == len(MEMBERS)

    await eventually(holds_them_all)


@on_a_cluster_too
async def test_a_lone_agents_table_reaches_a_worker_that_had_it_cached(worker, new_worker):
    other = await new_worker()
    await drive(other, "ann")
    await shuns(worker, "ann")
    assert await worth_of(other, "ann") == await worth_of(worker, "ann")


@on_a_cluster_too
async def test_a_groups_table_judges_a_newcomers_first_offer_on_any_worker(worker, new_worker):
    await drive_together(worker)
    await shuns(worker, "newcomer", group="north")
    assert await worth_of(await new_worker(), "newcomer", group="north") < 0
    assert await worth_of(worker, "stranger") is None


@on_a_cluster_too
async def test_a_member_gains_from_what_others_see_after_it_joined(worker, new_worker):
    other = await new_worker(survey_every_s=0.05)
    await drive(other, "idle", group="north", offers=20)
    await drive_together(worker)
    await shuns(other, "idle")
    unseen = await worth_of(other, "idle", "airport")
    await drive_together(worker, day=1, quiet="airport")

    async def shuns_the_airport_more():
        return await worth_of(other, "idle", "airport") < 1.3 * unseen < 0

    await eventually(shuns_the_airport_more)


@on_one_server
@pytest.mark.parametrize("group", [None, "north"])
async def test_a_table_adds_no_round_trip_to_a_cache_hit(worker, new_worker, group):
    await drive_together(worker, group=group)
    await shuns(worker, "ann")
    await worker.settle()
    other = await new_worker()
    await worth_of(other, "ann")
    other.round_trips = 0
    for _ in range(10):
        assert await worth_of(other, "ann") < 0
    assert other.round_trips == 10


@on_one_server
@pytest.mark.parametrize("group", [None, "north"])
async def test_a_stale_table_leaves_the_offer_to_the_plain_threshold(worker, group):
    await drive_together(worker, group=group)
    await shuns(worker, "ann", day=27)
    assert await worth_of(worker, "ann", day=30) is None


@on_one_server
@pytest.mark.parametrize("group", [None, "north"])
@pytest.mark.parametrize("year", [1971, 2199])
async def test_one_wrong_date_does_not_date_a_table(worker, group, year):
    wrong = Propose("wrong", Offer(600.0, 10.0), at=(year - 1970) * 365.0 * DAY_S)
    others = [drive(worker, name, group=group) for name in MEMBERS[1:]]
    await asyncio.gather(drive(worker, "ann", group=group, then=[wrong]), *others)
    solution = await eventually(lambda: solution_of(worker, "ann"))
    assert MONDAY < solution.latest_offer_at < MONDAY + DAY_S
    await shuns(worker, "ann")


@on_one_server
async def test_each_member_of_a_small_group_goes_by_its_own_history(worker):
    await drive_together(worker, ["ann"])
    await drive_together(worker, ["bob"], quiet="centre", busy="edge")
    await shuns(worker, "ann")
    await eventually(lambda: worth_of(worker, "bob"))
    assert await worth_of(worker, "bob") > 0


@on_one_server
async def test_an_agent_is_solved_again_only_once_it_has_new_evidence(worker, chores):
    await drive(worker, "ann")
    await shuns(worker, "ann")
    await drive(worker, "ann", day=1, offers=20)
    await drive(worker, "bob")
    await shuns(worker, "bob")
    await worker.settle()
    assert [chore.name for chore, result in chores if result is Result.DONE] == ["ann", "bob"]

    await drive(worker, "ann", day=2, offers=50)

    async def holds_all_offers():
        return (await solution_of(worker, "ann")).offers == 170

    await eventually(holds_all_offers)


@on_one_server
async def test_nothing_is_solved_for_a_burst_of_offers_or_a_policy_that_has_no_use(worker, chores):
    await worker.offer_many("burst", range(100))
    await worker.configure("hand-set", "accept_all")
    await drive(worker, "hand-set")
    await drive(worker, "ann")
    await shuns(worker, "ann")
    await worker.settle()
    assert {chore.name for chore, _ in chores} == {"ann"}


@on_one_server
async def test_a_reset_discards_the_table_and_the_offers_behind_it(worker):
    await drive(worker, "ann")
    await shuns(worker, "ann")
    await worker.configure("ann", "auto", reset=True)
    assert await worth_of(worker, "ann") is None
    await drive(worker, "ann", day=1, offers=80)
    assert (await eventually(lambda: solution_of(worker, "ann"))).offers == 80


@on_one_server
async def test_a_new_time_zone_is_solved_for_at_once(worker):
    await drive(worker, "ann")
    await shuns(worker, "ann")
    first = await solution_of(worker, "ann")
    await worker.configure("ann", "auto", timezone="Asia/Tokyo")
    assert await eventually(lambda: solution_of(worker, "ann")) != first


@on_one_server
@pytest.mark.parametrize("group", [None, "north"])
async def test_a_damaged_table_stops_no_offer_and_is_solved_again(
    backend, worker, new_worker, group
):
    await drive_together(worker, group=group)
    for name in MEMBERS:
        await shuns(worker, name)
    await worker.settle()
    if group:
        backend.masters[0].hset(keys.group_outlook(group), shelf.SOLUTION, "garbage")
    else:
        backend.masters[0].hset(AgentKeys.of("ann").state, "outlook", "garbage")
    other = await new_worker(survey_every_s=0.05)
    assert await worth_of(other, "ann") is None
    await shuns(other, "ann")


@on_one_server
@pytest.mark.parametrize("group", [None, "north"])
async def test_tables_are_solved_again_after_an_export_and_import(
    backend, chores, new_worker, group
):
    # It has ended before Redis is wiped, so that none of its background work comes after.
    async with Worker.open(backend.url, survey_every_s=0.05) as first:
        await drive_together(first, group=group)
        await shuns(first, "ann")
        records = await first.export()
    backend.wipe()
    other = await new_worker(survey_every_s=0.05)
    for record in records:
        await other.restore(record, overwrite=True)
    await shuns(other, "ann")
    if group:
        await solved_for_all(other, "ann")
    else:
        assert (await solution_of(other, "ann")).members == 1


@on_one_server
async def test_an_agent_that_cannot_be_solved_is_not_tried_at_every_load(
    worker, new_worker, chores, monkeypatch
):
    def fail(*histories, shared):
        raise ArithmeticError

    monkeypatch.setattr(evidence, "solve", fail)
    await drive(worker, "ann")
    await worker.settle()
    cold = await new_worker(cache_bytes=0, survey_every_s=0.05)
    assert await worth_of(cold, "ann") is None
    await cold.settle()
    assert [result for _, result in chores] == [Result.FAILED]


@on_one_server
async def test_a_worker_with_no_room_for_all_tables_still_serves_each_group(
    worker, new_worker, monkeypatch
):
    for group in ("north", "south"):
        await drive_together(worker, [f"{group} {name}" for name in MEMBERS], group=group)
        await solved_for_all(worker, f"{group} ann")
    monkeypatch.setattr(shelf, "MOST_BYTES", 1)
    small = await new_worker()
    for group, other in (("north", "south"), ("south", "north"), ("north", "south")):
        assert await worth_of(small, f"{group} ann") is not None
        assert other not in small.store.upkeep._shelf
