"""Long work on the event loop, cut into slices so that requests are served in between."""

import asyncio
import time

SLICE_S = 0.004
# A request takes several turns of the loop. A pause lets it have them all.
PAUSE_S = 0.001


class Pacer:
    def __init__(self) -> None:
        self._since = time.perf_counter()

    async def breathe(self) -> None:
        """Call this often. It gives way once a slice is used up."""
        if time.perf_counter() - self._since > SLICE_S:
            await asyncio.sleep(PAUSE_S)
            self._since = time.perf_counter()
