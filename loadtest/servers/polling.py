"""Waits for a condition, so that nothing depends on how fast the machine is."""

import time
from collections.abc import Callable
from typing import TypeVar

from redis import RedisError

T = TypeVar("T")

# A starved sentinel does nothing for 30 s.
PATIENCE_S = 90.0
PAUSE_S = 0.02


def wait_until(condition: Callable[[], T | None], what: str) -> T:
    """The condition's first true value. A Redis that cannot answer yet counts as false."""
    gives_up_at = time.monotonic() + PATIENCE_S
    failure = None
    while time.monotonic() < gives_up_at:
        try:
            if value := condition():
                return value
        except RedisError as error:
            failure = error
        time.sleep(PAUSE_S)
    raise TimeoutError(f"waited {PATIENCE_S:g} s until {what}") from failure
