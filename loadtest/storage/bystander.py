"""A second caller, in a process of its own, who asks all the time and notes its slowest answer."""

import multiprocessing
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

import httpx

PAUSE_S = 0.01


@dataclass
class Waits:
    slowest_s: float = 0
    most_work_s: float = 0
    """The worker's CPU time during one answer. Other programs on the machine do not add to it."""
    failures: int = 0


@contextmanager
def bystander(url: str, key: str, worker_pid: int) -> Iterator[Waits]:
    """What it yields is filled in when the block ends."""
    processes = multiprocessing.get_context("spawn")
    ours, theirs = processes.Pipe()
    process = processes.Process(target=_ask, args=(url, key, worker_pid, theirs), daemon=True)
    process.start()
    theirs.close()
    waits = ours.recv()
    try:
        yield waits
    finally:
        ours.send("stop")
        vars(waits).update(vars(ours.recv()))
        process.join()


def _ask(url: str, key: str, worker_pid: int, parent: Connection) -> None:
    def worked_s() -> float:
        return int(Path(f"/proc/{worker_pid}/schedstat").read_text().split()[0]) / 1e9

    offer, waits = {"agent_id": "bystander", "duration_s": 600, "quote": 5}, Waits()
    with httpx.Client(base_url=url, auth=("", key), timeout=60) as http:
        http.post("/propose", json=offer)
        parent.send(waits)
        while not parent.poll(PAUSE_S):
            started, worked = time.perf_counter(), worked_s()
            waits.failures += not http.post("/propose", json=offer).is_success
            waits.slowest_s = max(waits.slowest_s, time.perf_counter() - started)
            waits.most_work_s = max(waits.most_work_s, worked_s() - worked)
    parent.send(waits)
