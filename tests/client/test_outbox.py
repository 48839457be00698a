"""The outbox's file: shared by processes, on a full disk, erased, and left by a release."""

import json
import os
import resource
import sqlite3
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from multiprocessing import get_context
from pathlib import Path

import pytest

from tests.client.network import THIRTY_AN_HOUR, Signal
from worthit_client import Client, Delivery, NotFoundError, WorthitError

RELEASED = (Path(__file__).parent / "released/outbox.sql").read_text()
HOME = {"lat": 41.881832, "lon": -87.623177}
REPORTER = """
import json, sys
from tests.client.network import Signal
from worthit_client import Client

url, outbox, agent_id, *names = sys.argv[1:]
signal = Signal()
signal.lose()
print(flush=True), input()
with Client(url, outbox=outbox, deadline_s=30, transport=signal) as app:
    statuses = {app.complete(agent_id, name, reward=1).status for name in names}
    print(json.dumps(list(statuses)), flush=True), input()
    signal.regain()
    print(app.deliver().delivered, flush=True)
"""


def files_holding(text, folder):
    """Read by another process, since closing a file would end this one's locks on it."""
    found = subprocess.run(["grep", "-rlF", text, folder], capture_output=True, text=True)
    return found.stdout.split()


@pytest.fixture
def released_outbox(tmp_path, agent_id):
    """With a delivered offer's traces too, as where SQLite does not overwrite what it deletes."""
    with closing(sqlite3.connect(tmp_path / "outbox.db", isolation_level=None)) as db:
        db.executescript("PRAGMA journal_mode = WAL; PRAGMA secure_delete = OFF")
        db.executescript(RELEASED.replace("upgraded", agent_id))
        db.execute("INSERT INTO outbox (agent_id, body) VALUES ('', ?)", [json.dumps([HOME] * 999)])
        db.execute("DELETE FROM outbox WHERE agent_id = ''")
    (tmp_path / "outbox.db").chmod(0o644)


@pytest.mark.usefixtures("released_outbox")
def test_what_the_last_release_stored_is_delivered(start_app, signal, client, agent_id):
    with start_app() as app:
        signal.lose()
        assert app.propose(agent_id, duration_s=600, dry_run=True).threshold_per_hour == 30
        signal.regain()
        delivery = app.deliver()
    [refusal] = delivery.refused
    assert (delivery.delivered, delivery.pending, type(refusal.error)) == (4, 0, NotFoundError)
    agent = client.get_agent(agent_id)
    assert (agent.offers_seen, agent.total_reward) == (3, 11)


@pytest.mark.parametrize("is_from_a_release", [False, True])
def test_a_deleted_agent_leaves_no_trace_in_files_that_only_their_owner_can_read(
    request, is_from_a_release, start_app, signal, agent_id, tmp_path
):
    if is_from_a_release:
        request.getfixturevalue("released_outbox")
    with start_app() as app, start_app() as other:
        signal.lose()
        app.propose(agent_id, duration_s=600, place=HOME)
        signal.regain()
        app.deliver()
        signal.lose()
        app.propose(agent_id, duration_s=600, destination=HOME)
        other.propose(f"not-{agent_id[-6:]}", duration_s=600)
        signal.regain()
        assert files_holding("41.881832", tmp_path)
        app.delete_agent(agent_id)
        assert files_holding("41.881832", tmp_path) == files_holding(agent_id, tmp_path) == []
        assert {file.stat().st_mode & 0o777 for file in tmp_path.iterdir()} == {0o600}
        assert other.deliver() == Delivery(1, 0, [])


def test_two_processes_lose_no_report_and_send_none_twice(service, client, agent_id, tmp_path):
    def step():
        for process in processes:
            print(file=process.stdin, flush=True)
        return [json.loads(process.stdout.readline()) for process in processes]

    names = [f"ride-{number}" for number in range(60)]
    client.propose_batch({"agent_id": agent_id, "task_id": n, "duration_s": 60} for n in names)
    command = [sys.executable, "-c", REPORTER, service.url, tmp_path / "outbox.db", agent_id]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen([*command, *names[::2]], **pipes) as first,
        subprocess.Popen([*command, *names[1::2]], **pipes) as second,
    ):
        processes = [first, second]
        assert [process.stdout.readline() for process in processes] == ["\n", "\n"]
        assert step() == [["queued"], ["queued"]]
        assert sum(step()) == 60
    assert client.get_agent(agent_id).completed == 60


def set_room(size):
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def work_on_a_full_disk(url, outbox, agent_id, is_restarted, gets_room):
    signal = Signal()
    options = {"deadline_s": 30, "fallback": "threshold", "outbox": outbox, "transport": signal}
    app = Client(url, **options)
    app.configure_agent(agent_id, THIRTY_AN_HOUR)
    signal.lose()
    app.complete(agent_id, "never-proposed", reward=1)
    app.propose(agent_id, task_id="saved", duration_s=600, quote=9)
    if is_restarted:
        app.close()
    set_room(0)
    if is_restarted:
        app = Client(url, **options)
    answer = app.propose(agent_id, duration_s=600, quote=1)
    receipt = app.complete(agent_id, "saved", reward=9)
    if gets_room:
        set_room(resource.RLIM_INFINITY)
        app.close()
        app = Client(url, **options)
    signal.regain()
    first, second = app.deliver(), app.deliver()
    counts = [first.delivered, len(first.refused), first.pending]
    return answer.decision, answer.warnings, receipt.status, counts, second


@pytest.fixture(scope="module")
def another_process():
    """A limit on the size of files would hit the test runner's own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        yield pool


@pytest.mark.parametrize("gets_room", [False, True])
@pytest.mark.parametrize("is_restarted", [False, True])
def test_a_full_disk_costs_no_advice_and_no_report(
    another_process, service, client, agent_id, tmp_path, is_restarted, gets_room
):
    another_process.submit(set_room, resource.RLIM_INFINITY).result()
    arguments = (service.url, tmp_path / "outbox.db", agent_id, is_restarted, gets_room)
    seen = another_process.submit(work_on_a_full_disk, *arguments).result()
    assert seen == ("reject", ["outbox_full"], "unsaved", [3, 1, 0], Delivery(0, 0, []))
    assert client.get_agent(agent_id).total_reward == 9


def test_a_damaged_file_costs_no_advice_and_is_reported(phone, start_app, agent_id, tmp_path):
    phone.close()
    with (tmp_path / "outbox.db").open("r+b") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(4096)
        file.write(b"\xff" * (size - 4096))
    with start_app() as app:
        assert app.propose(agent_id, duration_s=600, quote=9).reason == "above_threshold"
        with pytest.raises(WorthitError, match="outbox"):
            app.deliver()
