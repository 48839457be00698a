"""A made-up town with two rushes a day and a quiet edge, and one group that follows the advice."""

import random
from dataclasses import dataclass

from worthit.api.schemas.fields import time_text
from worthit_client import Client

MONDAY = 1_780_272_000
HOUR_S = 3600
RUSH_HOURS = (7, 8, 9, 16, 17, 18)
OFFERS_PER_HOUR = {"centre": 40, "edge": 12}
RUSH_RATE, RUSH_PAY = 3.0, 1.5


@dataclass
class Driver:
    name: str
    at: float = 0.0
    place: str = "centre"


class RushTown:
    def __init__(self, client: Client, group: str) -> None:
        self._client, self._group = client, group
        self._chance = random.Random(group)
        self.drivers = [Driver(f"{group}-{number}") for number in range(3)]

    def play(self, day: int, hour: int, *, pay_factor: float = 1.0) -> None:
        begins_at, is_rush = MONDAY + (24 * day + hour) * HOUR_S, hour in RUSH_HOURS
        rate, pay = (RUSH_RATE, RUSH_PAY * pay_factor) if is_rush else (1.0, pay_factor)
        for driver in self.drivers:
            driver.at = max(driver.at, begins_at)
        while idle := [driver for driver in self.drivers if driver.at < begins_at + HOUR_S]:
            offers = [self._offer(driver, rate, pay) for driver in idle]
            answers = self._client.propose_batch(offers)
            reports = [
                self._drive(driver, offer) | {"task_id": answer.task_id}
                for driver, offer, answer in zip(idle, offers, answers, strict=True)
                if answer.accepted
            ]
            if reports:
                self._client.complete_batch(reports)

    def _offer(self, driver: Driver, rate: float, pay: float) -> dict:
        chance = self._chance
        driver.at += chance.expovariate(rate * OFFERS_PER_HOUR[driver.place] / HOUR_S)
        duration_s = 900 * chance.lognormvariate(0, 0.4)
        return {
            "agent_id": driver.name,
            "group": self._group,
            "at": time_text(driver.at),
            "duration_s": duration_s,
            "quote": pay * duration_s / 120 * chance.lognormvariate(0, 0.3),
            "place": driver.place,
            "destination": chance.choice(("centre", "centre", "edge")),
        }

    @staticmethod
    def _drive(driver: Driver, offer: dict) -> dict:
        driver.at, driver.place = driver.at + offer["duration_s"], offer["destination"]
        return {"agent_id": driver.name, "reward": offer["quote"], "at": time_text(driver.at)}
