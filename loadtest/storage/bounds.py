"""Oversized input and large backups, on a worker that is capped at 512 MiB."""

import json
import re
import resource
import socket
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

import httpx

from loadtest.servers import Service
from loadtest.storage.bystander import bystander
from loadtest.throughput.fleet import aged_state
from worthit.store.codec import FORMAT
from worthit.store.keys import AgentKeys
from worthit_client import Client
from worthit_tools.backup import export_to, import_from

MIB = 2**20
CAP_BYTES = 512 * MIB
KEY = "a-key-for-this-benchmark"
TASKS_PER_AGENT = 10_000
ONE_IMPORT_BYTES = 172 * MIB
LARGE_OFFERS, LARGE_OFFERS_PER_BATCH = 12_000, 400


def rows(folder: Path, agents: int) -> Iterator[Sequence[object]]:
    yield "Input", "Result", "Seconds", "Peak, MiB", "Slowest answer, ms", "Worker's CPU in it, ms"
    with Service(folder, "--api-key", KEY, "--deadline-s", 60) as service:
        [pid] = service.worker_pids()
        resource.prlimit(pid, resource.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES))
        for name, case in _cases(service, folder / "fleet.jsonl", agents):
            # This starts the peak anew.
            Path(f"/proc/{pid}/clear_refs").write_text("5")
            with bystander(service.url, KEY, pid) as waits:
                started = time.perf_counter()
                result = case()
                seconds = time.perf_counter() - started
            [peak_kib] = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
            result += f"; the second caller failed {waits.failures} times" * bool(waits.failures)
            times_ms = (round(1000 * each) for each in (waits.slowest_s, waits.most_work_s))
            yield name, result, f"{seconds:.2f}", int(peak_kib) // 1024, *times_ms


def _cases(service: Service, file: Path, agents: int) -> Iterator[tuple[str, Callable[[], str]]]:
    def batch(items: list[Any], path: str = "/propose/batch") -> Callable[[], str]:
        return partial(_post, service, path, _json({"items": items}))

    def unknown(count: int) -> dict[str, int]:
        return {f"{number:x}": 0 for number in range(count)}

    yield "None", lambda: time.sleep(5) or ""  # type: ignore[func-returns-value]
    yield "A header of 1 GiB", partial(_endless_header, service)
    yield "An offer of 20 MiB", partial(_post, service, "/propose", b" " * 20 * MIB)
    yield "An import of 300 MiB", partial(_post, service, "/backup", b" " * 300 * MIB)
    yield "A batch item of 400,000 unknown fields", batch([unknown(400_000)])
    yield "1,000 items of 400 unknown fields", batch([unknown(400)] * 1000)
    yield "A batch of a million empty items", batch([{}] * 1_000_000)
    with Client(service.url, key=KEY, deadline_s=600) as client:
        yield f"{LARGE_OFFERS:,} offers of 32 long features", partial(_flood, service)
        yield "An export of that agent", partial(_export, client, file)
        yield "Its import", partial(_import, client, file)
        client.delete_agent("large")

        state = aged_state(0, TASKS_PER_AGENT, with_history=True)
        fleet = [
            {"format": FORMAT, "kind": "agent", "id": f"driver-{number}", "state": state}
            for number in range(agents)
        ]
        at_once = min(ONE_IMPORT_BYTES // len(state) + 1, agents)
        name = f"An import of {at_once * len(state) // MIB} MiB in one request"
        yield name, batch(fleet[:at_once], "/backup")
        client.import_records(fleet[at_once:])
        name = f"An export of {agents} agents of {TASKS_PER_AGENT:,} tasks"
        yield name, partial(_export, client, file)
        yield "Its import", partial(_import, client, file)


def _json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


def _post(service: Service, path: str, body: bytes) -> str:
    pieces = (body[start : start + MIB] for start in range(0, len(body), MIB))
    headers = {"content-type": "application/json", "content-length": str(len(body))}
    answer = httpx.post(
        service.url + path,
        content=pieces,
        headers=headers,
        auth=("", KEY),
        timeout=600,
        verify=False,
    )
    if answer.is_error:
        return str(answer.status_code)
    ends = Counter(item.get("error", {}).get("status", 200) for item in answer.json()["items"])
    return ", ".join(f"{status} for {count:,}" for status, count in ends.items())


def _endless_header(service: Service) -> str:
    with socket.create_connection(("127.0.0.1", service.port), 60) as link:
        link.sendall(b"GET /healthz HTTP/1.1\r\nA: ")
        with suppress(ConnectionError):
            for _ in range(1024):
                link.sendall(b"x" * MIB)
        return link.recv(12).decode()[-3:]


def _flood(service: Service) -> str:
    """Rejected offers that would be kept for 31 years, with labels that hardly deflate."""
    draw, offer = Random(0), {"agent_id": "large", "duration_s": 1e9, "quote": 0}
    with Client(service.url, key=KEY) as client:
        client.configure_agent("large", {"limits": {"min_reward": 1}})
    names = [draw.randbytes(32).hex() for _ in range(32)]
    for _ in range(LARGE_OFFERS // LARGE_OFFERS_PER_BATCH):
        items = [
            offer
            | {"features": {name: draw.randbytes(100).hex() for name in names}, "waited_s": 60}
            for _ in range(LARGE_OFFERS_PER_BATCH)
        ]
        result = _post(service, "/propose/batch", _json({"items": items}))
        assert result == f"200 for {LARGE_OFFERS_PER_BATCH}", result
    with service.embedded_server() as server:
        held = sum(server.memory_usage(key, samples=0) or 0 for key in AgentKeys.of("large").all)
    return f"200; Redis holds {held // MIB} MiB"


def _export(client: Client, file: Path) -> str:
    problems = export_to(file, client, lambda _: None).problems
    return problems[0] if problems else f"{file.stat().st_size // MIB} MiB"


def _import(client: Client, file: Path) -> str:
    problems = import_from(file, client, lambda _: None, overwrite=True).problems
    return problems[0] if problems else "Restored"
