"""CPU time and size: of a solve, and of a look-up."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from loadtest.places.cities import built_in
from loadtest.places.trials import NEVER_SOLVED
from loadtest.throughput.checkout import SOURCE_FOLDERS
from worthit.agent.agent import Agent
from worthit.agent.outlook import history_of
from worthit.agent.settings import Settings
from worthit.agent.task import Task
from worthit.learners.auto.value.outlook import MEMBERS_WANTED, History, solve
from worthit.learners.auto.value.prices import Prices
from worthit.learners.auto.value.terms import given_up
from worthit.learners.situation import Situation
from worthit_tools.advisers.local import LocalAdviser
from worthit_tools.advisers.outlooks import Outlooks
from worthit_tools.simulator.cities.city import City
from worthit_tools.simulator.cities.habit import Habit
from worthit_tools.simulator.cities.oracle import Oracle
from worthit_tools.simulator.cities.phones import Phones
from worthit_tools.simulator.cities.play import Season

CASES = [("harbour", 16, 1, 30), ("harbour", 16, 30, 14), ("sprawl", 300, 1000, 8)]
LARGEST_SOLVE = "from loadtest.places import speed; print(list(speed.rows())[-1][3])"


def rows() -> Iterator[tuple[str, ...]]:
    for name, places, members, days in CASES:
        yield _measure(*_worked(built_in(name, places=places), members, days))


def solves_with_calls(other: Path | None) -> Iterator[tuple[str, ...]]:
    """The largest case, against the same with no calls in this checkout or in another."""
    name, places, members, days = CASES[-1]
    usual, moving = (built_in(name, places=places, moves=moves) for moves in (False, True))
    habit, before_ms = Habit.of(moving, 10), None
    cases = {"None": (usual, 0), "Half": (moving, MEMBERS_WANTED // 2), "All": (moving, None)}
    if other:
        folders = (other.resolve() / each for each in SOURCE_FOLDERS)
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders))}
        command = [sys.executable, "-P", "-c", LARGEST_SOLVE]
        before_ms = _ms(subprocess.check_output(command, env=environment, text=True))
        yield "None, in the other checkout", "", f"{before_ms:,.0f} ms", "", "1.00"
    for callers, (city, count) in cases.items():
        row = _measure(*_worked(city, members, days, callers=count, habit=habit))
        before_ms = before_ms or _ms(row[3])
        yield callers, *row[2:5], f"{_ms(row[3]) / before_ms:.2f}"


def _ms(cell: str) -> float:
    return float(cell.split()[0].replace(",", ""))


def _worked(city: City, members: int, days: int, **app: Any) -> tuple[list[History], list[Task]]:
    """The members' histories, and the first one's tasks."""
    # The solver reads no more members than this, so the rest may be copies.
    drivers = min(members, MEMBERS_WANTED)
    outlooks = Outlooks(group=True, tuning=NEVER_SOLVED)
    adviser = LocalAdviser(*(Agent.new(Settings()) for _ in range(drivers)), outlooks=outlooks)
    Season(Oracle(city), drivers, range(days), 0).play(Phones(adviser, city, "labels", **app))
    tasks = list(map(outlooks.tasks_of, range(drivers)))
    histories = [history_of(own, 0) for own in tasks]
    return [each for each in histories for _ in range(members // drivers)], tasks[0]


def _measure(histories: list[History], tasks: list[Task]) -> tuple[str, ...]:
    def solved():
        return solve(histories, "UTC", shared=len(histories) > 1)

    table, offers = solved(), [task.offer for task in tasks]
    prices = Prices(table.level_per_s, None, table, 0.0)
    moves = [
        (now := Situation.stated_by(o), now.after(o, o.duration_s, o.destination)) for o in offers
    ]
    look_ups_s = _cpu_s(lambda: [given_up(*move, prices) for move in moves])
    return (
        f"{len(histories):,}",
        f"{len(table.stored.places)}",
        f"{table.offers:,}",
        f"{1e3 * _cpu_s(solved):,.0f} ms",
        f"{len(table.encode()) / 1000:,.0f} kB",
        f"{1e6 * look_ups_s / len(offers):.1f} µs",
    )


def _cpu_s(work: Callable[[], object]) -> float:
    """The least of three."""
    spans = []
    for _ in range(3):
        start = time.process_time()
        work()
        spans.append(time.process_time() - start)
    return min(spans)
