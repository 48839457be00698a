"""The solver's process, and the bounds on its work."""

import asyncio

import pytest

from tests.store.outlooks.town import drive, shuns
from worthit.store.observer import Observer
from worthit.store.options import Options
from worthit.store.solver import backlog, process
from worthit.store.solver.backlog import Backlog
from worthit.store.solver.chore import Chore, Kind, Result, Setup
from worthit.store.solver.process import Solver

pytestmark = pytest.mark.anyio

NOBODY = Chore(Kind.AGENT, "nobody")


@pytest.mark.parametrize("backend", ["cluster"], indirect=True)
async def test_a_real_solver_reaches_a_cluster(new_worker):
    worker = await new_worker()
    await drive(worker, "ann")
    await shuns(worker, "ann")


@pytest.mark.parametrize("backend", ["embedded"], indirect=True)
async def test_a_solver_that_hangs_or_dies_is_replaced_and_ends_with_its_input(
    backend, monkeypatch
):
    solver = Solver(Setup(backend.url, Options()))
    with monkeypatch.context() as patch:
        patch.setattr(process, "LONGEST_CHORE_S", 0)
        hung = solver.start()
        assert (await solver.do(NOBODY)).result is Result.FAILED
    assert hung.poll() is not None

    asyncio.get_running_loop().call_soon(solver.start().kill)
    assert (await solver.do(NOBODY)).result is Result.FAILED
    assert (await solver.do(NOBODY)).result is Result.NEEDLESS

    child = solver.start()
    child.stdin.close()
    assert child.wait(60) == 0
    solver.stop()


async def test_a_group_does_not_wait_behind_lone_agents_and_no_chore_waits_twice():
    waiting = Backlog(Observer())
    for name in "abab":
        waiting.add(Chore(Kind.AGENT, name))
    taken = [await waiting.next()]
    waiting.add(Chore(Kind.GROUP, "north"))
    waiting.add(Chore(Kind.AGENT, "c"))
    taken += [await waiting.next() for _ in range(3)]
    assert [chore.name for chore in taken] == ["a", "north", "b", "c"]


async def test_a_kind_that_has_spent_its_time_waits_while_the_others_go_on():
    waiting = Backlog(Observer())
    waiting.spend(Kind.AGENT, 3600)
    waiting.add(NOBODY)
    waiting.add(Chore(Kind.POOL, "north"))
    assert (await waiting.next()).name == "north"
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(waiting.next(), 0.05)


async def test_time_that_was_overspent_is_earned_back():
    waiting = Backlog(Observer())
    _, most_saved_s = backlog.ALLOWANCES[Kind.AGENT]
    waiting.spend(Kind.AGENT, most_saved_s + 0.005)
    waiting.add(NOBODY)
    assert await asyncio.wait_for(waiting.next(), 60) == NOBODY


async def test_the_backlog_is_bounded():
    waiting = Backlog(Observer())
    added = [waiting.add(Chore(Kind.AGENT, str(n))) for n in range(backlog.MOST_WAITING + 5)]
    assert sum(added) == backlog.MOST_WAITING
