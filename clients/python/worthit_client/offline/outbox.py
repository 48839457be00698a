"""Calls that the service has not confirmed, in the order in which they happened."""

import json
import threading
from collections import deque
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import chain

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
COLUMNS = "agent_id, path, body, happened_at, problem"
# The service wants an idle call every five minutes, and an app's timer may be early.
IDLE_CALLS_APART_S = 240


@dataclass(slots=True, eq=False)
class Letter:
    agent_id: str
    path: str
    text: str
    happened_at: float
    problem: str | None = None
    """Why the service will never take it."""
    serial: int | None = None
    """Its row, once it is in the file."""

    @property
    def body(self) -> Json:
        """Without `at`, the service would take an hour's offers to have come within a second."""
        body: Json = json.loads(self.text)
        # A correction is made long after the task ended, so its own time says nothing.
        if self.path == "/complete" and (body.get("amend") or body.get("outcome") == "void"):
            return body
        return {"at": datetime.fromtimestamp(self.happened_at, UTC).isoformat()} | body

    def repeats(self, latest: "Letter") -> bool:
        """Platforms show the same offer again every few seconds, and phones send their place."""
        if self.path != "/idle" or latest.path != "/idle":
            return (self.path, self.text) == (latest.path, latest.text)
        new, old = self.body, latest.body
        if new.get("off_duty") or old.get("off_duty"):
            return new.get("off_duty") == old.get("off_duty")
        try:
            apart = datetime.fromisoformat(new["at"]) - datetime.fromisoformat(old["at"])
        except (TypeError, ValueError):
            return False
        return 0 <= apart.total_seconds() < IDLE_CALLS_APART_S


class Outbox:
    """Each change is made in memory, and then written. What a full disk refuses has to wait."""

    def __init__(self, location: Location) -> None:
        self._table = Table(location, SCHEMA)
        self.file = self._table.file
        self._lock = threading.RLock()
        self._unsaved: deque[Letter] = deque()
        self._changed: dict[int, Letter | None] = {}
        """By serial, rows that the file has in an older form. None stands for a deleted one."""

    def keep(self, agent_id: str, path: str, body: Json, happened_at: float) -> bool:
        """Whether it has reached the file."""
        letter = Letter(agent_id, path, encode(body), happened_at)
        with self._lock:
            latest = self._waiting(agent_id, newest=True)
            if latest is None or not letter.repeats(latest):
                self._unsaved.append(latest := letter)
            self._save()
            return latest.serial is not None

    def agents(self) -> list[str]:
        with self._lock:
            rows = self._table.read("SELECT agent_id FROM outbox GROUP BY 1 ORDER BY MIN(serial)")
            return list(dict.fromkeys(chain(*rows, (each.agent_id for each in self._unsaved))))

    def oldest(self, agent_id: str) -> Letter | None:
        with self._lock:
            self._save()
            return self._waiting(agent_id, newest=False)

    def confirm(self, letter: Letter) -> None:
        with self._lock:
            if letter.serial is not None:
                self._changed[letter.serial] = None
            elif letter in self._unsaved:
                self._unsaved.remove(letter)
            self._save()

    def refuse(self, letter: Letter, error: WorthitError) -> None:
        """Set aside, so that it holds up nothing, until `account` hands it to the app."""
        with self._lock:
            problem = {"status": error.status, "detail": str(error), "field": error.field}
            letter.problem = encode(problem)
            if letter.serial is not None:
                self._changed[letter.serial] = letter
            self._save()

    def account(self, delivered: int) -> Delivery:
        with self._lock:
            letters = [*self._stored("ORDER BY serial"), *self._unsaved]
            refused = []
            for letter in letters:
                if letter.problem:
                    problem = json.loads(letter.problem)
                    error = error_from(problem["status"], problem)
                    refused.append(Refusal(letter.path, letter.body, error))
                    self.confirm(letter)
            return Delivery(delivered, len(letters) - len(refused), refused)

    def forget(self, agent_id: str) -> None:
        with self._lock:
            self._unsaved = deque(each for each in self._unsaved if each.agent_id != agent_id)
            # If the file refuses, they must still not be sent, or the agent would be back.
            for letter in self._stored("WHERE agent_id = ?", agent_id):
                self._changed[letter.serial or 0] = None
            self._table.write("DELETE FROM outbox WHERE agent_id = ?", agent_id)
            self._save()
            self._table.scrub()

    def close(self) -> None:
        with self._lock:
            self._save()
            self._table.close()

    def _waiting(self, agent_id: str, *, newest: bool) -> Letter | None:
        stored: list[Letter] = []
        # A damaged file should not cost the driver advice. `deliver` raises its error.
        with suppress(WorthitError):
            stored = self._stored(
                "WHERE agent_id = ? AND problem IS NULL"
                f" ORDER BY serial {'DESC' if newest else 'ASC'} LIMIT ?",
                *(agent_id, 1 + len(self._changed)),
            )
        letters = chain(reversed(self._unsaved), stored) if newest else chain(stored, self._unsaved)
        return next((e for e in letters if e.agent_id == agent_id and not e.problem), None)

    def _stored(self, clause: str, *values: object) -> list[Letter]:
        rows = self._table.read(f"SELECT {COLUMNS}, serial FROM outbox {clause}", *values)
        return [letter for row in rows if (letter := self._changed.get(row[-1], Letter(*row)))]

    def _save(self) -> None:
        write = self._table.write
        with suppress(WorthitError):
            for serial, changed in list(self._changed.items()):
                if changed is None:
                    write("DELETE FROM outbox WHERE serial = ?", serial)
                else:
                    write("UPDATE outbox SET problem = ? WHERE serial = ?", changed.problem, serial)
                del self._changed[serial]
            while self._unsaved:
                new = self._unsaved[0]
                row = (new.agent_id, new.path, new.text, new.happened_at, new.problem)
                insert = f"INSERT INTO outbox ({COLUMNS}) VALUES (?, ?, ?, ?, ?)"
                new.serial = write(insert, *row).lastrowid
                self._unsaved.popleft()
