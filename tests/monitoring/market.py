"""A made-up market whose pay a test can change."""

import random
from typing import NamedTuple

from worthit_client import Client

OFFERS_BETWEEN_REPORTS = 10


class Trip(NamedTuple):
    duration_s: float
    quote: float
    pay: float


class Market:
    """One group of agents on the default policy, who follow its advice."""

    def __init__(self, client: Client, group: str, agents: int = 3) -> None:
        self.agent_ids = [f"{group}-{number}" for number in range(agents)]
        self._client, self._group = client, group
        self._chance = random.Random(group)

    def play(self, offers_each: int, *, pay_factor: float = 1.0) -> None:
        for _ in range(offers_each // OFFERS_BETWEEN_REPORTS):
            agent_ids = self.agent_ids * OFFERS_BETWEEN_REPORTS
            trips = [self._draw_trip(pay_factor) for _ in agent_ids]
            answers = self._client.propose_batch(
                {
                    "agent_id": agent_id,
                    "group": self._group,
                    "duration_s": trip.duration_s,
                    "quote": trip.quote,
                    "waited_s": self._chance.expovariate(14 / 3600),
                }
                for agent_id, trip in zip(agent_ids, trips, strict=True)
            )
            self._client.complete_batch(
                {"agent_id": agent_id, "task_id": answer.task_id, "reward": trip.pay}
                for agent_id, trip, answer in zip(agent_ids, trips, answers, strict=True)
                if answer.accepted
            )

    def _draw_trip(self, pay_factor: float) -> Trip:
        chance = self._chance
        minutes = max(5, round(17 * chance.lognormvariate(0, 0.45)))
        fare = (2.5 + 0.32 * minutes) * chance.lognormvariate(0, 0.3) * pay_factor
        tip_share = chance.expovariate(5) if chance.random() < 0.4 else 0.0
        return Trip(60 * minutes, fare, fare * (1 + tip_share))
