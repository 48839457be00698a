"""What a kept task takes in Redis, by MEMORY USAGE, for made-up drivers who call as apps do."""

import uuid
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from random import Random
from typing import Any

from loadtest.servers import Service
from loadtest.throughput.fleet import made_up_ride
from worthit.store.keys import AgentKeys
from worthit_client import Answer, Client, WorthitError

AGENTS = 6
# Two days and two weeks at 30 offers a day. Each agent is a little further, to even out packing.
AGES = (60, 420)
LEAD = 4
AMENDED, VOIDED = 0.1, 0.03
SHOPS = [f"shop-{number}" for number in range(40)]
# With whether offers have a time, places and features, and whether numbers are rounded.
CASES = {
    "Duration, quote and distance, unrounded": (False, False),
    "Also time, two places and two features, in cents and seconds": (True, True),
    "The same, unrounded": (True, False),
}
START = datetime(2026, 3, 2, tzinfo=UTC)


def rows(folder: Path) -> Iterator[Sequence[object]]:
    yield "Offers hold", *(f"Bytes a task, at {age} tasks" for age in AGES), "Bytes an agent"
    with Service(folder, "--deadline-s", 60) as service, service.patient_client() as client:
        for name, manner in CASES.items():
            drivers = [_Driver(f"{name}-{number}", *manner) for number in range(AGENTS)]
            sizes = []
            for age in AGES:
                while behind := [d for n, d in enumerate(drivers) if d.offers < age + LEAD * n]:
                    _work(client, behind)
                sizes.append(_bytes(service, drivers, 1, 2) // sum(d.offers for d in drivers))
            yield name, *sizes, _bytes(service, drivers, 0) // AGENTS


class _Driver:
    def __init__(self, name: str, is_rich: bool, rounds: bool) -> None:
        self.name, self.offers = name, 0
        self._rounds = rounds
        self.draw, self._is_rich, self._now = Random(name), is_rich, START

    def next_ride(self) -> tuple[Any, Any]:
        """An offer and its report."""
        ride, ending = made_up_ride(self.draw)
        names = {"agent_id": self.name, "task_id": str(uuid.UUID(int=self.draw.getrandbits(128)))}
        offer: dict[str, Any] = {
            "duration_s": ride.duration_s,
            "quote": ride.quote,
            "distance": ride.distance,
        }
        report: dict[str, Any] = {"reward": ending.reward, "duration_s": ending.duration_s}
        self.offers += 1
        if self._is_rich:
            self._now += timedelta(seconds=ride.waited_s or 0)
            offer |= {"at": self._now, "place": self._place(), "destination": self._place()}
            offer["features"] = {"shop": self.draw.choice(SHOPS), "surge": self.draw.random() < 0.2}
            self._now += timedelta(seconds=ending.duration_s or 0)
            report["at"] = self._now
        if self._rounds:
            offer, report = _rounded(offer), _rounded(report)
        return names | offer, names | report

    def _place(self) -> dict[str, float]:
        return {"lat": self.draw.gauss(41.88, 0.05), "lon": self.draw.gauss(-87.63, 0.05)}


def _rounded(fields: dict[str, Any]) -> dict[str, Any]:
    digits = {"duration_s": 0, "quote": 2, "reward": 2, "distance": 1}
    numbers = {name: round(fields[name], digits[name]) for name in digits.keys() & fields.keys()}
    return fields | numbers | {"at": fields["at"].replace(microsecond=0)}


def _work(client: Client, drivers: list[_Driver]) -> None:
    rides = [driver.next_ride() for driver in drivers]
    answers = client.propose_batch([offer for offer, _ in rides])
    amended, reports = [], []
    for driver, (offer, report), answer in zip(drivers, rides, answers, strict=True):
        assert isinstance(answer, Answer), answer
        luck = driver.draw.random()
        if luck < AMENDED:
            amended.append(offer | {"quote": offer["quote"] + 2, "amend": True})
        if luck > 1 - VOIDED:
            reports.append({"agent_id": driver.name, "task_id": answer.task_id, "outcome": "void"})
        elif answer.accepted:
            reports.append(report)
    for result in (*client.propose_batch(amended), *client.complete_batch(reports)):  # type: ignore[arg-type]
        assert not isinstance(result, WorthitError), result


def _bytes(service: Service, drivers: list[_Driver], *which: int) -> int:
    keys = [AgentKeys.of(driver.name).all[place] for driver in drivers for place in which]
    with service.embedded_server() as server:
        return sum(server.memory_usage(key, samples=0) or 0 for key in keys)
