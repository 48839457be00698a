"""Reaches each worker of a service, although they all listen on one port."""

import os
import signal
from contextlib import suppress
from pathlib import Path

import httpx
import pytest

from tests.monitoring.scraping import until
from worthit_tools.launch import LocalService


def worker_ids(service: LocalService) -> set[int]:
    if not Path("/proc/self/stat").exists():
        pytest.skip("workers are found through /proc")
    found = set()
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            is_child = int(_status(folder.name)[1]) == service.process.pid
            if is_child and b"spawn_main" in (folder / "cmdline").read_bytes():
                found.add(int(folder.name))
    return found


def connect_to_each(service: LocalService, count: int) -> dict[int, httpx.Client]:
    """A lasting connection to each worker, by process id. The others are paused while it opens."""
    workers = until(lambda: len(found := worker_ids(service)) == count and found)
    connections = {}
    for worker in workers:
        http = httpx.Client(
            base_url=service.url, timeout=60, limits=httpx.Limits(keepalive_expiry=None)
        )
        others = workers - {worker}
        try:
            for other in others:
                pause(other)
            http.get("/healthz").raise_for_status()
        finally:
            for other in others:
                os.kill(other, signal.SIGCONT)
        connections[worker] = http
    return connections


def pause(process_id: int) -> None:
    os.kill(process_id, signal.SIGSTOP)
    until(lambda: _status(process_id)[0] == "T")


def _status(process_id: int | str) -> list[str]:
    """The state, the parent's id, and the rest."""
    return Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()
