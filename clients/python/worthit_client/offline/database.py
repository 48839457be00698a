"""The SQLite file in which a client keeps what must outlast a restart of the app."""

import errno
import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from worthit_client.errors import InvalidRequestError, WorthitError

Location = str | os.PathLike[str]
IN_MEMORY = ":memory:"

OWNER_ONLY = 0o600
PATIENCE_S = 5.0


class Table:
    """A connection to one table, which threads can share. Each statement is a transaction.

    A full disk is no error at the start: the file is opened once there is room.
    """

    def __init__(self, location: Location, schema: str) -> None:
        self.file = None if os.fspath(location) in ("", IN_MEMORY) else Path(location).resolve()
        self._schema = schema
        self._lock = threading.Lock()
        self._db: sqlite3.Connection | None = None
        try:
            self._open()
        except (sqlite3.Error, OSError) as error:
            if not _lacks_room(error):
                raise InvalidRequestError(f"outbox: {location}: {error}", field="outbox") from None

    def read(self, query: str, *values: object) -> list[Any]:
        with self._in_turn():
            try:
                db = self._open()
            except (sqlite3.Error, OSError):
                return self._read_unopened(query, values)
            return db.execute(query, values).fetchall()

    def write(self, statement: str, *values: object) -> sqlite3.Cursor:
        with self._in_turn():
            return self._open().execute(statement, values)

    def scrub(self) -> None:
        """Leave no trace of deleted rows, which stay in free pages and in the write-ahead log."""
        with self._in_turn():
            db = self._open()
            db.execute("VACUUM")
            _patiently(lambda: _empty_the_log(db))

    def close(self) -> None:
        with self._lock:
            # A closed connection stays in place, so that nothing opens the file again.
            self._db = self._db or sqlite3.connect(IN_MEMORY, check_same_thread=False)
            self._db.close()

    @contextmanager
    def _in_turn(self) -> Iterator[None]:
        try:
            with self._lock:
                yield
        except (sqlite3.Error, OSError) as error:
            raise WorthitError(f"outbox: {error}", field="outbox") from error

    def _open(self) -> sqlite3.Connection:
        if self._db is None:
            db = connect(self.file, PATIENCE_S)
            try:
                _patiently(lambda: db.executescript("PRAGMA journal_mode = WAL"))
                db.executescript(f"PRAGMA secure_delete = ON; {self._schema}")
            except sqlite3.Error:
                db.close()
                raise
            self._db = db
            self._keep_private()
        return self._db

    def _keep_private(self) -> None:
        """An earlier version left these for anyone to read."""
        for suffix in ("", "-wal", "-shm") if self.file else ():
            with suppress(OSError):
                Path(f"{self.file}{suffix}").chmod(OWNER_ONLY)

    def _read_unopened(self, query: str, values: tuple[object, ...]) -> list[Any]:
        """Opening takes room for the log's index. Reading the file alone takes none."""
        with suppress(sqlite3.Error):
            address = f"{self.file.as_uri()}?mode=ro&immutable=1" if self.file else IN_MEMORY
            with closing(sqlite3.connect(address, uri=True)) as db:
                return db.execute(query, values).fetchall()
        return []


def connect(file: Path | None, patience_s: float) -> sqlite3.Connection:
    """A new file is its owner's alone, and SQLite gives the files beside it the same mode."""
    if file:
        with suppress(FileExistsError):
            file.touch(OWNER_ONLY, exist_ok=False)
    return sqlite3.connect(
        file or IN_MEMORY, patience_s, isolation_level=None, check_same_thread=False
    )


def is_busy(error: Exception) -> bool:
    return _code_of(error) == sqlite3.SQLITE_BUSY


def _lacks_room(error: Exception) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT)
    return _code_of(error) in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)


def _code_of(error: Exception) -> int:
    """The higher bytes only tell the kinds of one error apart."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _empty_the_log(db: sqlite3.Connection) -> None:
    [(was_busy, *_)] = db.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    if was_busy:
        error = sqlite3.OperationalError("another program is using it")
        error.sqlite_errorcode = sqlite3.SQLITE_BUSY
        raise error


def _patiently(step: Callable[[], object]) -> None:
    """For the steps in which SQLite does not itself wait for another process."""
    gives_up_at = time.monotonic() + PATIENCE_S
    while True:
        try:
            step()
            return
        except sqlite3.Error as error:
            if not is_busy(error) or time.monotonic() > gives_up_at:
                raise
        time.sleep(0.01)
