import pytest

from worthit_client import ConflictError, NotFoundError

KNOWN_REWARD = {"policy": {"name": "known_reward"}, "offers_per_hour": 6}
ODD_IDS = ["a/b", "..", "a b+c%20", "{x}:tasks", "}", "<b>é😀</b>", "a\nb\x00", "*", "x/history"]


def work(client, agent_id, offers):
    for n in range(offers):
        client.propose(agent_id, task_id=f"ride-{n}", duration_s=600, quote=n % 7 + 1, waited_s=60)
    return client.get_agent(agent_id)


def test_the_same_settings_again_change_nothing(client, agent_id):
    client.configure_agent(agent_id, KNOWN_REWARD)
    before = work(client, agent_id, 5)
    assert client.configure_agent(agent_id, KNOWN_REWARD) == before
    assert client.configure_agent(agent_id, before["settings"]) == before


def test_discarding_what_was_learned_takes_a_reset(client, agent_id):
    before = work(client, agent_id, 5)
    with pytest.raises(ConflictError, match="reset=true"):
        client.configure_agent(agent_id, KNOWN_REWARD)
    assert client.get_agent(agent_id) == before
    after = client.configure_agent(agent_id, KNOWN_REWARD, reset=True)
    assert (after["offers_seen"], after["threshold_per_hour"]) == (0, 0)


def test_a_task_from_before_a_reset_can_be_reported_and_counts_for_nothing(client, agent_id):
    work(client, agent_id, 1)
    fresh = client.configure_agent(agent_id, {}, reset=True)
    assert client.complete(agent_id, "ride-0", reward=5).status == "recorded"
    assert client.get_agent(agent_id) == fresh


def test_a_change_that_keeps_the_learning_needs_no_reset(client, agent_id):
    work(client, agent_id, 5)
    after = client.configure_agent(agent_id, {"min_accept_rate": 0.5, "offers_per_hour": 4})
    assert (after["offers_seen"], after["offers_per_hour"]) == (5, 4)


def test_a_deleted_agent_leaves_nothing_for_its_successor(http, client, agent_id):
    work(client, agent_id, 3)
    assert [http.delete(f"/agents/{agent_id}").status_code for _ in range(2)] == [204, 404]
    with pytest.raises(NotFoundError):
        next(client.history(agent_id))
    assert client.propose(agent_id, task_id="ride-2", duration_s=1).offers_seen == 1
    assert len(list(client.history(agent_id))) == 1


@pytest.mark.parametrize("text", ODD_IDS)
def test_any_text_is_an_id(client, text):
    client.propose(text, task_id=text, duration_s=60, group=text)
    client.complete(text, text, reward=3)
    assert client.get_agent(text)["settings"]["group"] == text
    assert [task["task_id"] for task in client.history(text)] == [text]
    found = [agent["agent_id"] for agent in client.agents(search=text)]
    assert text in found
    assert all(text in name for name in found)
    client.delete_agent(text)


def pages(http, path, **query):
    page = {"next_cursor": ""}
    while page["next_cursor"] is not None:
        page = http.get(path, params=query | {"cursor": page["next_cursor"]}).json()
        yield page["items"]


def test_pages_of_agents_hold_each_match_once(http, client, agent_id):
    names = [f"{agent_id}-{n}" for n in range(7)]
    client.propose_batch({"agent_id": name, "duration_s": 60} for name in names)
    listed = list(pages(http, "/agents", search=agent_id.upper(), limit=3))
    assert max(map(len, listed)) == 3
    assert sorted(agent["agent_id"] for page in listed for agent in page) == names


def test_history_runs_from_newest_to_oldest_with_reports(http, client, agent_id):
    client.configure_agent(agent_id, {"policy": {"name": "fixed", "threshold_per_hour": 15}})
    work(client, agent_id, 5)
    client.complete(agent_id, "ride-3", reward=6, at="2026-03-01T12:00:00+01:00")
    tasks = [task for page in pages(http, f"/agents/{agent_id}/history", limit=2) for task in page]
    assert [task["task_id"] for task in tasks] == [f"ride-{n}" for n in (4, 3, 2, 1, 0)]
    assert [task["status"] for task in tasks] == ["open", "completed", "open", *["rejected"] * 2]
    assert tasks[1]["report"] == {
        "reward": 6,
        "duration_s": None,
        "outcome": "completed",
        "at": "2026-03-01T11:00:00Z",
        "place": None,
        "amended": False,
        "cost": None,
        "bonus": 0,
    }
