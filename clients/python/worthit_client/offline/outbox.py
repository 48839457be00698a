"""Offers and reports that the service has not confirmed, in the order in which they happened."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime

from worthit_client.errors import WorthitError, error_from
from worthit_client.models import Delivery, Refusal
from worthit_client.offline.database import Location, Table
from worthit_client.wire import Json, encode

SCHEMA = """
PRAGMA synchronous = FULL;
CREATE TABLE IF NOT EXISTS outbox (
    serial INTEGER PRIMARY KEY AUTOINCREMENT, agent_id, path, body, happened_at, problem
);
CREATE INDEX IF NOT EXISTS outbox_by_agent ON outbox (agent_id, serial);
"""


@dataclass(frozen=True, slots=True)
class Letter:
    serial: int
    path: str
    body: Json


class Outbox:
    def __init__(self, location: Location) -> None:
        self._table = Table(location, SCHEMA)

    def keep(self, agent_id: str, path: str, body: Json, happened_at: float) -> None:
        text = encode(body)
        latest = self._table.execute(
            "SELECT path, body FROM outbox WHERE agent_id = ? ORDER BY serial DESC LIMIT 1",
            agent_id,
        )
        # Platforms show the same offer again every few seconds.
        if latest != [(path, text)]:
            self._table.execute(
                "INSERT INTO outbox (agent_id, path, body, happened_at) VALUES (?, ?, ?, ?)",
                *(agent_id, path, text, happened_at),
            )

    def agents(self) -> list[str]:
        rows = self._table.execute("SELECT agent_id FROM outbox GROUP BY 1 ORDER BY MIN(serial)")
        return [agent_id for (agent_id,) in rows]

    def oldest(self, agent_id: str) -> Letter | None:
        for serial, path, body, happened_at in self._table.execute(
            "SELECT serial, path, body, happened_at FROM outbox"
            " WHERE agent_id = ? AND problem IS NULL ORDER BY serial LIMIT 1",
            agent_id,
        ):
            return Letter(serial, path, _dated(path, json.loads(body), happened_at))
        return None

    def confirm(self, letter: Letter) -> None:
        self._table.execute("DELETE FROM outbox WHERE serial = ?", letter.serial)

    def refuse(self, letter: Letter, error: WorthitError) -> None:
        """Set aside, so that it holds up nothing, until `account` hands it to the app."""
        problem = encode({"status": error.status, "detail": str(error), "field": error.field})
        self._table.execute(
            "UPDATE outbox SET problem = ? WHERE serial = ?", problem, letter.serial
        )

    def account(self, delivered: int) -> Delivery:
        refused = []
        for serial, path, body, happened_at, text in self._table.execute(
            "SELECT serial, path, body, happened_at, problem FROM outbox WHERE problem NOT NULL"
        ):
            problem = json.loads(text)
            error = error_from(problem["status"], problem)
            refused.append(Refusal(path, _dated(path, json.loads(body), happened_at), error))
            self._table.execute("DELETE FROM outbox WHERE serial = ?", serial)
        [(pending,)] = self._table.execute("SELECT COUNT(*) FROM outbox")
        return Delivery(delivered, pending, refused)

    def forget(self, agent_id: str) -> None:
        self._table.execute("DELETE FROM outbox WHERE agent_id = ?", agent_id)

    def close(self) -> None:
        self._table.close()


def _dated(path: str, body: Json, happened_at: float) -> Json:
    """Without `at`, the service would take an hour's offers to have come within a second."""
    # A correction is made long after the task ended, so its own time says nothing.
    if path == "/complete" and (body.get("amend") or body.get("outcome") == "void"):
        return body
    return {"at": datetime.fromtimestamp(happened_at, UTC).isoformat()} | body
