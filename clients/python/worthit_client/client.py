"""The blocking client."""

import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, Self, Unpack, cast

import httpx

from worthit_client import calls, models, punctual
from worthit_client.calls import Call, Moment, Plan, RecordT, Resource, T
from worthit_client.errors import WorthitError
from worthit_client.exchange import Deadline, Exchange
from worthit_client.models import Answer, Choice, Delivery, Fallback, Guidance, Receipt
from worthit_client.offline.database import Location
from worthit_client.options import DEFAULT_DEADLINE_S, DEFAULT_URL, authorization, check_options
from worthit_client.plans import Planner
from worthit_client.record import Record
from worthit_client.state import Agent, AgentSummary, Calendar, Group, Impact, Outlook, PastTask
from worthit_client.wire import Json


class Client:
    """A connection to worthit that threads can share.

    `key` is an operator key or an agent's token. Each call retries until `deadline_s` has passed,
    then raises `UnavailableError`. With a `fallback` the client answers an offer itself instead:
    by the agent's last known `"threshold"`, or always `"accept"` or `"reject"`. With an `outbox`,
    the path of a file, such offers and any reports are kept there and delivered later. With either,
    an idle agent is told to stay. While the signal is known to be lost, none of this waits for the
    deadline.
    """

    def __init__(
        self,
        url: str = DEFAULT_URL,
        *,
        key: str | None = None,
        deadline_s: float = DEFAULT_DEADLINE_S,
        fallback: Fallback | None = None,
        outbox: Location | None = None,
        transport: httpx.BaseTransport | None = None,
    ) -> None:
        check_options(url, deadline_s, fallback)
        self.deadline_s = deadline_s
        self._http = httpx.Client(base_url=url, headers=authorization(key), transport=transport)
        self._planner = Planner(fallback, outbox)
        self._closed = threading.Event()
        self._watcher: threading.Thread | None = None

    @property
    def fallback(self) -> Fallback | None:
        return self._planner.fallback

    @fallback.setter
    def fallback(self, fallback: Fallback | None) -> None:
        self._planner.fallback = fallback

    def propose(self, agent_id: str, **offer: Unpack[models.OfferFields]) -> Answer:
        """Ask whether a task is worth its time. A task id is made if none is given."""
        return self._follow(self._planner.propose({"agent_id": agent_id, **offer}))

    def choose(
        self, agent_id: str, offers: Iterable[models.Task], **situation: Unpack[models.Situation]
    ) -> Choice:
        """Ask which of several offers to take. They count as one arrival."""
        return self._follow(self._planner.choose(offers, {"agent_id": agent_id, **situation}))

    def complete(
        self, agent_id: str, task_id: str, **report: Unpack[models.ReportFields]
    ) -> Receipt:
        """Report what a task paid, or that it was skipped, cancelled or a mistake."""
        return self._follow(
            self._planner.complete({"agent_id": agent_id, "task_id": task_id, **report})
        )

    def idle(self, agent_id: str, **question: Unpack[models.IdleFields]) -> Guidance:
        """Say where an agent is waiting, or that it is off duty, and ask whether it should stay."""
        return self._follow(self._planner.idle({"agent_id": agent_id, **question}))

    def propose_batch(self, offers: Iterable[models.OfferItem]) -> list[Answer | WorthitError]:
        """Many offers at once. An item's error is returned in its place, not raised."""
        return self._follow(self._planner.propose_batch(offers))

    def complete_batch(self, reports: Iterable[models.ReportItem]) -> list[Receipt | WorthitError]:
        """Many reports at once. An item's error is returned in its place, not raised."""
        return self._follow(self._planner.complete_batch(reports))

    def idle_batch(self, questions: Iterable[models.IdleItem]) -> list[Guidance | WorthitError]:
        """Many idle agents at once. An item's error is returned in its place, not raised."""
        return self._follow(self._planner.idle_batch(questions))

    def deliver(self) -> Delivery:
        """Send what waits in the outbox, for as long as the service answers."""
        return self._follow(self._planner.deliver(), deadline_each=True)

    def get_agent(self, agent_id: str) -> Agent:
        """An agent's settings, counts and what it has learned."""
        return self._follow(self._planner.look_at(calls.fetch(calls.agent(agent_id), Agent)))

    def configure_agent(
        self, agent_id: str, settings: Mapping[str, Any], *, reset: bool = False
    ) -> Agent:
        """Create an agent or replace its settings. `reset` discards what it has learned."""
        return self._follow(
            self._planner.look_at(calls.configure(calls.agent(agent_id), Agent, settings, reset))
        )

    def delete_agent(self, agent_id: str) -> None:
        """Erase all of an agent. It is no error if there is none."""
        self._follow(self._planner.delete_agent(agent_id))

    def agents(self, *, search: str | None = None) -> Iterator[AgentSummary]:
        """A summary of every agent, or of those whose id holds `search`."""
        return self._pages(Resource("/agents", {"search": search}), AgentSummary)

    def warned_agents(self, *, limit: int | None = None) -> list[AgentSummary]:
        """The agents that have a warning now, the most recently active first."""
        return self._run(calls.warned_agents(limit))

    def history(self, agent_id: str) -> Iterator[PastTask]:
        """An agent's recent tasks, newest first."""
        return self._pages(calls.agent(agent_id, "/history"), PastTask)

    def get_group(self, group_id: str) -> Group:
        """A group's default settings."""
        return self._run(calls.fetch(calls.group(group_id), Group))

    def configure_group(self, group_id: str, settings: Mapping[str, Any]) -> Group:
        """Set what the group's new agents start with."""
        return self._run(calls.configure(calls.group(group_id), Group, settings))

    def outlook(self, agent_id: str) -> Outlook:
        """What an agent can expect, by hour and place."""
        return self._run(calls.fetch(calls.agent(agent_id, "/outlook"), Outlook))

    def group_outlook(self, group_id: str) -> Outlook:
        """What a group's members can expect, by hour and place."""
        return self._run(calls.fetch(calls.group(group_id, "/outlook"), Outlook))

    def calendar(
        self,
        agent_id: str,
        *,
        since: Moment = None,
        until: Moment = None,
        step_s: float | None = None,
    ) -> Calendar:
        """An agent's open bookings, and its free slots and price in periods of `step_s`."""
        return self._run(calls.calendar(agent_id, since, until, step_s))

    def impact(self, agent_id: str, *, since: Moment = None, until: Moment = None) -> Impact:
        """What the advice gains an agent, over its stored offers or those between two times."""
        return self._run(calls.impact(calls.agent(agent_id, "/impact"), since, until))

    def group_impact(self, group_id: str, *, since: Moment = None, until: Moment = None) -> Impact:
        """What the advice gains a group's members."""
        return self._run(calls.impact(calls.group(group_id, "/impact"), since, until))

    def issue_token(
        self,
        agent_id: str,
        *,
        ttl_s: float | None = None,
        group: str | None = None,
        may_configure: bool = False,
    ) -> str:
        """A token that is good for one agent only. This takes an operator key.

        With `may_configure`, its holder can set that agent's costs and limits.
        """
        return self._run(calls.issue_token(agent_id, ttl_s, group, may_configure))

    def export_records(self) -> Iterator[Json]:
        """Every group and agent, whole. One that cannot be read has an `error` and no `state`."""
        return self._pages(Resource("/backup"), Record)

    def import_records(
        self, records: Iterable[Json], *, overwrite: bool = False
    ) -> list[str | WorthitError]:
        """For each exported record "restored", "exists", or its error."""
        return self._run(calls.import_records(records, overwrite))

    def wait_until_ready(self) -> None:
        """Return once the service reaches its Redis, within the deadline."""
        self._run(calls.check_ready())

    def close(self) -> None:
        self._closed.set()
        self._http.close()
        self._planner.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _pages(self, resource: Resource, kind: type[RecordT]) -> Iterator[RecordT]:
        cursor = None
        while True:
            items, cursor = self._run(calls.page(resource, kind, cursor))
            yield from items
            if cursor is None:
                return

    def _follow(self, plan: Plan[T], *, deadline_each: bool = False) -> T:
        deadline = None if deadline_each else Deadline(self.deadline_s)
        try:
            call = next(plan)
            while True:
                try:
                    result = self._run(call, deadline)
                except WorthitError as error:
                    call = plan.throw(error)
                else:
                    call = plan.send(result)
        except StopIteration as end:
            return cast(T, end.value)
        finally:
            plan.close()
            self._watch_for_signal()

    def _watch_for_signal(self) -> None:
        if self._planner.awaits_signal and not (self._watcher and self._watcher.is_alive()):
            self._watcher = threading.Thread(target=self._probe, name="worthit-signal", daemon=True)
            # No thread can start while the interpreter exits.
            with suppress(RuntimeError):
                self._watcher.start()

    def _probe(self) -> None:
        for pause_s in self._planner.signal.pauses_s():
            if self._closed.wait(pause_s):
                return
            # httpx raises the second if the client has just been closed.
            with suppress(WorthitError, RuntimeError):
                self._run(calls.probe())

    def _run(self, call: Call[T], deadline: Deadline | None = None) -> T:
        deadline = deadline or Deadline(self.deadline_s)
        exchange = Exchange(call, self._http, deadline, self._planner.signal)
        while True:
            try:
                exchange.answered(punctual.send(self._http, exchange.request(), deadline))
            except (httpx.RequestError, TimeoutError) as error:
                exchange.failed(error)
            if (pause_s := exchange.pause_s()) is None:
                return exchange.result()
            time.sleep(pause_s)
