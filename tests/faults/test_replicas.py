"""With --wait-for-replicas, no answer rests on a write that only the master holds."""

import pytest

from loadtest.servers import Server, Service, wait_until
from tests.faults.single_tries import assert_try_again, try_offer, try_once
from tests.store.backends import task_ids_in
from worthit.store.keys import AgentKeys


@pytest.fixture(scope="module")
def master(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("master")) as running:
        yield running


@pytest.fixture(scope="module")
def replica(master):
    with Server(master.folder, f"replicaof 127.0.0.1 {master.port}") as running:
        master.wait_for_replicas()
        yield running


@pytest.fixture(scope="module")
def service(master, replica):
    flags = ("--redis-url", master.url, "--wait-for-replicas", 1, "--deadline-s", 0.6)
    with Service(master.folder / "service", *flags) as running:
        yield running


@pytest.fixture
def client(service, start):
    return start(service.patient_client())


def hang_up_on_the_service(master):
    """A new connection has written nothing, so WAIT on it would be content at once."""
    master.client.client_kill_filter(_type="normal", skipme=True)


def test_an_offer_and_its_repeat_wait_for_the_replica(master, replica, service, client, agent_id):
    def is_stored_without_an_answer():
        assert_try_again(try_offer(service, agent_id, "during"), "Redis")
        return "during" in task_ids_in(master.client, agent_id)

    client.propose(agent_id, task_id="before", duration_s=60)
    with replica.frozen():
        wait_until(is_stored_without_an_answer, "the master holds the offer")
        hang_up_on_the_service(master)
        assert is_stored_without_an_answer()
    assert client.propose(agent_id, task_id="during", duration_s=60).offers_seen == 2
    assert "during" in task_ids_in(replica.client, agent_id)


def test_a_deletion_and_its_repeat_wait_for_the_replica(master, replica, service, client, agent_id):
    def is_deleted_without_an_answer():
        assert_try_again(try_once(service, "DELETE", f"/agents/{agent_id}"), "Redis")
        return not master.client.exists(AgentKeys.of(agent_id).state)

    client.propose(agent_id, duration_s=60)
    with replica.frozen():
        wait_until(is_deleted_without_an_answer, "the master has let go of the agent")
        hang_up_on_the_service(master)
        assert is_deleted_without_an_answer()


def test_a_read_or_a_dry_run_still_changes_nothing(master, client, agent_id):
    client.propose(agent_id, duration_s=60)
    before = master.client.hgetall(AgentKeys.of(agent_id).state)
    client.get_agent(agent_id)
    client.propose(agent_id, duration_s=60, dry_run=True)
    assert master.client.hgetall(AgentKeys.of(agent_id).state) == before


def test_a_server_without_wait_is_named_as_the_cause(start, folder):
    server = start(Server(folder, 'rename-command WAIT ""'))
    service = start(Service(folder, "--redis-url", server.url, "--wait-for-replicas", 1))
    assert_try_again(try_offer(service, "ann", "ride"), "has no WAIT command")
    assert "has no WAIT command" in service.log.read_text().partition("serving on")[0]
