"""Plays the drivers through a service in step: a batch of offers, then a batch of reports."""

from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from itertools import cycle
from typing import TypeVar

from worthit_client import Client, WorthitError
from worthit_tools.demo.driver import Driver
from worthit_tools.demo.zones import COST_PER_MILE, ZONES

T = TypeVar("T")

DRIVERS = 12


def play_fleet(
    client: Client, *, days: int, seed: int, advance: Callable[[int], None]
) -> list[Driver]:
    """The drivers after their last shift. `advance` hears of the offers played."""
    for zone in ZONES:
        client.configure_group(zone.name, {"cost_per_distance": COST_PER_MILE})
    places = zip(range(1, DRIVERS + 1), cycle(ZONES))
    drivers = [Driver(f"driver-{number:02}", zone, seed) for number, zone in places]
    now = datetime.now(UTC)
    streams = {driver: driver.offers(days, until=now) for driver in drivers}
    while offers := {d: offer for d, stream in streams.items() if (offer := next(stream, None))}:
        answers = zip(offers, _without_errors(client.propose_batch(offers.values())), strict=True)
        reports = [driver.take(answer.task_id) for driver, answer in answers if answer.accepted]
        _without_errors(client.complete_batch(reports))
        advance(len(offers))
    return drivers


def _without_errors(results: Iterable[T | WorthitError]) -> list[T]:
    good = []
    for result in results:
        if isinstance(result, WorthitError):
            raise result
        good.append(result)
    return good
