"""The solver as its worker sees it. A thread would not do: it would share the worker's GIL."""

import asyncio
import os
import subprocess
import sys
from contextlib import suppress

from msgspec import DecodeError, json

from worthit.store.solver.chore import LONGEST_CHORE_S, Chore, Done, Result, Setup

COMMAND = (sys.executable, "-P", "-m", "worthit.store.solver")
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class Solver:
    """Starts when it is first needed, and again after it has died or hung."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self._child: subprocess.Popen[bytes] | None = None

    def start(self) -> subprocess.Popen[bytes]:
        if self._child is None or self._child.poll() is not None:
            self.stop()
            # Not the event loop's own subprocesses: uvloop forks, which stalls a large worker.
            self._child = subprocess.Popen(
                COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | ONE_THREAD
            )
            # The URL can hold a password, so it is no argument.
            _tell(self._child, self.setup)
        return self._child

    async def do(self, chore: Chore) -> Done:
        try:
            child = self.start()
            assert child.stdout is not None
            _tell(child, chore)
            async with asyncio.timeout(LONGEST_CHORE_S):
                return json.decode(await asyncio.to_thread(child.stdout.readline), type=Done)
        except TimeoutError:
            cause = f"the solver did not answer within {LONGEST_CHORE_S} s"
        except (OSError, DecodeError) as error:
            cause = f"the solver has ended, or cannot start: {error}"
        self.stop()
        return Done(Result.FAILED, cause=cause, was_cut_off=True)

    def stop(self) -> None:
        """Each write of the solver is atomic, so it can be killed at any point."""
        child, self._child = self._child, None
        if child is not None:
            with suppress(OSError), child:
                child.kill()


def _tell(child: subprocess.Popen[bytes], message: Setup | Chore) -> None:
    assert child.stdin is not None
    child.stdin.write(json.encode(message) + b"\n")
    child.stdin.flush()
