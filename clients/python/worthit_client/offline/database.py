"""The SQLite file in which a client keeps what must outlast a restart of the app."""

import os
import sqlite3
import threading
from typing import Any

from worthit_client.errors import InvalidRequestError, WorthitError

Location = str | os.PathLike[str]
IN_MEMORY = ":memory:"


class Table:
    """A connection to one table, which threads can share. Each statement is a transaction."""

    def __init__(self, location: Location, schema: str) -> None:
        self._lock = threading.Lock()
        try:
            self._db = sqlite3.connect(location, isolation_level=None, check_same_thread=False)
            self._db.executescript(f"PRAGMA journal_mode = WAL; {schema}")
        except sqlite3.Error as error:
            raise InvalidRequestError(f"outbox: {location}: {error}", field="outbox") from None

    def execute(self, statement: str, *values: object) -> list[Any]:
        try:
            with self._lock:
                return self._db.execute(statement, values).fetchall()
        except sqlite3.Error as error:
            raise WorthitError(f"outbox: {error}", field="outbox") from error

    def close(self) -> None:
        with self._lock:
            self._db.close()
