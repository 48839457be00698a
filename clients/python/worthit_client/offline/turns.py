"""Who may deliver now.

A second copy of a report, sent alongside, could arrive after its correction and undo it.
"""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from worthit_client.errors import UnavailableError
from worthit_client.offline.database import connect, is_busy


class Turns:
    """One thread for each agent, and one client for each file.

    Clients hold a write lock on an empty database beside the outbox. That works on every system,
    needs no room on the disk, and ends with the process.
    """

    def __init__(self, outbox: Path | None) -> None:
        self._file = outbox and Path(f"{outbox}-lock")
        self._lock = threading.Lock()
        self._under_way: set[str] = set()
        self._held: sqlite3.Connection | None = None

    @contextmanager
    def take(self, agent_id: str) -> Iterator[None]:
        with self._lock:
            if agent_id in self._under_way or not (self._under_way or self._lock_the_file()):
                raise UnavailableError("the outbox is being delivered", 429)
            self._under_way.add(agent_id)
        try:
            yield
        finally:
            with self._lock:
                self._under_way.remove(agent_id)
                if not self._under_way:
                    self._unlock_the_file()

    def _lock_the_file(self) -> bool:
        try:
            self._held = connect(self._file, patience_s=0)
            self._held.executescript("PRAGMA journal_mode = OFF; BEGIN IMMEDIATE")
        except (sqlite3.Error, OSError) as error:
            self._unlock_the_file()
            # Where no lock can be had at all, delivering is still better than not.
            return not is_busy(error)
        return True

    def _unlock_the_file(self) -> None:
        if self._held:
            self._held.close()
            self._held = None
