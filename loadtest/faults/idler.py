"""An agent that only waits. Each of its idle calls leaves a mark that the checker can look for."""

import random
from datetime import UTC, datetime, timedelta

from loadtest.faults.ledger import Spell
from worthit_client import IdleItem, OfferItem

# It takes no offer, so each spell begins with the offer that ended the last.
IDLER_SETTINGS = {"limits": {"min_reward": 1000}}
PLACES = ("station", "harbour", "market", "airport")
MOST_MOVES, PAUSED = 3, 0.3
# A call that came sooner need not be stored, and a longer silence could be a break.
GAPS_S = (300, 900)


class Idler:
    """It belongs to one client, so that its calls are first sent in order."""

    def __init__(self, agent_id: str) -> None:
        self.agent_id = agent_id
        self.latest: Spell | None = None
        self._random = random.Random(agent_id)
        self._now = datetime(2024, 1, 1, tzinfo=UTC)
        self._place = PLACES[0]

    def next_spell(self) -> Spell:
        """It calls as it leaves a place, or pauses there, and as it reaches the next."""
        opened_by = self.latest.ended_by if self.latest else self._offer()
        calls = []
        for _ in range(self._random.randint(1, MOST_MOVES)):
            calls.append(self._call(off_duty=self._random.random() < PAUSED))
            self._place = self._random.choice([each for each in PLACES if each != self._place])
            calls.append(self._call(off_duty=False))
        self.latest = Spell(opened_by, calls, self._offer())
        return self.latest

    def _call(self, *, off_duty: bool) -> IdleItem:
        at = self._later()
        return {"agent_id": self.agent_id, "place": self._place, "at": at, "off_duty": off_duty}

    def _offer(self) -> OfferItem:
        at = self._later()
        return {
            "agent_id": self.agent_id,
            "task_id": f"{self.agent_id} {at}",
            "place": self._place,
            "at": at,
            "duration_s": 600,
            "quote": 1,
        }

    def _later(self) -> str:
        self._now += timedelta(seconds=self._random.randint(*GAPS_S))
        return self._now.isoformat()
