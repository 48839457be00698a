"""One run of wrk."""

import json
import secrets
import subprocess
from dataclasses import dataclass
from pathlib import Path

from loadtest.throughput.city import Places

SCRIPT = Path(__file__).with_name("load.lua")


@dataclass(frozen=True)
class Load:
    agents: int
    connections: int = 64
    batch: int = 1
    reports: bool = True
    requests_per_s: float = 0
    """0 sends each request as soon as the last on its connection is answered."""
    places: Places = Places.NONE
    idle_moves: int | None = None
    """If given, the calls go to `/idle`, and each lists so many `moves`."""


@dataclass(frozen=True)
class Run:
    requests: int
    seconds: float
    errors: int
    p50_ms: float
    p99_ms: float
    slowest_ms: float


def drive(url: str, load: Load, seconds: int) -> Run:
    options = f"--threads 1 --connections {load.connections} --duration {seconds}s --timeout 10s"
    mix = "reports" if load.reports else "offers"
    words = (
        load.agents,
        load.batch,
        secrets.token_hex(3),
        mix,
        load.requests_per_s,
        load.connections,
        load.places,
        load.idle_moves,
    )
    output = subprocess.check_output(
        ["wrk", *options.split(), "--script", SCRIPT, url, "--", *map(str, words)],
        text=True,
        timeout=seconds + 30,
    )
    return Run(**json.loads(output.splitlines()[-1]))
