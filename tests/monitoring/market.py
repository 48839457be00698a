"""A made-up market whose pay a test can change."""

import random
from dataclasses import replace

from worthit_client import Client
from worthit_tools.demo.zones import ZONES

OFFERS_BETWEEN_REPORTS = 10


class Market:
    """One group of agents on the default policy, who follow its advice."""

    def __init__(self, client: Client, group: str, agents: int = 3) -> None:
        self.agent_ids = [f"{group}-{number}" for number in range(agents)]
        self._client, self._group = client, group
        self._chance = random.Random(group)

    def play(self, offers_each: int, *, pay_factor: float = 1.0) -> None:
        zone = replace(ZONES[0], late_surge=pay_factor)
        for _ in range(offers_each // OFFERS_BETWEEN_REPORTS):
            agent_ids = self.agent_ids * OFFERS_BETWEEN_REPORTS
            trips = [zone.draw_trip(self._chance, late=True) for _ in agent_ids]
            answers = self._client.propose_batch(
                {
                    "agent_id": agent_id,
                    "group": self._group,
                    "duration_s": trip.duration_s,
                    "quote": trip.quote,
                    "waited_s": zone.draw_wait_s(self._chance),
                }
                for agent_id, trip in zip(agent_ids, trips, strict=True)
            )
            self._client.complete_batch(
                {"agent_id": agent_id, "task_id": answer.task_id, "reward": trip.pay}
                for agent_id, trip, answer in zip(agent_ids, trips, answers, strict=True)
                if answer.accepted
            )
