"""An agent as a player: in this process, or a throwaway one in a live service."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from worthit.agent.agent import Agent
from worthit.agent.settings import Settings
from worthit.agent.task import Report
from worthit.learners.base import Offer, Outcome
from worthit_client import Client, WorthitError
from worthit_tools.play import Player
from worthit_tools.service import connect


class LocalPlayer:
    """The service's own agent, without the store."""

    def __init__(self, agent: Agent) -> None:
        self.agent = agent

    def propose(self, offer: Offer) -> tuple[bool, float]:
        # The waits come with the offers, so the agent needs no clock.
        self._task = task = self.agent.answer("", offer, now=0.0)
        self.agent.apply(task)
        return task.verdict.accept, task.verdict.threshold_per_hour

    def complete(self, outcome: Outcome) -> None:
        task = self.agent.settle(self._task, Report(outcome.reward, outcome.duration_s), now=0.0)
        assert task is not None, "a task is completed once"
        self.agent.apply(task)


class RemotePlayer:
    """An agent in a live service, driven through the SDK."""

    def __init__(self, client: Client, agent_id: str) -> None:
        self._client = client
        self._agent_id = agent_id

    def propose(self, offer: Offer) -> tuple[bool, float]:
        answer = self._client.propose(
            self._agent_id,
            duration_s=offer.duration_s,
            quote=offer.quote,
            distance=offer.distance,
            features=offer.features,
            waited_s=offer.waited_s,
        )
        self._task_id = answer.task_id
        assert answer.threshold_per_hour is not None, "no fallback was chosen"
        return answer.accepted, answer.threshold_per_hour

    def complete(self, outcome: Outcome) -> None:
        self._client.complete(
            self._agent_id, self._task_id, reward=outcome.reward, duration_s=outcome.duration_s
        )


@contextmanager
def open_player(settings: Settings, url: str | None = None) -> Iterator[Player]:
    """A new agent with these settings: in-process, or at `url` and removed afterwards."""
    if url is None:
        yield LocalPlayer(Agent.new(settings))
        return
    with throwaway_agent(settings, url) as (client, agent_id):
        yield RemotePlayer(client, agent_id)


@contextmanager
def throwaway_agent(settings: Settings, url: str) -> Iterator[tuple[Client, str]]:
    """A client, and the id of a new agent in its service that is removed afterwards."""
    agent_id = f"throwaway-{uuid.uuid4().hex}"
    with connect(url) as client:
        client.configure_agent(agent_id, settings.model_dump(mode="json"))
        try:
            yield client, agent_id
        finally:
            # If the service is gone, the error that says so is the one worth showing.
            with suppress(WorthitError):
                client.delete_agent(agent_id)
