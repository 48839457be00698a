import inspect
import uuid

import httpx
import numpy as np
import pytest

from tests.client.network import THIRTY_AN_HOUR
from worthit_client import AsyncClient, Client, InvalidRequestError, NotFoundError, UnavailableError
from worthit_tools.launch import free_port


class LosesAnswers(httpx.HTTPTransport):
    """Reaches the real service, and loses its first answers on the way back."""

    def __init__(self, losses):
        super().__init__()
        self.losses = losses

    def handle_request(self, request):
        response = super().handle_request(request)
        response.read()
        self.losses -= 1
        if self.losses >= 0:
            raise httpx.ReadError("lost")
        return response


@pytest.fixture
def nowhere():
    return f"http://127.0.0.1:{free_port()}"


def test_an_offer_whose_answer_was_lost_is_counted_once(service, agent_id):
    with Client(service.url, deadline_s=30, transport=LosesAnswers(3)) as client:
        assert client.propose(agent_id, duration_s=60).offers_seen == 1
        assert client.get_agent(agent_id)["offers_seen"] == 1


def test_a_delete_whose_answer_was_lost_is_no_error(service, client, agent_id):
    client.propose(agent_id, duration_s=60)
    with Client(service.url, deadline_s=30, transport=LosesAnswers(1)) as unlucky:
        unlucky.delete_agent(agent_id)
    assert not list(client.agents(search=agent_id))


def test_without_a_fallback_an_unreachable_service_is_an_error(nowhere):
    with Client(nowhere, deadline_s=0.1) as client, pytest.raises(UnavailableError, match=nowhere):
        client.propose("driver", duration_s=60)


def test_a_fallback_is_the_callers_choice_and_is_marked(nowhere):
    with Client(nowhere, deadline_s=0.1, fallback="reject") as client:
        answer = client.propose("driver", task_id="ride", duration_s=60)
        assert (answer.is_fallback, answer.accepted, answer.task_id) == (True, False, "ride")
        offer = {"agent_id": "driver", "task_id": "ride", "duration_s": 60}
        assert client.propose_batch([offer]) == [answer]
        with pytest.raises(UnavailableError):
            client.complete("driver", "ride", reward=1)


def test_a_fallback_does_not_hide_a_mistake(service, agent_id):
    with Client(service.url, deadline_s=30, fallback="accept") as client:
        assert not client.propose(agent_id, duration_s=60).is_fallback
        with pytest.raises(InvalidRequestError) as refusal:
            client.propose(agent_id, duration_s=float("nan"))
    assert refusal.value.field == "duration_s"


@pytest.mark.parametrize(("first_status", "tries"), [(503, 2), (502, 2), (500, 1), (200, 1)])
def test_only_a_passing_failure_is_retried_and_a_strange_page_is_no_answer(first_status, tries):
    bodies = []

    def proxy(request):
        bodies.append(request.content)
        return httpx.Response(first_status if len(bodies) == 1 else 200, text="<html>")

    client = Client(deadline_s=30, transport=httpx.MockTransport(proxy))
    with pytest.raises(UnavailableError):
        client.propose("driver", duration_s=60)
    assert bodies == [bodies[0]] * tries


@pytest.mark.parametrize("kind", [Client, AsyncClient])
@pytest.mark.parametrize(
    "option",
    [{"url": "localhost:8000"}, {"fallback": "Accept"}, {"deadline_s": 0}, {"key": "sec\nret"}],
)
def test_a_wrong_option_is_refused_at_once_without_showing_a_key(kind, option):
    with pytest.raises(InvalidRequestError) as refusal:
        kind(**option)
    assert refusal.value.field in option
    assert "ret" not in str(refusal.value)


def test_a_key_from_a_file_and_uuids_as_ids_are_taken(service):
    agent_id, task_id = uuid.uuid4(), uuid.uuid4()
    with Client(service.url, key="from-a-file\n", deadline_s=30) as client:
        assert client.propose(agent_id, task_id=task_id, duration_s=60).task_id == str(task_id)
        assert client.get_agent(agent_id)["offers_seen"] == 1


def test_numbers_from_a_data_frame_are_taken(client, agent_id):
    client.propose(agent_id, duration_s=np.int64(60), quote=np.float32(2.5), free_slots=np.int64(1))
    task = next(client.history(agent_id))
    assert (task.duration_s, task.quote) == (60, 2.5)


@pytest.mark.parametrize("name", ["x/../alice", "..", "-", "a\\b", "a b?c=d&e#f", "%2F", "司机"])
def test_any_id_names_its_own_agent(client, name):
    client.propose(name, duration_s=60)
    assert client.get_agent(name).agent_id == name
    assert next(client.history(name)).duration_s == 60
    client.delete_agent(name)
    with pytest.raises(NotFoundError):
        client.get_agent(name)


def test_a_dry_run_is_explained_and_history_has_the_level(phone, agent_id):
    phone.configure_agent(agent_id, THIRTY_AN_HOUR | {"limits": {"min_reward": 10}})
    answer = phone.propose(agent_id, duration_s=600, quote=9, dry_run=True)
    assert (sum(answer.parts.values()), answer.limit) == (5, "min_reward")
    phone.propose(agent_id, duration_s=600, quote=9)
    assert next(phone.history(agent_id)).level_per_hour == 30


def test_an_older_service_may_lack_those_fields(http, agent_id):
    def as_before(body):
        return {name: body[name] for name in body.keys() - {"parts", "limit", "level_per_hour"}}

    def older(request):
        path, content = request.url.raw_path.decode(), request.content
        response = http.request(request.method, path, content=content, headers=request.headers)
        return httpx.Response(200, json=response.json(object_hook=as_before))

    with Client(deadline_s=30, transport=httpx.MockTransport(older)) as client:
        answer = client.propose(agent_id, duration_s=600, dry_run=True)
        client.propose(agent_id, duration_s=600)
        assert (answer.parts, answer.limit) == (None, None)
        assert next(client.history(agent_id)).level_per_hour is None


def test_an_empty_id_is_refused(client):
    with pytest.raises(InvalidRequestError):
        client.delete_agent("")


def test_both_clients_have_the_same_methods():
    def methods(kind):
        functions = dict(inspect.getmembers(kind, inspect.isfunction))
        public = (name for name in functions if name[0] != "_" and "close" not in name)
        return {name: inspect.signature(getattr(kind, name)).parameters for name in public}

    assert methods(AsyncClient) == methods(Client)


@pytest.mark.anyio
async def test_the_async_client_does_the_whole_job(service, agent_id):
    async with AsyncClient(service.url, deadline_s=30) as client:
        await client.configure_agent(agent_id, {"policy": {"name": "accept_all"}})
        answer = await client.propose(agent_id, duration_s=60)
        assert (await client.complete(agent_id, answer.task_id, reward=4)).status == "recorded"
        assert [task["status"] async for task in client.history(agent_id)] == ["completed"]
        offers = [{"task_id": f"pays-{pay}", "duration_s": 60, "quote": pay} for pay in (1, 9)]
        assert len((await client.choose(agent_id, offers)).chosen) == 1
        assert (await client.outlook(agent_id)).places == []
        assert agent_id not in [agent.agent_id for agent in await client.warned_agents()]


@pytest.mark.anyio
async def test_the_async_client_falls_back(nowhere):
    async with AsyncClient(nowhere, deadline_s=0.1, fallback="accept") as client:
        answer = await client.propose("driver", duration_s=60)
    assert (answer.accepted, answer.is_fallback) == (True, True)
