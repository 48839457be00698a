"""The request rate that one agent's tokens are allowed."""

import math
from collections import OrderedDict

from worthit.api.problems import ProblemError

BURST_S = 10
AGENTS_TRACKED = 50_000


class Throttle:
    """A leaky bucket for each agent, kept as the time at which it will be empty."""

    def __init__(self, per_s: float) -> None:
        self._per_s = per_s
        self._empty_at: OrderedDict[str, float] = OrderedDict()

    def admit(self, agent_id: str, now: float) -> None:
        early_s = self._empty_at.get(agent_id, now) - now - BURST_S
        if early_s > 0:
            raise ProblemError(
                429,
                f"a token may send {self._per_s:g} requests or batch items a second",
                headers={"retry-after": str(math.ceil(early_s))},
            )
        self.charge(agent_id, 1, now)

    def charge(self, agent_id: str, requests: int, now: float) -> None:
        """A batch is let through whole, and paid off afterwards."""
        empty_at = max(self._empty_at.pop(agent_id, now), now)
        self._empty_at[agent_id] = empty_at + requests / self._per_s
        if len(self._empty_at) > AGENTS_TRACKED:
            self._empty_at.popitem(last=False)
