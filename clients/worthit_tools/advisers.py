"""An agent as an app sees it: tasks have ids, carry times, overlap, and may come in sets."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import NamedTuple, Protocol

from worthit.agent.agent import Agent
from worthit.agent.settings import Settings
from worthit.agent.task import Report, Task
from worthit.learners.base import Offer
from worthit.learners.quantities import HOUR_S
from worthit_client import Answer, Client, models
from worthit_tools.players import throwaway_agent

# Where made-up time starts: a Monday at midnight.
EPOCH = datetime(2024, 1, 1, tzinfo=UTC).timestamp()


class Advice(NamedTuple):
    accept: bool
    threshold_per_hour: float
    warnings: Sequence[str] = ()


class Adviser(Protocol):
    def propose(self, task_id: str, offer: Offer) -> Advice:
        """Answer one offer."""

    def complete(self, task_id: str, report: Report) -> None:
        """Hear how an accepted task ended."""


class SetAdviser(Adviser, Protocol):
    def choose(self, offers: Mapping[str, Offer]) -> list[Advice]:
        """Answer offers that came together, by task id. They share the first one's context."""


class HandRule:
    """A least pay per hour, set by hand. At 0 it takes everything, quoted or not."""

    def __init__(self, per_hour: float) -> None:
        self._per_hour = per_hour

    def propose(self, task_id: str, offer: Offer) -> Advice:
        least_pay = self._per_hour * offer.duration_s / HOUR_S
        return Advice(not self._per_hour or (offer.quote or 0.0) >= least_pay, self._per_hour)

    def complete(self, task_id: str, report: Report) -> None:
        """A rule learns nothing."""


class LocalAdviser:
    """The service's own agent, without the store. Every call brings its time, so no clock runs."""

    def __init__(self, agent: Agent) -> None:
        self.agent = agent
        self._accepted: dict[str, Task] = {}

    def propose(self, task_id: str, offer: Offer) -> Advice:
        return self._apply(self.agent.answer(task_id, offer, now=0.0, at=offer.at))

    def choose(self, offers: Mapping[str, Offer]) -> list[Advice]:
        at = next(iter(offers.values())).at
        tasks = self.agent.choose(list(offers.items()), now=0.0, at=at)
        answers = {task.id: self._apply(task) for task in tasks}
        return [answers[task_id] for task_id in offers]

    def complete(self, task_id: str, report: Report) -> None:
        task = self.agent.settle(self._accepted.pop(task_id), report, now=0.0)
        assert task is not None, "a task is reported once"
        self.agent.apply(task)

    def _apply(self, task: Task) -> Advice:
        self.agent.apply(task)
        if task.verdict.accept:
            self._accepted[task.id] = task
        return Advice(task.verdict.accept, task.verdict.threshold_per_hour, task.warnings)


class RemoteAdviser:
    """An agent in a live service, driven through the SDK."""

    def __init__(self, client: Client, agent_id: str) -> None:
        self._client = client
        self._agent_id = agent_id

    def propose(self, task_id: str, offer: Offer) -> Advice:
        task, situation = _task(task_id, offer), _situation(offer)
        return _advice(self._client.propose(self._agent_id, **task, **situation))

    def choose(self, offers: Mapping[str, Offer]) -> list[Advice]:
        tasks = [_task(task_id, offer) for task_id, offer in offers.items()]
        situation = _situation(next(iter(offers.values())))
        return list(map(_advice, self._client.choose(self._agent_id, tasks, **situation).answers))

    def complete(self, task_id: str, report: Report) -> None:
        self._client.complete(
            self._agent_id,
            task_id,
            reward=report.reward,
            duration_s=report.duration_s,
            at=_moment(report.at),
            outcome=report.ending,
        )


@contextmanager
def open_adviser(settings: Settings, url: str | None = None) -> Iterator[SetAdviser]:
    """A new agent with these settings: in-process, or at `url` and removed afterwards."""
    if url is None:
        yield LocalAdviser(Agent.new(settings))
        return
    with throwaway_agent(settings, url) as (client, agent_id):
        yield RemoteAdviser(client, agent_id)


def _task(task_id: str, offer: Offer) -> models.Task:
    return {
        "task_id": task_id,
        "duration_s": offer.duration_s,
        "quote": offer.quote,
        "distance": offer.distance,
        "features": offer.features,
        "destination": _label(offer.destination),
    }


def _situation(offer: Offer) -> models.Situation:
    return {
        "waited_s": offer.waited_s,
        "at": _moment(offer.at),
        "place": _label(offer.place),
        "shift_ends_at": _moment(offer.shift_ends_at),
        "free_slots": offer.free_slots,
    }


def _label(place: str | int | None) -> str | None:
    return None if place is None else str(place)


def _moment(unix_s: float | None) -> datetime | None:
    return None if unix_s is None else datetime.fromtimestamp(unix_s, UTC)


def _advice(answer: Answer) -> Advice:
    assert answer.threshold_per_hour is not None, "no fallback was chosen"
    return Advice(answer.accepted, answer.threshold_per_hour, answer.warnings)
