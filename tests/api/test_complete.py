import time

import pytest

from worthit_client import Client, ConflictError, LimitError, NotFoundError
from worthit_tools.launch import LocalService

FIXED = {"policy": {"name": "fixed", "threshold_per_hour": 30}}


@pytest.fixture
def ride(client, agent_id):
    return client.propose(agent_id, duration_s=600, quote=10, waited_s=120).task_id


@pytest.fixture(scope="module")
def hasty(tmp_path_factory):
    flags = ("--report-window-s", 1, "--max-open-tasks", 3)
    with (
        LocalService(tmp_path_factory.mktemp("hasty"), *flags) as service,
        Client(service.url, deadline_s=30) as client,
    ):
        yield client


def counts(client, agent_id, *names):
    state = client.get_agent(agent_id)
    return tuple(state[name] for name in names)


def test_a_first_report_is_recorded(client, agent_id, ride):
    receipt = client.complete(agent_id, ride, reward=12, duration_s=700)
    assert receipt.status == "recorded"
    names = ("completed", "open_tasks", "total_reward", "busy_s", "threshold_per_hour")
    assert counts(client, agent_id, *names) == (1, 0, 12, 700, receipt.threshold_per_hour)


def test_a_repeated_report_is_counted_once(client, agent_id, ride):
    client.complete(agent_id, ride, reward=12)
    before = client.get_agent(agent_id)
    assert client.complete(agent_id, ride, reward=12).status == "duplicate"
    assert client.get_agent(agent_id) == before


@pytest.mark.parametrize("change", [{"reward": 15}, {"duration_s": 1}, {"outcome": "cancelled"}])
def test_another_value_is_a_conflict(client, agent_id, ride, change):
    client.complete(agent_id, ride, reward=12, duration_s=700)
    with pytest.raises(ConflictError, match="amend") as refusal:
        client.complete(agent_id, ride, **{"reward": 12, "duration_s": 700} | change)
    assert refusal.value.field in change
    assert counts(client, agent_id, "total_reward") == (12,)


def test_a_late_tip_replaces_the_first_report_once(client, agent_id, ride):
    client.complete(agent_id, ride, reward=12, duration_s=700)
    statuses = [client.complete(agent_id, ride, reward=15, amend=True).status for _ in range(2)]
    assert statuses == ["amended", "duplicate"]
    assert counts(client, agent_id, "completed", "total_reward", "busy_s") == (1, 15, 700)


def test_a_task_taken_against_advice_is_recorded(client, agent_id):
    client.configure_agent(agent_id, FIXED)
    answer = client.propose(agent_id, duration_s=3600, quote=5)
    assert client.complete(agent_id, answer.task_id, reward=8).status == "recorded"
    assert counts(client, agent_id, "accepted", "completed", "open_tasks") == (0, 1, 0)


@pytest.mark.parametrize("outcome", ["skipped", "cancelled"])
def test_a_task_not_done_is_no_sample_of_pay(client, agent_id, ride, outcome):
    learned = counts(client, agent_id, "learner", "pay_curve")
    client.complete(agent_id, ride, outcome=outcome)
    assert counts(client, agent_id, outcome, "completed", "open_tasks") == (1, 0, 0)
    assert counts(client, agent_id, "learner", "pay_curve") == learned


def test_reports_may_come_in_any_order(client, agent_id):
    rides = [client.propose(agent_id, duration_s=60, quote=9).task_id for _ in range(30)]
    for ride in reversed(rides):
        assert client.complete(agent_id, ride, reward=10).status == "recorded"
    assert counts(client, agent_id, "completed", "total_reward") == (30, 300)


def test_an_unknown_agent_or_task_is_not_found(client, agent_id, ride):
    for agent, task, field in ((agent_id, "other", "task_id"), ("nobody", ride, "agent_id")):
        with pytest.raises(NotFoundError) as refusal:
            client.complete(agent, task, reward=1)
        assert refusal.value.field == field


def test_a_report_that_never_came_is_missing_and_no_zero(hasty, agent_id):
    ride = hasty.propose(agent_id, duration_s=0, quote=10).task_id
    for _ in range(300):
        if hasty.get_agent(agent_id)["missing"]:
            break
        time.sleep(0.1)
    assert counts(hasty, agent_id, "missing", "open_tasks", "completed") == (1, 0, 0)
    assert next(hasty.history(agent_id))["status"] == "missing"
    with pytest.raises(NotFoundError, match="has passed"):
        hasty.complete(agent_id, ride, reward=10)


def test_open_tasks_are_limited_until_one_is_reported(hasty, agent_id):
    hasty.configure_agent(agent_id, FIXED)
    offer = {"duration_s": 3600, "quote": 99}
    rides = [hasty.propose(agent_id, **offer).task_id for _ in range(3)]
    with pytest.raises(LimitError, match="3 accepted tasks"):
        hasty.propose(agent_id, **offer)
    hasty.complete(agent_id, rides[0], outcome="skipped")
    assert hasty.propose(agent_id, **offer).accepted
