"""The solver's process, and the bounds on its work."""

import asyncio
import sys

import pytest

from tests.store.driving import eventually
from tests.store.outlooks.town import drive, drive_together, shuns
from worthit.store import keys
from worthit.store.observer import Observer
from worthit.store.options import Options
from worthit.store.solver import backlog, claims, process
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


DIES_AT_FIRST = """
import os, pathlib, runpy, sys
from worthit.store.solver.evidence import Evidence
if not (grave := pathlib.Path(sys.argv[1])).exists():
    Evidence.solve = lambda *_, **__: grave.touch() or os.kill(os.getpid(), 9)
runpy.run_module("worthit.store.solver", run_name="__main__")
"""


@pytest.mark.parametrize("backend", ["embedded"], indirect=True)
@pytest.mark.parametrize("group", [None, "north"])
async def test_what_a_killed_solver_was_at_is_solved_by_the_next(
    new_worker, monkeypatch, tmp_path, group
):
    monkeypatch.setattr(process, "COMMAND", (sys.executable, "-c", DIES_AT_FIRST, tmp_path / "rip"))
    worker = await new_worker(survey_every_s=0.05)
    await drive_together(worker, group=group)
    await shuns(worker, "ann")
    assert (tmp_path / "rip").exists()


@pytest.mark.parametrize("backend", ["embedded"], indirect=True)
async def test_a_chore_that_kills_every_solver_is_given_up(new_worker, monkeypatch):
    monkeypatch.setattr(process, "COMMAND", ("false",))
    worker = await new_worker(survey_every_s=0.01)
    worker.store.upkeep.backlog.add(NOBODY)
    await worker.settle()
    assert worker.chores_ended == 3


@pytest.mark.parametrize("backend", ["embedded"], indirect=True)
async def test_a_claim_is_short_and_lasts_for_as_long_as_its_chore(backend, worker, monkeypatch):
    monkeypatch.setattr(claims, "RENEW_EVERY_S", 0.01)
    [redis], chore, key = backend.masters, Chore(Kind.GROUP, "a"), keys.claim("a", Kind.GROUP)

    async def is_renewed():
        return 0 < redis.pttl(key) <= claims.CLAIM_MS

    async def solve(claimed):
        redis.persist(key)
        await eventually(is_renewed)
        return await claims.under_claim(worker.store.database, chore, solve)

    rival = await claims.under_claim(worker.store.database, chore, solve)
    assert (rival.result, redis.exists(key)) == (Result.POSTPONED, 0)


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
