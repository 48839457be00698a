"""Whether the service is known to be out of reach. No I/O: both clients keep this."""

import math
import random
import time
from collections.abc import Iterator

FIRST_PAUSE_S = 0.1
LONGEST_PAUSE_S = 5.0
# Longer than any pause. An app that was suspended for longer knows nothing of the signal.
STALE_AFTER_S = 15.0
# A client that is no longer used stops asking.
IDLE_AFTER_S = 1800.0


class Signal:
    """Lost when a whole deadline passes with no reply to any call, and back with the next reply."""

    def __init__(self) -> None:
        self._heard_at = -math.inf
        self._used_at = time.monotonic()
        # By the wall clock, since the monotonic one stands still while a device sleeps.
        self._missed_at: float | None = None
        self._trusted_for_s = 0.0

    @property
    def is_lost(self) -> bool:
        missed_at = self._missed_at
        return missed_at is not None and abs(time.time() - missed_at) < self._trusted_for_s

    def heard(self) -> None:
        self._heard_at, self._missed_at = time.monotonic(), None

    def missed(self, began_at: float, deadline_s: float) -> None:
        if self._heard_at < began_at:
            self._missed_at, self._trusted_for_s = time.time(), deadline_s + STALE_AFTER_S

    def used(self) -> None:
        self._used_at = time.monotonic()

    def pauses_s(self) -> Iterator[float]:
        """How long to wait before each try to reach the service, for as long as that is of use."""
        began_at = time.monotonic()
        while self._missed_at is not None and time.monotonic() < self._used_at + IDLE_AFTER_S:
            pause_s = min(FIRST_PAUSE_S + (time.monotonic() - began_at) / 4, LONGEST_PAUSE_S)
            yield random.uniform(pause_s / 2, pause_s)
