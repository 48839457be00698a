"""Has the server rewrite its journal, which until then still holds whatever was deleted."""

import logging
import time

from worthit.store import keys
from worthit.store.redis.embedded.process import SERVER_EXIT_S, Process
from worthit.store.redis.inspection import as_info

logger = logging.getLogger("worthit")

# The second takes what was still on its way: a group's list of members, or its pool.
REWRITES_PER_DELETION = 2
# For what expires, of which nobody is told.
ROUTINE_EVERY_S = 3600.0


class Purger:
    def __init__(self, server: Process, every_s: float) -> None:
        self._server = server
        self._every_s = every_s
        self._looked_at = self._rewritten_at = time.monotonic()
        # The last service may have been killed before it got to this.
        self._rewrites_due = 1
        self._follows_deletion = self._is_rewriting = False

    def tend(self) -> None:
        now = time.monotonic()
        if now - self._looked_at < self._every_s or self._is_busy():
            return
        self._looked_at = now
        self._take_request()
        if self._rewrites_due or now - self._rewritten_at > ROUTINE_EVERY_S:
            self._rewrite()

    def finish(self) -> None:
        """Before the server stops, so that a folder at rest holds no deleted agent."""
        gives_up_at = time.monotonic() + SERVER_EXIT_S
        self._take_request()
        if self._follows_deletion and self._wait(gives_up_at) and self._rewrites_due:
            self._rewrite()
            self._wait(gives_up_at)

    def _take_request(self) -> None:
        if self._server.ask(b"DEL " + keys.PURGE) == b":1\r\n":
            self._rewrites_due, self._follows_deletion = REWRITES_PER_DELETION, True

    def _rewrite(self) -> None:
        if self._server.ask(b"BGREWRITEAOF").startswith(b"+"):
            self._rewrites_due = max(self._rewrites_due - 1, 0)
            self._rewritten_at, self._is_rewriting = time.monotonic(), True

    def _wait(self, gives_up_at: float) -> bool:
        while self._is_busy():
            if self._server.has_ended or time.monotonic() > gives_up_at:
                return False
            time.sleep(0.02)
        return True

    def _is_busy(self) -> bool:
        """A rewrite that has failed, or that a restart cut off, is due again."""
        info = as_info(self._server.ask(b"INFO persistence"))
        if any(info.get(f"aof_rewrite_{state}") != "0" for state in ("in_progress", "scheduled")):
            return True
        has_worked = info.get("aof_last_bgrewrite_status") == "ok" and info["aof_rewrites"] != "0"
        if self._is_rewriting and not has_worked:
            self._rewrites_due = max(self._rewrites_due, 1)
            fields = {"cause": self._server.last_words}
            logger.error(
                "the journal cannot be rewritten, so deleted data stays in it", extra=fields
            )
        self._is_rewriting = False
        return False
