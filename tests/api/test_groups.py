import random
import time

import pytest

from worthit_client import InvalidRequestError, NotFoundError


@pytest.fixture
def group(agent_id):
    return f"group-of-{agent_id}"


def test_a_new_agent_starts_with_its_groups_settings(client, agent_id, group):
    client.configure_group(group, {"policy": {"name": "fixed", "threshold_per_hour": 40}})
    assert client.propose(agent_id, duration_s=900, quote=9, group=group).break_even == 10


def test_an_agents_own_settings_win_over_its_groups(client, agent_id, group):
    client.configure_group(group, {"offers_per_hour": 5, "min_accept_rate": 0.3})
    settings = client.configure_agent(agent_id, {"group": group, "offers_per_hour": None})[
        "settings"
    ]
    assert (settings["offers_per_hour"], settings["min_accept_rate"]) == (None, 0.3)


def test_a_groups_new_settings_leave_its_members_alone(client, agent_id, group):
    client.propose(agent_id, duration_s=60, group=group)
    client.configure_group(group, {"policy": {"name": "accept_all"}})
    assert client.propose(agent_id, duration_s=60, group=group).policy == "auto"


def test_a_refused_first_offer_creates_no_agent(client, agent_id, group):
    client.configure_group(group, {"policy": {"name": "known_reward"}})
    with pytest.raises(InvalidRequestError):
        client.propose(agent_id, duration_s=60, group=group)
    with pytest.raises(NotFoundError):
        client.get_agent(agent_id)


def test_a_newcomer_rejects_what_its_group_has_learned_to_reject(client, agent_id, group):
    client.configure_group(group, {})
    chance = random.Random(1)
    offers = [
        {"agent_id": f"{agent_id}-{n % 5}", "task_id": str(n), "group": group, "waited_s": 120}
        | {"duration_s": 900, "quote": chance.uniform(4, 20)}
        for n in range(500)
    ]
    client.propose_batch(offers)
    client.complete_batch(
        {"agent_id": offer["agent_id"], "task_id": offer["task_id"], "reward": offer["quote"]}
        for offer in offers
    )
    for _ in range(300):
        if client.get_group(group)["pooled_agents"] == 5:
            break
        time.sleep(0.1)
    poor = {"duration_s": 900, "quote": 4, "dry_run": True}
    assert client.propose(agent_id, **poor).accepted
    assert not client.propose(agent_id, **poor, group=group).accepted


def statuses(http, path, parts=("", "/outlook")):
    return {http.get(path + part).status_code for part in parts}


@pytest.mark.parametrize("policy", ["auto", "accept_all"])
def test_a_group_exists_for_exactly_as_long_as_it_has_members(
    http, client, agent_id, group, policy
):
    path, names = f"/groups/{group}", [f"{agent_id}-{number}" for number in range(3)]
    client.propose(agent_id, duration_s=60, group=group, dry_run=True)
    assert statuses(http, path) == {404}
    for name in names:
        client.configure_agent(name, {"group": group, "policy": {"name": policy}})
        assert statuses(http, path) == {200}
    client.propose(names[0], duration_s=60)
    for name in names:
        assert statuses(http, path) == {200}
        client.delete_agent(name)
        assert statuses(http, f"/agents/{name}", ("", "/outlook", "/history")) == {404}
    assert statuses(http, path) == {404}


def test_a_group_exists_once_a_first_offer_or_an_import_has_given_it_a_member(
    http, client, agent_id, group
):
    client.propose(agent_id, duration_s=60, group=group)
    assert statuses(http, f"/groups/{group}") == {200}
    [record] = [each for each in client.export_records() if each["id"] == agent_id]
    client.delete_agent(agent_id)
    client.import_records([record])
    assert statuses(http, f"/groups/{group}") == {200}
