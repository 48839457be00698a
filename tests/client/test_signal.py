"""While the signal is known to be lost, no call waits for its deadline."""

import asyncio
import threading
import time

import httpx
import pytest

from worthit_client import AsyncClient, Client, UnavailableError

OFFLINE = {"deadline_s": 0.1, "fallback": "accept", "outbox": ":memory:"}


class Tunnel(httpx.MockTransport):
    """Passes calls on to the real service once `is_open`, and counts the POSTs."""

    def __init__(self, http):
        super().__init__(self._pass_on)
        self._http = http
        self.is_open = False
        self.posts = 0

    def _pass_on(self, request):
        self.posts += request.method == "POST"
        if not self.is_open:
            raise httpx.ConnectError("no signal")
        path, content = request.url.raw_path.decode(), request.content
        answer = self._http.request(request.method, path, content=content, headers=request.headers)
        return httpx.Response(answer.status_code, content=answer.content)


@pytest.fixture
def tunnel(http):
    return Tunnel(http)


def watchers():
    return [thread for thread in threading.enumerate() if thread.name == "worthit-signal"]


def test_calls_are_answered_at_once_until_the_client_finds_the_signal_again(tunnel, agent_id):
    before = watchers()
    with Client(transport=tunnel, **OFFLINE) as app:
        app.propose(agent_id, task_id="ride", duration_s=60)
        tries = tunnel.posts
        assert app.choose(agent_id, [{"duration_s": 60}]).is_fallback
        assert app.propose_batch([{"agent_id": agent_id, "duration_s": 60}])[0].is_fallback
        assert app.complete(agent_id, "ride", reward=1).status == "queued"
        assert app.idle(agent_id, place="north").is_fallback
        assert tunnel.posts == tries

        app.deadline_s, tunnel.is_open = 30, True
        [watcher] = set(watchers()) - set(before)
        watcher.join(30)
        assert app.propose(agent_id, duration_s=60).offers_seen == 4


@pytest.mark.anyio
async def test_the_async_client_does_the_same(tunnel, agent_id):
    async with AsyncClient(transport=tunnel, **OFFLINE) as app:
        await app.propose(agent_id, duration_s=60)
        tries = tunnel.posts
        assert (await app.propose(agent_id, duration_s=60)).is_fallback
        assert (await app.idle(agent_id)).is_fallback
        assert (await app.idle_batch([{"agent_id": agent_id}]))[0].is_fallback
        assert tunnel.posts == tries

        app.deadline_s, tunnel.is_open = 30, True
        [watcher] = [task for task in asyncio.all_tasks() if task.get_name() == "worthit-signal"]
        await asyncio.wait_for(watcher, 30)
        assert (await app.propose(agent_id, duration_s=60)).offers_seen == 3


def test_closing_the_client_ends_its_watch(tunnel, agent_id):
    before = watchers()
    with Client(transport=tunnel, **OFFLINE) as app:
        app.propose(agent_id, duration_s=60)
        [watcher] = set(watchers()) - set(before)
    watcher.join(30)
    assert not watcher.is_alive()


def test_a_call_that_the_client_cannot_answer_itself_is_always_tried(tunnel, agent_id):
    with Client(transport=tunnel, deadline_s=0.1, fallback="accept") as app:
        app.propose(agent_id, duration_s=60)
        tries = tunnel.posts
        with pytest.raises(UnavailableError):
            app.complete(agent_id, "ride", reward=1)
        assert tunnel.posts > tries


def test_one_call_that_fails_while_others_are_answered_is_no_lost_signal(agent_id):
    def serve(request):
        if request.method == "GET":
            return httpx.Response(200, json={"status": "ok"})
        posts.append(app.wait_until_ready())
        return httpx.Response(503)

    posts = []
    with Client(transport=httpx.MockTransport(serve), **OFFLINE | {"deadline_s": 0.3}) as app:
        app.propose(agent_id, duration_s=60)
        tries = len(posts)
        app.propose(agent_id, duration_s=60)
        assert len(posts) > tries


def test_an_app_that_wakes_from_sleep_tries_the_service_first(tunnel, agent_id, monkeypatch):
    with Client(transport=tunnel, **OFFLINE) as app:
        app.propose(agent_id, duration_s=60)
        app.deadline_s, tunnel.is_open = 30, True
        in_an_hour = time.time() + 3600
        monkeypatch.setattr(time, "time", lambda: in_an_hour)
        assert not app.propose(agent_id, duration_s=60).is_fallback
