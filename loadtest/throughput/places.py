"""What places cost a worker: in rate, in delay while a large group is solved, and in state."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice
from time import perf_counter

from rich.table import Table

from loadtest.servers.polling import wait_until
from loadtest.throughput.bench import Bench, open_bench
from loadtest.throughput.city import Places, live, place_at, state_after
from loadtest.throughput.comparison import COLD, Plan, compare, new_table, table_of_pairs
from loadtest.throughput.fleet import import_fleet
from loadtest.throughput.wrk import Load, drive
from worthit.agent.agent import Agent
from worthit.agent.outlook import history_of
from worthit.agent.places import centre_of
from worthit.agent.settings import Settings
from worthit.learners.auto.value.outlook import offers_wanted, solve
from worthit.store import codec
from worthit_client import Client, NotFoundError

GROUP = "city"
MEMBERS = 1000
DISTINCT_MEMBERS = 50
LONE_AGENTS = 100
LISTED_MOVES = 20
AGES = (1_000, 10_000, 50_000)
PACED_REQUESTS_PER_S = 300


def places(plan: Plan) -> list[Table]:
    """Offers with places and a table in force, against the usual load, which has neither."""
    table = table_of_pairs("with places", "without")
    cases = {
        "coordinates, in a group": (GROUP, ()),
        "coordinates, alone": (None, ()),
        "coordinates, alone, cold": (None, COLD),
    }
    for name, (group, flags) in cases.items():
        plain = Load(2 * LONE_AGENTS if group else LONE_AGENTS)
        with (
            _open_city(plain.agents, Places.POINTS, group, *flags) as city,
            open_bench(plain.agents, *flags) as nowhere,
        ):
            placed = replace(plain, places=Places.POINTS)
            table.add_row(name, *compare((city, placed), (nowhere, plain), plan))
    return [table]


def idle(plan: Plan) -> list[Table]:
    """Calls to `/idle` against offers with places, on one worker and in one solved group."""
    table = table_of_pairs("/idle", "/propose")
    for places in (Places.POINTS, Places.LABELS):
        offers = Load(2 * LONE_AGENTS, reports=False, places=places)
        with _open_city(offers.agents, places, GROUP, calls=True) as city:
            for moves in (0, LISTED_MOVES):
                _check_that_moves_are_weighed(city, places)
                pair = (city, replace(offers, idle_moves=moves)), (city, offers)
                table.add_row(f"{places}, {moves} moves", *compare(*pair, plan))
    return [table]


def solving(plan: Plan) -> list[Table]:
    """The slowest answer to a steady load, while the group is solved and while it is not."""
    table = new_table("round", "solved in s", "places", "slowest ms", "with no solve")
    load = Load(MEMBERS // 2, 8, places=Places.LABELS, requests_per_s=PACED_REQUESTS_PER_S)
    with (
        _open_city(MEMBERS + plan.rounds, Places.LABELS, GROUP) as city,
        Client(city.service.url, deadline_s=120) as client,
        ThreadPoolExecutor(1) as beside,
    ):
        for number in range(plan.rounds):
            slowest_ms, started = 0.0, perf_counter()
            solved = beside.submit(_solve_anew, client, f"driver-{MEMBERS + number}")
            runs = 0
            while not solved.done():
                slowest_ms, runs = max(slowest_ms, _slowest_ms(city, load)), runs + 1
            shown, ended = solved.result()
            quiet_ms = max(_slowest_ms(city, load) for _ in range(runs))
            figures = f"{ended - started:.1f}", str(shown), f"{slowest_ms:.0f}", f"{quiet_ms:.0f}"
            table.add_row(str(number + 1), *figures)
    return [table]


def state(plan: Plan) -> list[Table]:
    """The bytes of one agent and of its own table, as it ages."""
    table = new_table("offers", "agent, bytes", "its table, bytes")
    agent, tasks = Agent.new(Settings()), []
    life = live(agent, 0, AGES[-1], Places.POINTS)
    for age in AGES:
        tasks += islice(life, age - len(tasks))
        solved = solve([history_of(tasks[-offers_wanted(1) :], 0.0)], "UTC", shared=False)
        table.add_row(
            f"{age:,}", f"{len(codec.encode_agent(agent)):,}", f"{len(solved.encode()):,}"
        )
    return [table]


@contextmanager
def _open_city(
    agents: int, places: Places, group: str | None, *flags: object, calls: bool = False
) -> Iterator[Bench]:
    """Yields once every agent has its table."""
    offers = offers_wanted(MEMBERS)
    states = [state_after(seed, offers, places, group, calls) for seed in range(DISTINCT_MEMBERS)]
    with open_bench(0, *flags) as bench, Client(bench.service.url, deadline_s=120) as client:
        import_fleet(bench.service.url, agents, states)
        source = "group" if group else "agent"
        names = [f"driver-{number}" for number in range(1 if group else agents)]
        # Asking for a missing outlook has it solved.
        for name in names:
            client.outlook(name)
        wait_until(lambda: client.outlook(names[-1])["source"] == source, "all have a table")
        bench.settle()
        yield bench


def _check_that_moves_are_weighed(city: Bench, places: Places) -> None:
    """With no table of moves, `/idle` would have next to nothing to do."""
    place = place_at(0, places)
    if isinstance(place, int):
        place = dict(zip(("lat", "lon"), centre_of(place), strict=True))
    with Client(city.service.url, deadline_s=120) as client:
        wait_until(
            lambda: client.idle("driver-0", place=place, dry_run=True).options, "moves are weighed"
        )


def _solve_anew(client: Client, member: str) -> tuple[int, float]:
    """A deletion withdraws the table. Returns the places of the next one, and when it came."""
    client.delete_agent(member)

    def places_shown() -> int:
        with suppress(NotFoundError):
            return len(client.group_outlook(GROUP)["places"])
        return 0

    return wait_until(places_shown, "the group has a table"), perf_counter()


def _slowest_ms(bench: Bench, load: Load) -> float:
    run = drive(bench.service.url, load, 1)
    if run.errors:
        raise RuntimeError(f"{run.errors} errors under {load}")
    return run.slowest_ms
