"""Plays the demo's city through a service, over the days that end with yesterday."""

from collections.abc import Callable
from datetime import UTC, datetime, time, timedelta

from worthit_client import Client
from worthit_tools.advisers.remote import RemoteAdviser
from worthit_tools.demo.drivers import OWN_RULES, OWN_SAVING_MIN, Drivers
from worthit_tools.demo.truth import Truth, truth_of
from worthit_tools.simulator.cities.habit import Habit
from worthit_tools.simulator.cities.oracle import Oracle
from worthit_tools.simulator.cities.phones import Phones
from worthit_tools.simulator.cities.play import Season, total
from worthit_tools.simulator.cities.scenario import CityScenario
from worthit_tools.simulator.scenarios.catalogue import load_as

CITY = "harbour"
DRIVERS = len(OWN_RULES)
SHADOW_SHARE = 0.5


def play_fleet(client: Client, *, days: int, seed: int, advance: Callable[[int], None]) -> Truth:
    """`advance` hears of the shifts played."""
    scenario = load_as(CityScenario, CITY).model_copy(update={"moves": True})
    city = scenario.build()
    habit = Habit.of(city, OWN_SAVING_MIN)
    first = datetime.combine(datetime.now(UTC), time(), UTC) - timedelta(days=days)
    monday = (first - timedelta(days=first.weekday())).timestamp()
    season = Season(Oracle(city), DRIVERS, range(first.weekday(), first.weekday() + days), seed)

    settings = {"cost_per_distance": city.cost_per_km, "shadow_share": SHADOW_SHARE}
    client.configure_group(CITY, settings)
    agent_ids = [f"driver-{number:02}" for number in range(1, DRIVERS + 1)]
    drivers = Drivers(RemoteAdviser(client, *agent_ids, group=CITY), monday)
    books = season.play(Phones(drivers, city, scenario.sends, monday=monday, habit=habit), advance)
    return truth_of(season, total(books), drivers.shadow_shifts, habit)
