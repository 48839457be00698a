import gzip
import json
import subprocess
import sys

import pytest

from loadtest.servers.service import embedded_redis
from tests.compat.fleet import GROUP, enrol, work
from worthit.learners.registry import LEARNERS
from worthit.store.codec import FORMAT
from worthit_client import Client, UnavailableError
from worthit_tools.export_file import read_export, write_export
from worthit_tools.launch import LocalService


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    # No survey, which could bring a wiped group back.
    flags = ("--deadline-s", 30, "--survey-every-s", 3600)
    with LocalService(tmp_path_factory.mktemp("backup"), *flags) as running:
        yield running


@pytest.fixture(scope="module")
def client(service):
    with Client(service.url, deadline_s=60) as connection:
        yield connection


@pytest.fixture(scope="module")
def worthit(service):
    def run(*words):
        command = [sys.executable, "-m", "worthit_tools", *words, "--url", service.url]
        done = subprocess.run(command, capture_output=True, text=True)
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture(scope="module")
def exported(client, worthit, tmp_path_factory):
    enrol(client)
    work(client, 0, 303)
    path = tmp_path_factory.mktemp("export") / "fleet.jsonl"
    assert worthit("export", path).stdout == f"Exported agents: {len(LEARNERS)}, groups: 1.\n"
    return path


@pytest.fixture
def wiped(service, exported):
    with embedded_redis(service) as server:
        server.flushall()


def agent_ids(client):
    return {agent["agent_id"] for agent in client.agents()}


def test_export_wipe_and_import_leave_the_next_thousand_decisions_unchanged(
    client, worthit, exported, request
):
    def everything():
        stored = [(client.get_agent(name), list(client.history(name))) for name in LEARNERS]
        return stored, client.get_group(GROUP)["settings"], work(client, 303, 1303, at_once=100)

    expected = everything()
    request.getfixturevalue("wiped")
    assert not agent_ids(client)
    assert worthit("import", exported).returncode == 0
    assert everything() == expected


def test_import_overwrites_only_when_told_to(client, worthit, exported, wiped):
    client.propose("auto", duration_s=60)
    kept = worthit("import", exported, "--json")
    assert (kept.returncode, json.loads(kept.stdout)["existing"]) == (1, 1)
    assert "--overwrite" in kept.stderr
    assert client.get_agent("auto")["offers_seen"] == 1
    assert worthit("import", exported, "--overwrite").returncode == 0
    assert client.get_agent("auto")["offers_seen"] == 303


def test_damaged_lines_are_named_and_cost_no_other_agent(
    client, worthit, exported, wiped, tmp_path
):
    lines = exported.read_text().splitlines()
    flipped, newer = json.loads(lines[2]), json.loads(lines[3])
    cut = json.loads(lines[4])["id"]
    lines[2] = json.dumps(flipped | {"state": flipped["state"].replace("A", "B", 9)})
    lines[3] = json.dumps(newer | {"format": FORMAT + 1})
    lines[4] = lines[4][:100]
    (tmp_path / "damaged").write_text("\n".join(lines))
    done = worthit("import", tmp_path / "damaged")
    assert done.returncode == 1
    assert f"line 3, agent '{flipped['id']}': state: it is damaged" in done.stderr
    assert f"line 4, agent '{newer['id']}': state: it has format {FORMAT + 1}" in done.stderr
    assert "line 5: it is not a JSON object" in done.stderr
    assert agent_ids(client) == LEARNERS.keys() - {flipped["id"], newer["id"], cut}


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text.replace(f'"format": {FORMAT}', '"format": 99', 1), "has format 99"),
        (lambda text: "duration,reward\n60,5\n", "does not start with the header"),
    ],
)
def test_another_kind_of_file_is_refused_whole(
    client, worthit, exported, wiped, tmp_path, spoil, message
):
    (tmp_path / "other").write_text(spoil(exported.read_text()))
    assert message in worthit("import", tmp_path / "other").stderr
    assert not agent_ids(client)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_an_export_saved_again_reads_the_same(exported, tmp_path, save):
    (tmp_path / "again").write_bytes(save(exported.read_text()))
    again, first = (dict(read_export(path)).values() for path in (tmp_path / "again", exported))
    assert list(again) == list(first)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_cut_short_says_so(exported, tmp_path, pack):
    whole = pack(exported.read_bytes())
    (tmp_path / "cut").write_bytes(whole[: len(whole) // 2])
    assert "cut short" in list(read_export(tmp_path / "cut"))[-1][1]


def test_a_failed_export_leaves_the_last_one(tmp_path):
    def records():
        yield {"kind": "agent"}
        raise UnavailableError("the service went away")

    (tmp_path / "last").write_text("the last export")
    with pytest.raises(UnavailableError):
        write_export(tmp_path / "last", records())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["the last export"]
