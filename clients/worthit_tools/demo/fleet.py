"""Plays the demo's city through a service, over the days that end with yesterday."""

from collections.abc import Callable
from datetime import UTC, datetime, time, timedelta

from worthit_client import Client
from worthit_tools.advisers.remote import RemoteAdviser
from worthit_tools.simulator.cities.experiment import Comparison
from worthit_tools.simulator.cities.oracle import Oracle
from worthit_tools.simulator.cities.phones import Phones
from worthit_tools.simulator.cities.play import Season
from worthit_tools.simulator.cities.scenario import CityScenario
from worthit_tools.simulator.cities.summary import CitySummary
from worthit_tools.simulator.scenarios.catalogue import load_as

CITY = "harbour"
DRIVERS = 12


def play_fleet(
    client: Client, *, days: int, seed: int, advance: Callable[[int], None]
) -> CitySummary:
    """`advance` hears of the shifts played."""
    scenario = load_as(CityScenario, CITY)
    city = scenario.build()
    first = datetime.combine(datetime.now(UTC), time(), UTC) - timedelta(days=days)
    monday = first - timedelta(days=first.weekday())
    season = Season(Oracle(city), DRIVERS, range(first.weekday(), first.weekday() + days), seed)

    client.configure_group(CITY, {"cost_per_distance": city.cost_per_km})
    agent_ids = [f"driver-{number:02}" for number in range(1, DRIVERS + 1)]
    adviser = RemoteAdviser(client, *agent_ids, group=CITY)
    books = season.play(Phones(adviser, city, scenario.sends, monday=monday.timestamp()), advance)
    comparison = Comparison.with_rules({"worthit": [books]}, [season])
    return CitySummary(f"The made-up city of {CITY}", DRIVERS, comparison)
