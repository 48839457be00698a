"""An earlier release writes a data folder and an export. This one must open both, and go on."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from random import Random
from typing import Any
from unittest.mock import patch

from loadtest.servers import Service
from loadtest.throughput.fleet import made_up_ride
from worthit_client import Answer, Client, Receipt, WorthitError
from worthit_tools.backup import import_from

AGENTS = {"auto": 400, "known_reward": 400, "newcomer": 10}
"""With the offers that each has had."""
MORE_OFFERS = 200
COUNTS = ("offers_seen", "accepted", "completed", "open_tasks", "total_reward", "busy_s")


def rows(folder: Path, checkout: Path) -> Iterator[Sequence[object]]:
    export = folder / "fleet.jsonl"
    with _running(checkout, folder / "old") as old, old.patient_client() as client:
        client.configure_agent("known_reward", {"policy": {"name": "known_reward"}})
        answers = {name: _work(client, name, range(age)) for name, age in AGENTS.items()}
        before = {name: (client.get_agent(name), list(client.history(name))) for name in AGENTS}
        command = [sys.executable, "-m", "worthit_tools", "export", export, "--url", old.url]
        subprocess.run(command, check=True, capture_output=True)  # type: ignore[arg-type]

    written_as = json.loads(export.read_text().partition("\n")[0])["format"]
    yield (
        f"From format {written_as}",
        "Agent",
        "Threshold before",
        "After",
        f"{MORE_OFFERS} offers later",
    )
    for source, home in (("Data folder", "old"), ("Export", "new")):
        with Service(folder / home) as service, service.patient_client() as client:
            if source == "Export":
                assert not import_from(export, client, lambda _: None, overwrite=False).problems
            for name, (state, history) in before.items():
                thresholds = _go_on(client, name, state, history, answers[name])
                yield source, name, *(f"{each:.2f}" for each in thresholds)


@contextmanager
def _running(checkout: Path, folder: Path) -> Iterator[Service]:
    search_path = os.pathsep.join(str(checkout / part) for part in ("service", "clients"))
    with patch.dict(os.environ, PYTHONPATH=search_path), Service(folder) as service:
        yield service


def _go_on(
    client: Client, name: str, state: Any, history: list[Any], answers: list[Answer]
) -> list[float]:
    """Checks the counts, the history, retries and a late report, before and after packing."""
    opened, age = client.get_agent(name), AGENTS[name]
    assert [opened[count] for count in COUNTS] == [state[count] for count in COUNTS]  # type: ignore[literal-required]
    _work(client, name, range(age, age + MORE_OFFERS))
    kept: list[Any] = list(client.history(name))[MORE_OFFERS:]
    assert all(_holds(new, old) for new, old in zip(kept, history, strict=True))
    for again, first in zip(_work(client, name, range(age)), answers, strict=True):
        assert (again.decision, again.break_even) == (first.decision, first.break_even)
    assert client.complete(name, "0", reward=9).status == "recorded"
    later = client.get_agent(name)
    assert later["offers_seen"] == age + MORE_OFFERS
    return [each["threshold_per_hour"] for each in (state, opened, later)]


def _holds(new: Any, old: Any) -> bool:
    """A later release may show more."""
    if isinstance(old, dict):
        return all(_holds(new[key], value) for key, value in old.items())
    return bool(new == old)


def _work(client: Client, name: str, numbers: range) -> list[Answer]:
    """A number always stands for the same ride. The first is never reported."""
    answers = []
    for start in range(0, len(numbers), 10):
        rides = {str(n): made_up_ride(Random(n)) for n in numbers[start : start + 10]}
        offers: list[Any] = [
            {
                "agent_id": name,
                "task_id": task_id,
                "group": "north",
                "features": {"shop": task_id[-1]},
            }
            | {"duration_s": ride.duration_s, "quote": ride.quote, "waited_s": ride.waited_s}
            for task_id, (ride, _) in rides.items()
        ]
        some = [_unless_refused(each) for each in client.propose_batch(offers)]
        reports: list[Any] = [
            {"agent_id": name, "task_id": each.task_id, "reward": rides[each.task_id][1].reward}
            for each in some
            if each.accepted and each.task_id != "0"
        ]
        for receipt in client.complete_batch(reports):
            _unless_refused(receipt)
        answers += some
    return answers


def _unless_refused(result: Answer | Receipt | WorthitError) -> Any:
    if isinstance(result, WorthitError):
        raise result
    return result
