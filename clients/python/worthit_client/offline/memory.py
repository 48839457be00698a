"""What the service last said about each agent."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field

from worthit_client.errors import WorthitError
from worthit_client.models import Answer, Choice, Guidance, Receipt
from worthit_client.offline.database import Location, Table
from worthit_client.state import Agent
from worthit_client.wire import Json, encode

# This is written with every answer, and the next one replaces it, so it is not synced to disk.
SCHEMA = """
PRAGMA synchronous = NORMAL;
CREATE TABLE IF NOT EXISTS last_known (agent_id PRIMARY KEY, facts);
"""
# Pay beyond the quote is judged on about the last ten answers.
DISCOUNT = 0.9

Heard = Answer | Choice | Receipt | Guidance | Agent


@dataclass(slots=True)
class LastKnown:
    """Whatever was never heard errs towards taking a task."""

    threshold_per_hour: float = 0.0
    cost_per_distance: float = 0.0
    limits: Json = field(default_factory=dict)
    quoted: float = 0.0
    expected: float = 0.0
    """Discounted sums over recent answers, of the quotes and of the pay expected for them."""
    shadow: bool = False
    overtime_per_hour: float | None = None

    @property
    def pay_per_quote(self) -> float:
        return self.expected / self.quoted if self.quoted > 0 and self.expected > 0 else 1.0

    def hear(self, asked: Json, result: Heard) -> None:
        if isinstance(result, Choice):
            for offer, answer in zip(asked["offers"], result.answers, strict=False):
                self.hear(asked | offer, answer)
            return
        # A booking's price is that of its own hours, so it serves only where nothing is known.
        if not (isinstance(result, Guidance) or ("starts_at" in asked and self.threshold_per_hour)):
            self.threshold_per_hour = result.threshold_per_hour or 0.0
        self.shadow = _is_shadow_day(asked, result, self.shadow)
        if isinstance(result, Agent):
            self.cost_per_distance = result.settings.cost_per_distance
            self.overtime_per_hour = result.settings.overtime_per_hour
            self.limits = dict(result.settings.limits or {})
        elif isinstance(result, Answer) and "quote" in asked and result.expected_reward is not None:
            self.quoted = DISCOUNT * self.quoted + float(asked["quote"])
            self.expected = DISCOUNT * self.expected + result.expected_reward


def _is_shadow_day(asked: Json, result: Heard, was: bool) -> bool:
    if isinstance(result, Agent):
        share = result.settings.shadow_share
        return was if 0 < share < 1 else share == 1
    may_be_about_another_day = asked.get("dry_run") and "at" in asked
    if isinstance(result, Answer | Guidance) and not may_be_about_another_day:
        return result.shadow
    return was


class Memory:
    """A full or damaged file costs no answer: what it refuses is held until the next write."""

    def __init__(self, location: Location) -> None:
        self._table = Table(location, SCHEMA)
        self._unsaved: dict[str, str] = {}

    def recall(self, agent_id: str) -> LastKnown:
        facts = self._unsaved.get(agent_id)
        if facts is None:
            with suppress(WorthitError):
                rows = self._table.read("SELECT facts FROM last_known WHERE agent_id = ?", agent_id)
                facts = rows[0][0] if rows else None
        return LastKnown(**json.loads(facts or "{}"))

    def hear(self, agent_id: str, asked: Json, result: Heard) -> None:
        known = self.recall(agent_id)
        known.hear(asked, result)
        facts = encode(asdict(known))
        try:
            self._table.write("REPLACE INTO last_known VALUES (?, ?)", agent_id, facts)
        except WorthitError:
            self._unsaved[agent_id] = facts
        else:
            self._unsaved.pop(agent_id, None)

    def forget(self, agent_id: str) -> None:
        self._unsaved.pop(agent_id, None)
        self._table.write("DELETE FROM last_known WHERE agent_id = ?", agent_id)

    def close(self) -> None:
        self._table.close()
