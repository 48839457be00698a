"""Each kind of route under far more connections than a worker can serve."""

import json
import resource
import subprocess
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import httpx

from loadtest.servers import Service, installed
from loadtest.throughput.fleet import aged_state, import_fleet

SCRIPT = Path(__file__).with_name("overload.lua")
AGENTS, AGE = 300, 1000
DEADLINE_S = 2
PATIENCE_S = 60
WHO = {"agent_id": "driver-AGENT"}
RIDES = [{"agent_id": f"driver-{number}", "task_id": "ride"} for number in range(AGENTS)]
REPORTS = [ride | {"reward": 9} for ride in RIDES]
IDLE_CALLS = [{"agent_id": ride["agent_id"], "place": "station"} for ride in RIDES]
MOVES = [{"to": {"lat": 48 + n / 1000, "lon": 16}, "duration_s": 60 + n} for n in range(300)]


def _offers(count: int, features: int = 0) -> list[dict[str, Any]]:
    labels = {"features": {f"f{n}": f"label-{n}" for n in range(features)}} if features else {}
    return [{"duration_s": 600 + number, "quote": 2} | labels for number in range(count)]


def _batch(count: int) -> dict[str, Any]:
    offers = enumerate(_offers(count))
    return {"items": [offer | {"agent_id": f"driver-{n % AGENTS}"} for n, offer in offers]}


CASES: dict[str, tuple[str, str, object]] = {
    "An offer": ("POST", "/propose", WHO | _offers(1)[0]),
    "A set of 100": ("POST", "/choose", WHO | {"offers": _offers(100)}),
    "The same, with 30 features each": ("POST", "/choose", WHO | {"offers": _offers(100, 30)}),
    "A batch of 100": ("POST", "/propose/batch", _batch(100)),
    "A batch of 1,000": ("POST", "/propose/batch", _batch(1000)),
    "A report, sent again": ("POST", "/complete", REPORTS[0] | WHO),
    "A batch of 300 of them": ("POST", "/complete/batch", {"items": REPORTS}),
    "An idle call": ("POST", "/idle", WHO | {"place": "station"}),
    "The same, with 300 moves": ("POST", "/idle", WHO | {"place": "station", "moves": MOVES}),
    "A batch of 300 idle calls": ("POST", "/idle/batch", {"items": IDLE_CALLS}),
    "An agent's state": ("GET", "/agents/driver-AGENT", None),
    "Its settings": ("PUT", "/agents/driver-AGENT", {}),
    "1,000 tasks of its history": ("GET", "/agents/driver-AGENT/history?limit=1000", None),
    "Its outlook": ("GET", "/agents/driver-AGENT/outlook", None),
    "Its calendar": ("GET", "/agents/driver-AGENT/calendar", None),
    "Its impact": ("GET", "/agents/driver-AGENT/impact", None),
    "A group": ("GET", "/groups/north", None),
    "The group's outlook": ("GET", "/groups/north/outlook", None),
    "The group's impact": ("GET", "/groups/north/impact", None),
    "The list of agents": ("GET", "/agents?limit=1000", None),
    "The list of warnings": ("GET", "/warnings", None),
    "A page of an export": ("GET", "/backup", None),
    "Metrics": ("GET", "/metrics", None),
}


def rows(folder: Path, connections: int, seconds: int, only: str) -> Iterator[Sequence[object]]:
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(2 * connections + 500, most_files), most_files))
    yield "Request", "Answered", "Refused", "Other", "Slowest, s", "A new caller's slowest, s"
    with Service(folder, "--deadline-s", DEADLINE_S) as service:
        import_fleet(service.url, AGENTS, [aged_state(0, AGE, with_history=True)])
        with service.patient_client() as client:
            client.propose("member", duration_s=600, group="north")
            for ride in RIDES:
                client.propose(ride["agent_id"], task_id=ride["task_id"], duration_s=600, quote=9)
        for name, (method, path, body) in CASES.items():
            if only not in path:
                continue
            file = folder / "body.json"
            file.write_text("" if body is None else json.dumps(body, separators=(",", ":")))
            options = f"-t 1 -c {connections} -d {seconds}s --timeout {PATIENCE_S}s".split()
            words = (SCRIPT, service.url, "--", method, path, file, AGENTS)
            command = [installed("wrk"), *options, "-s", *map(str, words)]
            with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as flood:
                # wrk leaves out what is still waiting when it stops. This caller does not.
                waits_s = [0.0]
                while flood.poll() is None:
                    waits_s.append(_wait_of_a_new_caller_s(service))
                found = json.loads(flood.communicate()[0].splitlines()[-1])
            statuses = found["statuses"]
            answered, refused = statuses.pop("200", 0), statuses.pop("503", 0)
            counts = (answered, refused, sum(statuses.values()) + found["broken"])
            slowest = (f"{each:.1f}" for each in (found["slowest_s"], max(waits_s)))
            yield name, *(f"{count:,}" for count in counts), *slowest


def _wait_of_a_new_caller_s(service: Service) -> float:
    time.sleep(0.2)
    with httpx.Client(base_url=service.url, timeout=PATIENCE_S, verify=False) as http:
        started = time.perf_counter()
        http.post("/propose", json={"agent_id": "newcomer", "duration_s": 600, "quote": 1})
        return time.perf_counter() - started
