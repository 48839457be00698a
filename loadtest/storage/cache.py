"""A worker's memory beside `--cache-mb`, for made-up fleets that are too large for the cache."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from random import Random
from typing import Any

from loadtest.servers import Service
from loadtest.throughput.fleet import made_up_ride
from worthit_client import Answer, Client

AT_ONCE = 20
RIDES = 6

Features = Callable[[Random], dict[str, Any] | None]


def _labels(length: int, start: str = "") -> Features:
    return lambda draw: {
        f"{number:02d}" * 30: (start + draw.randbytes(length // 2).hex())[:length]
        for number in range(32)
    }


# With whether tasks are reported, and less than what such an agent takes, in kB.
CASES: dict[str, tuple[Features, bool, int]] = {
    "No features": (lambda draw: None, True, 12),
    "32 numbers": (lambda draw: {str(n): draw.random() for n in range(32)}, True, 50),
    "32 labels of 200 characters": (_labels(200), True, 120),
    "The same, never reported": (_labels(200), False, 35),
    "The same, reported, with an emoji in each": (_labels(200, "🚕"), True, 200),
}


def rows(folder: Path, cache_mb: int) -> Iterator[Sequence[object]]:
    yield "Offers hold", "Agents", "Growth, MiB", "Over --cache-mb"
    for number, (name, (features, reports, least_kb)) in enumerate(CASES.items()):
        agents, draw = 3 * cache_mb * 1000 // (2 * least_kb), Random(number)
        flags = ("--cache-mb", cache_mb, "--deadline-s", 60)
        with Service(folder / str(number), *flags) as service, service.patient_client() as client:
            [pid] = service.worker_pids()
            _ride(client, ["first"], features, reports, draw)
            before = _memory_mb(pid, "VmRSS")
            for first in range(0, agents, AT_ONCE):
                names = [f"driver-{first + n}" for n in range(AT_ONCE)]
                for _ in range(RIDES):
                    _ride(client, names, features, reports, draw)
            growth = _memory_mb(pid, "VmHWM") - before
        yield name, f"{agents:,}", f"{growth:.0f}", f"{growth / cache_mb:.2f}"


def _ride(
    client: Client, names: list[str], features: Features, reports: bool, draw: Random
) -> None:
    offers: list[Any] = []
    endings: list[Any] = []
    for name in names:
        ride, ending = made_up_ride(draw)
        task = {"agent_id": name, "task_id": draw.randbytes(16).hex()}
        offer = {"duration_s": ride.duration_s, "quote": ride.quote, "features": features(draw)}
        offers.append(task | offer)
        endings.append(task | {"reward": ending.reward})
    assert all(isinstance(answer, Answer) for answer in client.propose_batch(offers))
    if reports:
        client.complete_batch(endings)


def _memory_mb(pid: int, figure: str) -> float:
    [kib] = re.findall(rf"{figure}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(kib) / 1024
