"""Starts the server again when it dies, and on a full disk keeps it up for reads."""

import logging
import os
import tempfile
import threading
import time
from pathlib import Path

from worthit.store.redis.embedded.process import Process
from worthit.store.redis.embedded.purging import Purger

logger = logging.getLogger("worthit")

LOOK_EVERY_S = 0.5
LONGEST_PAUSE_S = 30.0
STEADY_AFTER_S = 60.0
PURGE_EVERY_S = 15.0
ROOM_NEEDED_BYTES = 4 * 2**20
LOOK_FOR_ROOM_EVERY_S = 2.0
TAKE_WRITES = b"CONFIG SET appendfsync always min-replicas-to-write 0"


class Keeper(threading.Thread):
    def __init__(self, server: Process, purge_every_s: float) -> None:
        super().__init__(daemon=True)
        self.server = server
        self._purger = Purger(server, purge_every_s)
        self._stopping = threading.Event()
        self._pause_s = 0.0
        self._read_only = False
        self._launch()

    def run(self) -> None:
        while not self._stopping.wait(LOOK_FOR_ROOM_EVERY_S if self._read_only else LOOK_EVERY_S):
            if self.server.has_ended:
                self._restart()
            elif not self._read_only:
                self._purger.tend()
            elif (
                not _disk_trouble(self.server.folder) and self.server.ask(TAKE_WRITES) == b"+OK\r\n"
            ):
                self._read_only = False
                logger.warning("the disk has room again, so the service takes writes")

    def stop(self) -> None:
        self._stopping.set()
        if self.is_alive():
            self.join()
            if not self._read_only:
                self._purger.finish()
        self.server.stop()

    def _restart(self) -> None:
        if time.monotonic() - self._launched_at > STEADY_AFTER_S:
            self._pause_s = 0.0
        fields = {"cause": self.server.last_words, "pause_s": self._pause_s}
        logger.error("the embedded server stopped; starting it again", extra=fields)
        self.server.stop()
        if self._stopping.wait(self._pause_s):
            return
        self._pause_s = min(2 * self._pause_s or LOOK_EVERY_S, LONGEST_PAUSE_S)
        try:
            self._launch()
        except OSError as error:
            logger.error("the embedded server cannot start", extra={"cause": str(error)})

    def _launch(self) -> None:
        trouble = _disk_trouble(self.server.folder)
        self._read_only, self._launched_at = trouble is not None, time.monotonic()
        if trouble:
            fields = {"cause": trouble, "folder": str(self.server.folder)}
            logger.error("the disk takes no more; serving reads until it does", extra=fields)
        self.server.launch(read_only=self._read_only)


def _disk_trouble(folder: Path) -> str | None:
    """Why the journal could not grow. It is tried, since free space shows no quota or limit."""
    try:
        journals = folder.glob("appendonlydir/*.incr.aof")
        end = max((journal.stat().st_size for journal in journals), default=0)
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.seek(end)
            probe.write(os.urandom(ROOM_NEEDED_BYTES))
            probe.flush()
            os.fsync(probe.fileno())
    except OSError as error:
        return error.strerror or str(error)
    return None
