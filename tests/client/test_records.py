import copy
import json
import pickle

import pytest

from worthit_client import Settings


def test_an_agent_is_typed_and_still_the_dict_that_the_service_sent(client, http, agent_id):
    client.configure_agent(agent_id, Settings(cost_per_distance=0.2))
    answer = client.propose(agent_id, duration_s=600, quote=9, distance=1)
    client.complete(agent_id, answer.task_id, reward=10)
    agent, sent = client.get_agent(agent_id), http.get(f"/agents/{agent_id}").json()

    assert agent == sent == json.loads(json.dumps(agent))
    assert agent.settings.cost_per_distance == agent["settings"]["cost_per_distance"] == 0.2
    assert pickle.loads(pickle.dumps(agent)).completed == copy.deepcopy(agent).completed == 1
    assert next(client.history(agent_id)).report.reward == 10


def test_settings_hold_only_what_was_given_so_that_the_group_fills_in_the_rest():
    settings = Settings(group="north")
    settings.min_accept_rate = 0.5
    assert settings == {"group": "north", "min_accept_rate": 0.5}
    with pytest.raises(AttributeError):
        settings.cost_per_mile = 1
