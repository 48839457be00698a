"""Another checkout of worthit, run with this one's Python and dependencies."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from loadtest.throughput.bench import AGE, Bench
from loadtest.throughput.fleet import warm_up
from worthit_tools.launch import LocalService

SOURCE_FOLDERS = ("service", "clients", "clients/python", ".")
# A stored agent is in its release's own format, so each checkout makes the same fleet itself.
SEED = "from loadtest.throughput.fleet import seed_fleet; seed_fleet({url!r}, {agents}, {age})"


@contextmanager
def open_bench_of(checkout: Path, agents: int, *flags: object) -> Iterator[Bench]:
    source = os.pathsep.join(str(checkout.resolve() / folder) for folder in SOURCE_FOLDERS)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory()))
        with patch.dict(os.environ, PYTHONPATH=source):
            service = stack.enter_context(LocalService(folder, *flags))
            seed = SEED.format(url=service.url, agents=agents, age=AGE)
            subprocess.run([sys.executable, "-P", "-c", seed], check=True)
        warm_up(service.url, agents)
        bench = Bench(service)
        bench.settle()
        yield bench
