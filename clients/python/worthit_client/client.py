"""The blocking client."""

import time
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Self, Unpack

import httpx

from worthit_client import calls, models
from worthit_client.calls import Call, Json, RecordT, T, path_of
from worthit_client.errors import WorthitError
from worthit_client.exchange import Exchange
from worthit_client.models import Answer, Choice, Decision, Receipt
from worthit_client.options import DEFAULT_DEADLINE_S, DEFAULT_URL, authorization, check_options
from worthit_client.record import Record
from worthit_client.state import Agent, AgentSummary, Group, Outlook, PastTask


class Client:
    """A connection to worthit that threads can share.

    `key` is an operator key or an agent's token. Each call retries until `deadline_s` has passed,
    then raises `UnavailableError`; with a `fallback`, an offer gets that answer instead.
    """

    def __init__(
        self,
        url: str = DEFAULT_URL,
        *,
        key: str | None = None,
        deadline_s: float = DEFAULT_DEADLINE_S,
        fallback: Decision | None = None,
        transport: httpx.BaseTransport | None = None,
    ) -> None:
        check_options(url, deadline_s, fallback)
        self.deadline_s = deadline_s
        self.fallback = fallback
        self._http = httpx.Client(base_url=url, headers=authorization(key), transport=transport)

    def propose(self, agent_id: str, **offer: Unpack[models.OfferFields]) -> Answer:
        """Ask whether a task is worth its time. A task id is made if none is given."""
        return self._run(calls.propose({"agent_id": agent_id, **offer}, self.fallback))

    def choose(
        self, agent_id: str, offers: Iterable[models.Task], **situation: Unpack[models.Situation]
    ) -> Choice:
        """Ask which of several offers to take. They count as one arrival."""
        return self._run(calls.choose(offers, {"agent_id": agent_id, **situation}, self.fallback))

    def complete(
        self, agent_id: str, task_id: str, **report: Unpack[models.ReportFields]
    ) -> Receipt:
        """Report what a task paid, or that it was skipped or cancelled."""
        return self._run(calls.complete({"agent_id": agent_id, "task_id": task_id, **report}))

    def propose_batch(self, offers: Iterable[models.OfferItem]) -> list[Answer | WorthitError]:
        """Many offers at once. An item's error is returned in its place, not raised."""
        return self._run(calls.propose_batch(offers, self.fallback))

    def complete_batch(self, reports: Iterable[models.ReportItem]) -> list[Receipt | WorthitError]:
        """Many reports at once. An item's error is returned in its place, not raised."""
        return self._run(calls.complete_batch(reports))

    def get_agent(self, agent_id: str) -> Agent:
        """An agent's settings, counts and what it has learned."""
        return self._run(calls.fetch(path_of("agents", agent_id), Agent))

    def configure_agent(
        self, agent_id: str, settings: Mapping[str, Any], *, reset: bool = False
    ) -> Agent:
        """Create an agent or replace its settings. `reset` discards what it has learned."""
        return self._run(calls.configure(path_of("agents", agent_id), Agent, settings, reset))

    def delete_agent(self, agent_id: str) -> None:
        """Erase all of an agent. It is no error if there is none."""
        self._run(calls.delete_agent(agent_id))

    def agents(self, *, search: str | None = None) -> Iterator[AgentSummary]:
        """A summary of every agent, or of those whose id holds `search`."""
        return self._pages("/agents", AgentSummary, search=search)

    def history(self, agent_id: str) -> Iterator[PastTask]:
        """An agent's recent tasks, newest first."""
        return self._pages(path_of("agents", agent_id, "/history"), PastTask)

    def get_group(self, group_id: str) -> Group:
        """A group's default settings."""
        return self._run(calls.fetch(path_of("groups", group_id), Group))

    def configure_group(self, group_id: str, settings: Mapping[str, Any]) -> Group:
        """Set what the group's new agents start with."""
        return self._run(calls.configure(path_of("groups", group_id), Group, settings))

    def outlook(self, agent_id: str) -> Outlook:
        """What an agent can expect, by hour and place."""
        return self._run(calls.fetch(path_of("agents", agent_id, "/outlook"), Outlook))

    def group_outlook(self, group_id: str) -> Outlook:
        """What a group's members can expect, by hour and place."""
        return self._run(calls.fetch(path_of("groups", group_id, "/outlook"), Outlook))

    def issue_token(
        self, agent_id: str, *, ttl_s: float | None = None, group: str | None = None
    ) -> str:
        """A token that is good for one agent only. This takes an operator key."""
        return self._run(calls.issue_token(agent_id, ttl_s, group))

    def export_records(self) -> Iterator[Json]:
        """Every group and agent, whole. One that cannot be read has an `error` and no `state`."""
        return self._pages("/backup", Record)

    def import_records(
        self, records: Iterable[Json], *, overwrite: bool = False
    ) -> list[str | WorthitError]:
        """For each exported record "restored", "exists", or its error."""
        return self._run(calls.import_records(records, overwrite))

    def wait_until_ready(self) -> None:
        """Return once the service reaches its Redis, within the deadline."""
        self._run(calls.fetch("/readyz", Record))

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _pages(
        self, path: str, kind: type[RecordT], search: str | None = None
    ) -> Iterator[RecordT]:
        cursor = None
        while True:
            page = self._run(calls.page(path, search, cursor))
            yield from map(kind.read, page["items"])
            if (cursor := page["next_cursor"]) is None:
                return

    def _run(self, call: Call[T]) -> T:
        exchange = Exchange(call, self._http, self.deadline_s)
        while True:
            try:
                exchange.answered(self._http.send(exchange.request()))
            except httpx.RequestError as error:
                exchange.failed(error)
            if (pause_s := exchange.pause_s()) is None:
                return exchange.result()
            time.sleep(pause_s)
