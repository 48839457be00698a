"""The server that `worthit serve` runs when it is given no Redis."""

import fcntl
import os
import resource
import signal
import stat
import subprocess

import pytest
from redis import Redis

from loadtest.servers import Service, wait_until
from tests.faults.single_tries import assert_try_again, try_offer
from worthit.store.redis.embedded import (
    SOCKET,
    EmbeddedServerError,
    embedded_server,
    server_binary,
)
from worthit_tools.errors import UserError


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("one")) as running:
        yield running


def connect(url):
    return Redis.from_url(url, protocol=2)


def is_unlocked(path):
    with path.open() as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True


def kill_the_server(service):
    os.kill(service.embedded_pid(), signal.SIGKILL)


def kill_the_service(service):
    service.kill()
    wait_until(lambda: is_unlocked(service.data_dir / "server.lock"), "the server has left too")
    service.start()


def kill_both(service):
    kill_the_server(service)
    service.kill()
    service.start()


@pytest.mark.parametrize("kill", [kill_the_server, kill_the_service, kill_both])
def test_kill_9_loses_no_answer(service, start, agent_id, kill):
    client, server_pid = start(service.patient_client()), service.embedded_pid()
    first = client.propose(agent_id, task_id="ride", duration_s=60)
    kill(service)
    assert client.complete(agent_id, "ride", reward=5).status == "recorded"
    assert client.propose(agent_id, task_id="ride", duration_s=60) == first
    assert service.embedded_pid() != server_pid


def test_a_second_service_on_the_folder_is_refused_and_harms_nothing(service, start):
    server_pid = service.embedded_pid()
    with pytest.raises(UserError, match="another worthit is using"):
        start(Service(service.data_dir.parent))
    assert service.embedded_pid() == server_pid


def test_the_server_is_private_durable_and_never_evicts(start, folder):
    redis = start(connect(start(embedded_server(folder / "data"))))
    listeners = [value for name, value in redis.info().items() if name.startswith("listener")]
    assert [listener["name"] for listener in listeners] == ["unix"]
    assert stat.S_IMODE((folder / "data" / SOCKET).stat().st_mode) == 0o600
    promised = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}
    assert redis.config_get(*promised) == promised


@pytest.mark.parametrize("name", ["long" * 50, "a b%20?#'\"é"])
def test_any_folder_will_do(folder, name):
    with embedded_server(folder / name) as url, connect(url) as redis:
        redis.set("kept", "yes")
    with embedded_server(folder / name) as url, connect(url) as redis:
        assert redis.get("kept") == b"yes"


def test_a_server_that_outlived_its_service_and_watchdog_is_dismissed(start, folder):
    with (folder / "server.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        command = [server_binary(), "--port", "0", "--unixsocket", SOCKET]
        orphan = subprocess.Popen(
            command, cwd=folder, pass_fds=[lock.fileno()], stdout=subprocess.DEVNULL
        )
    try:
        start(embedded_server(folder))
        assert orphan.wait() == 0
    finally:
        orphan.kill()


def journal_of_two_writes(folder):
    with embedded_server(folder) as url, connect(url) as redis:
        redis.set("whole", "yes")
        redis.eval("redis.call('SET', 'half', 1) redis.call('SET', 'other half', 1)", 0)
    [journal] = folder.glob("appendonlydir/*.incr.aof")
    return journal


def test_a_write_that_a_power_cut_tore_is_dropped_whole(folder):
    journal = journal_of_two_writes(folder)
    journal.write_bytes(journal.read_bytes()[:-25])
    with embedded_server(folder) as url, connect(url) as redis:
        assert redis.keys() == [b"whole"]


def test_a_damaged_journal_stops_the_start_and_is_left_as_it_is(start, folder):
    journal = journal_of_two_writes(folder)
    journal.write_bytes(damaged := journal.read_bytes().replace(b"*3", b"??", 1))
    with pytest.raises(EmbeddedServerError, match=r"valkey\.log"):
        start(embedded_server(folder))
    assert journal.read_bytes() == damaged


def test_a_folder_that_cannot_be_made_is_a_clear_error(start, folder):
    (folder / "file").touch()
    with pytest.raises(EmbeddedServerError, match="--data-dir"):
        start(embedded_server(folder / "file" / "data"))


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="it needs Linux's prlimit")
def test_on_a_full_disk_reads_go_on_and_writes_name_the_cause_until_there_is_room(start, folder):
    service = start(Service(folder, "--deadline-s", 30))
    client = start(service.patient_client())
    first = client.propose("ann", task_id="ride", duration_s=60)

    def limit_files(size):
        for pid in (service.process.pid, service.embedded_pid()):
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    # So that the limit stops the journal and not the logs.
    client.propose_batch([{"agent_id": "bob", "duration_s": 60}] * 200)
    limit_files(max(path.stat().st_size for path in folder.glob("data/appendonlydir/*")))
    wait_until(lambda: "disk" in try_offer(service, "ann", "next").text, "the cause is named")
    server_pid = service.embedded_pid()
    assert_try_again(try_offer(service, "ann", "next"), "disk is full")
    assert client.propose("ann", task_id="ride", duration_s=60) == first
    assert len(list(client.export_records())) == 2
    assert "File too large" in service.log.read_text()

    limit_files(resource.RLIM_INFINITY)
    assert client.propose("ann", task_id="next", duration_s=60).offers_seen == 2
    assert service.embedded_pid() == server_pid
    with service.embedded_server() as server:
        assert server.config_get("appendfsync") == {"appendfsync": "always"}


def test_a_server_that_keeps_dying_is_started_ever_less_often(start, folder, caplog):
    start(embedded_server(folder))
    [journal] = folder.glob("appendonlydir/*.incr.aof")
    journal.write_bytes(b"damaged")
    os.kill(int((folder / "valkey.pid").read_text()), signal.SIGKILL)
    wait_until(lambda: len(caplog.records) >= 3, "it has died three times")
    assert [record.pause_s for record in caplog.records[:3]] == [0, 0.5, 1]
    assert "append only file" in caplog.records[1].cause
