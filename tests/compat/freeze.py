"""Writes the fixtures of a new stored format: python -m tests.compat.freeze

A released format's folder is never written again. It is the proof that its data still opens.
"""

import base64
import json
import tempfile
import time
from pathlib import Path

import httpx

from loadtest.servers.service import embedded_redis
from tests.compat.fleet import GROUP, enrol, work
from worthit.learners.registry import LEARNERS
from worthit.store.codec import FORMAT
from worthit_client import Client
from worthit_tools.backup import export_to
from worthit_tools.launch import LocalService

HERE = Path(__file__).parent
OFFERS = 41
NEXT_OFFERS = 10
DECADES_S = 1e9


def observe(client, agents):
    """What users can see of the fleet, and how it goes on."""
    states = {name: client.get_agent(name) for name in agents}
    for state in states.values():
        del state["learner"]
    return {
        "group": client.get_group(GROUP),
        "agents": states,
        "history": {name: list(client.history(name))[-5:] for name in agents},
        "again_and_next": [
            getattr(result, "decision", None) or result.status
            for result in work(client, OFFERS - 1, OFFERS + NEXT_OFFERS, agents)
        ],
    }


def _stored(server):
    keys = {}
    for key in sorted(server.keys("worthit:agent:*") + server.keys("worthit:group:*")):
        if server.type(key) == b"hash":
            fields = sorted(server.hgetall(key).items())
            content = {"hash": {_text(name): base64.b64encode(v).decode() for name, v in fields}}
        else:
            entries = server.zrange(key, 0, -1, withscores=True)
            content = {"zset": {entry.decode(): serial for entry, serial in entries}}
        keys[key.decode()] = content
    return keys


def _text(name):
    """The names of pages are not UTF-8."""
    return name.decode(errors="surrogateescape")


def _write(path, value):
    path.write_text(json.dumps(value, indent=1) + "\n")


def main():
    folder = HERE / f"format_{FORMAT}"
    folder.mkdir(exist_ok=True)
    flags = ("--report-window-s", DECADES_S, "--survey-every-s", 0.1)
    with (
        tempfile.TemporaryDirectory() as scratch,
        LocalService(Path(scratch), *flags) as service,
        Client(service.url) as client,
    ):
        enrol(client)
        # The last offer comes alone, so that each agent has a tail as well as a snapshot.
        work(client, 0, OFFERS, at_once=OFFERS - 1)
        time.sleep(2)
        assert client.get_group(GROUP)["pooled_agents"]
        _write(folder / "stored.json", _stored(embedded_redis(service)))
        export_to(folder / "export.jsonl", client, lambda _: None)
        _write(folder / "openapi.json", httpx.get(f"{service.url}/openapi.json").json())
        _write(folder / "expected.json", observe(client, list(LEARNERS)))


if __name__ == "__main__":
    main()
