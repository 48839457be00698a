"""Exports from a cluster whose slots keep moving. Each must hold every agent, or fail."""

import subprocess
import sys
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

from loadtest.servers import Cluster, Service, open_cluster
from loadtest.throughput.fleet import seed_fleet
from worthit.store.keys import AgentKeys
from worthit_tools.export_file import read_export

AGENTS = 3000
# The mean pause between two moves. With the longer one, some exports fit in between.
PAUSES_S = {"Without a pause": 0.0, "Now and then": 10.0}


def rows(folder: Path, runs: int) -> Iterator[Sequence[object]]:
    yield "Slots move", "Moves", "Whole", "Exit with an error", "Short, with exit code 0"
    with (
        open_cluster(folder) as cluster,
        Service(folder, "--redis-url", cluster.url, "--deadline-s", 30) as service,
        ThreadPoolExecutor(1) as mover,
    ):
        seed_fleet(service.url, AGENTS, age=20)
        for name, pause_s in PAUSES_S.items():
            done = threading.Event()
            moves = mover.submit(_keep_moving, cluster, pause_s, done)
            try:
                ends = Counter(_export(service, folder / "fleet.jsonl") for _ in range(runs))
            finally:
                done.set()
            yield name, moves.result(), ends["whole"], ends["error"], ends["short"]
        yield "Not at all", 0, int(_export(service, folder / "fleet.jsonl") == "whole"), "", ""


def _keep_moving(cluster: Cluster, pause_s: float, done: threading.Event) -> int:
    draw, moves = Random(0), 0
    while not done.wait(draw.uniform(0, 2 * pause_s)):
        slot = AgentKeys.of(f"driver-{draw.randrange(AGENTS)}").slot
        owner = cluster.owner(slot)
        cluster.move(slot, draw.choice([each for each in cluster.masters if each is not owner]))
        moves += 1
    return moves


def _export(service: Service, file: Path) -> str:
    command = [sys.executable, "-m", "worthit_tools", "export", str(file), "--url", service.url]
    if subprocess.run(command, capture_output=True).returncode:
        return "error"
    ids = {record["id"] for _, record in read_export(file) if isinstance(record, dict)}
    return "whole" if len(ids) == AGENTS else "short"
