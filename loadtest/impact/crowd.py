"""How long decisions take while the impact of a large group is asked for and worked out."""

import base64
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import httpx

from loadtest.impact.markets import HABITS, Career, Manner, Market
from loadtest.servers import Service
from loadtest.storage.bystander import bystander
from worthit.agent.settings import Settings
from worthit.store.backup import agent_state
from worthit.store.codec import FORMAT
from worthit_client import Client

KEY = "a-key-for-this-benchmark"
DISTINCT_MEMBERS = 5
LONGEST_S = 120


def rows(members: int, rounds: int) -> Iterator[Sequence[object]]:
    yield "Asked", "Members read", "Seconds", "Slowest decision, ms", "Worker's CPU in it, ms"
    with (
        tempfile.TemporaryDirectory(prefix="worthit-") as folder,
        Service(Path(folder), "--api-key", KEY, "--survey-every-s", 3600) as service,
        httpx.Client(base_url=service.url, auth=("", KEY), timeout=60) as http,
    ):
        _enrol(service.url, members)
        [pid] = service.worker_pids()
        for number in range(rounds):
            with bystander(service.url, KEY, pid) as waits:
                # Another period each time, so that nothing stored can answer.
                read, seconds = _ask(http, since=f"{2000 + number}-01-01T00:00:00Z")
            yield "The impact", read, f"{seconds:.1f}", *_ms(waits.slowest_s, waits.most_work_s)
            with bystander(service.url, KEY, pid) as waits:
                time.sleep(seconds)
            yield "Nothing", "", f"{seconds:.1f}", *_ms(waits.slowest_s, waits.most_work_s)


def _enrol(url: str, members: int) -> None:
    states = [_state(seed) for seed in range(DISTINCT_MEMBERS)]
    with Client(url, key=KEY, deadline_s=LONGEST_S) as client:
        for start in range(0, members, 50):
            client.import_records(
                [
                    {
                        "format": FORMAT,
                        "kind": "agent",
                        "id": str(n),
                        "state": states[n % len(states)],
                    }
                    for n in range(start, min(start + 50, members))
                ]
            )


def _state(seed: int) -> str:
    """Two weeks of work, with the offers that came during tasks: about 1,300 records."""
    manner = Manner(HABITS["own rule"], 0.5, sends_when_full=True)
    app = Career(Market(), manner, str(seed)).work(14).app
    settings = app.agent.settings.model_dump() | {"group": "fleet"}
    app.agent.configure(Settings(**settings), reset=False, experience=None)
    for task in app.tasks:
        task.id, task.expires_at = str(task.serial), time.time() + 86_400
    return base64.b64encode(agent_state(app.agent, app.tasks)).decode()


def _ask(http: httpx.Client, since: str) -> tuple[int, float]:
    started = time.perf_counter()
    while (seconds := time.perf_counter() - started) < LONGEST_S:
        impact = http.get("/groups/fleet/impact", params={"since": since}).raise_for_status().json()
        if impact["computed_at"]:
            return impact["members"], time.perf_counter() - started
    raise TimeoutError(f"no impact after {seconds:.0f} s")


def _ms(*seconds: float) -> list[int]:
    return [round(1000 * each) for each in seconds]
