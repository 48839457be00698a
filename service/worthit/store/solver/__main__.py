"""The solver's own process. It ends when its worker does, as its input then closes."""

import asyncio
import logging
import os
import signal
import sys
from contextlib import suppress

from msgspec import json

from worthit.store.solver.chore import Chore, Setup
from worthit.store.solver.work import Work

NICENESS = 5


async def serve() -> None:
    setup = json.decode(sys.stdin.buffer.readline(), type=Setup)
    work = Work(setup)
    for line in sys.stdin.buffer:
        done = await work.do(json.decode(line, type=Chore))
        os.write(sys.stdout.fileno(), json.encode(done) + b"\n")


if __name__ == "__main__":
    # Ctrl-C reaches the whole process group, and the worker logs what goes wrong here.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.disable()
    if sys.platform != "win32":
        os.nice(NICENESS)
    with suppress(BrokenPipeError):
        asyncio.run(serve())
