"""What a member gave its group's pool and table leaves with it."""

import asyncio

import pytest

from tests.store.driving import eventually
from tests.store.outlooks.town import MEMBERS, drive, drive_together, shuns, worth_of
from worthit.agent.settings import GroupSettings
from worthit.store import keys
from worthit.store.keys import AgentKeys
from worthit.store.outlooks.shelf import read_solved
from worthit.store.solver.chore import Kind
from worthit.store.solver.evidence import Evidence

pytestmark = pytest.mark.anyio

on_one_server = pytest.mark.parametrize("backend", ["embedded"], indirect=True)
on_a_cluster_too = pytest.mark.parametrize("backend", ["embedded", "cluster"], indirect=True)

VISITORS = ("di", "ed", "flo")
SECRET = "a place of their own"


async def made_from(worker, members):
    """Wait until the group's pool and table both hold so many members. 0 stands for neither."""

    async def holds():
        group = await worker.store.groups.get("north")
        solved = await read_solved(worker.store.database, "north")
        pooled = group.experience.members if group and group.experience else 0
        return pooled == (solved.solution.members if solved else 0) == members

    await eventually(holds)


def shared_bytes(backend):
    where = (keys.group("north"), keys.group_outlook("north"))
    return b"".join(value for key in where for value in backend.holder_of_key(key).hvals(key))


@on_a_cluster_too
async def test_a_label_leaves_redis_with_the_deletion_and_the_rest_comes_back(backend, worker):
    await asyncio.gather(drive_together(worker), drive_together(worker, VISITORS, quiet=SECRET))
    await made_from(worker, 6)
    assert SECRET.encode() in shared_bytes(backend)

    for name in VISITORS:
        await worker.store.delete(name)

    assert SECRET.encode() not in shared_bytes(backend)
    await made_from(worker, 3)
    assert SECRET.encode() not in shared_bytes(backend)
    await shuns(worker, "ann")


@on_a_cluster_too
async def test_an_emptied_group_leaves_nothing_behind_on_any_worker(backend, worker, new_worker):
    other = await new_worker(survey_every_s=0.05)
    await drive_together(worker)
    await made_from(worker, 3)
    await shuns(other, "newcomer", group="north")

    for name in MEMBERS:
        await worker.store.delete(name)

    async def is_gone():
        named = b"{north}" in b" ".join(backend.keys())
        return not named and await worth_of(other, "newcomer", group="north") is None

    await eventually(is_gone)


@on_one_server
async def test_an_emptied_group_keeps_its_settings(worker):
    await worker.store.groups.configure("north", GroupSettings(min_accept_rate=0.25))
    await drive_together(worker, ["ann"])
    await made_from(worker, 1)
    await worker.store.delete("ann")
    group = await worker.store.groups.get("north")
    assert (group.settings.min_accept_rate, group.experience) == (0.25, None)


@on_one_server
async def test_an_agent_that_moves_leaves_its_old_group_though_that_is_idle(worker):
    await drive_together(worker, [*MEMBERS, "mover"])
    await made_from(worker, 4)
    await worker.configure("mover", "auto", group="south")
    await made_from(worker, 3)


@on_one_server
async def test_a_forgotten_agent_leaves_its_group_too(chores, new_worker):
    worker = await new_worker(survey_every_s=0.05, forget_after_s=1.5)
    await drive_together(worker, ["ann"])

    async def was_pooled():
        return any(chore.kind is Kind.POOL and result == "done" for chore, result in chores)

    await eventually(was_pooled)
    await made_from(worker, 0)


@on_one_server
@pytest.mark.parametrize("group", [None, "north"])
async def test_a_solve_that_was_under_way_at_a_deletion_is_not_stored(
    backend, worker, chores, monkeypatch, group
):
    solve, has_read, may_write = Evidence.solve, asyncio.Event(), asyncio.Event()

    async def solve_slowly(*arguments, **options):
        solution = await solve(*arguments, **options)
        has_read.set()
        await may_write.wait()
        return solution

    async def result_of_the_solve():
        solves = (Kind.GROUP, Kind.AGENT)
        return next((result for chore, result in chores if chore.kind in solves), None)

    monkeypatch.setattr(Evidence, "solve", solve_slowly)
    await drive(worker, "ann", group=group)
    await has_read.wait()
    await worker.store.delete("ann")
    await drive(worker, "ann", offers=1)
    may_write.set()

    assert await eventually(result_of_the_solve) == ("postponed" if group else "needless")
    assert not backend.masters[0].hexists(AgentKeys.of("ann").state, "outlook")
    assert shared_bytes(backend) == b""
