"""The asyncio client."""

import asyncio
from collections.abc import AsyncIterator, Iterable, Mapping
from contextlib import suppress
from typing import Any, Self, Unpack, cast

import httpx

from worthit_client import calls, models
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


class AsyncClient:
    """`Client` for asyncio, with the same options, methods and errors."""

    def __init__(
        self,
        url: str = DEFAULT_URL,
        *,
        key: str | None = None,
        deadline_s: float = DEFAULT_DEADLINE_S,
        fallback: Fallback | None = None,
        outbox: Location | None = None,
        transport: httpx.AsyncBaseTransport | None = None,
    ) -> None:
        check_options(url, deadline_s, fallback)
        self.deadline_s = deadline_s
        self._http = httpx.AsyncClient(
            base_url=url, headers=authorization(key), transport=transport
        )
        self._planner = Planner(fallback, outbox)
        self._watcher: asyncio.Task[None] | None = None

    @property
    def fallback(self) -> Fallback | None:
        return self._planner.fallback

    @fallback.setter
    def fallback(self, fallback: Fallback | None) -> None:
        self._planner.fallback = fallback

    async def propose(self, agent_id: str, **offer: Unpack[models.OfferFields]) -> Answer:
        return await self._follow(self._planner.propose({"agent_id": agent_id, **offer}))

    async def choose(
        self, agent_id: str, offers: Iterable[models.Task], **situation: Unpack[models.Situation]
    ) -> Choice:
        return await self._follow(self._planner.choose(offers, {"agent_id": agent_id, **situation}))

    async def complete(
        self, agent_id: str, task_id: str, **report: Unpack[models.ReportFields]
    ) -> Receipt:
        return await self._follow(
            self._planner.complete({"agent_id": agent_id, "task_id": task_id, **report})
        )

    async def idle(self, agent_id: str, **question: Unpack[models.IdleFields]) -> Guidance:
        return await self._follow(self._planner.idle({"agent_id": agent_id, **question}))

    async def propose_batch(
        self, offers: Iterable[models.OfferItem]
    ) -> list[Answer | WorthitError]:
        return await self._follow(self._planner.propose_batch(offers))

    async def complete_batch(
        self, reports: Iterable[models.ReportItem]
    ) -> list[Receipt | WorthitError]:
        return await self._follow(self._planner.complete_batch(reports))

    async def idle_batch(
        self, questions: Iterable[models.IdleItem]
    ) -> list[Guidance | WorthitError]:
        return await self._follow(self._planner.idle_batch(questions))

    async def deliver(self) -> Delivery:
        return await self._follow(self._planner.deliver(), deadline_each=True)

    async def get_agent(self, agent_id: str) -> Agent:
        return await self._follow(self._planner.look_at(calls.fetch(calls.agent(agent_id), Agent)))

    async def configure_agent(
        self, agent_id: str, settings: Mapping[str, Any], *, reset: bool = False
    ) -> Agent:
        return await self._follow(
            self._planner.look_at(calls.configure(calls.agent(agent_id), Agent, settings, reset))
        )

    async def delete_agent(self, agent_id: str) -> None:
        await self._follow(self._planner.delete_agent(agent_id))

    def agents(self, *, search: str | None = None) -> AsyncIterator[AgentSummary]:
        return self._pages(Resource("/agents", {"search": search}), AgentSummary)

    async def warned_agents(self, *, limit: int | None = None) -> list[AgentSummary]:
        return await self._run(calls.warned_agents(limit))

    def history(self, agent_id: str) -> AsyncIterator[PastTask]:
        return self._pages(calls.agent(agent_id, "/history"), PastTask)

    async def get_group(self, group_id: str) -> Group:
        return await self._run(calls.fetch(calls.group(group_id), Group))

    async def configure_group(self, group_id: str, settings: Mapping[str, Any]) -> Group:
        return await self._run(calls.configure(calls.group(group_id), Group, settings))

    async def outlook(self, agent_id: str) -> Outlook:
        return await self._run(calls.fetch(calls.agent(agent_id, "/outlook"), Outlook))

    async def group_outlook(self, group_id: str) -> Outlook:
        return await self._run(calls.fetch(calls.group(group_id, "/outlook"), Outlook))

    async def calendar(
        self,
        agent_id: str,
        *,
        since: Moment = None,
        until: Moment = None,
        step_s: float | None = None,
    ) -> Calendar:
        return await self._run(calls.calendar(agent_id, since, until, step_s))

    async def impact(self, agent_id: str, *, since: Moment = None, until: Moment = None) -> Impact:
        return await self._run(calls.impact(calls.agent(agent_id, "/impact"), since, until))

    async def group_impact(
        self, group_id: str, *, since: Moment = None, until: Moment = None
    ) -> Impact:
        return await self._run(calls.impact(calls.group(group_id, "/impact"), since, until))

    async def issue_token(
        self,
        agent_id: str,
        *,
        ttl_s: float | None = None,
        group: str | None = None,
        may_configure: bool = False,
    ) -> str:
        return await self._run(calls.issue_token(agent_id, ttl_s, group, may_configure))

    def export_records(self) -> AsyncIterator[Json]:
        return self._pages(Resource("/backup"), Record)

    async def import_records(
        self, records: Iterable[Json], *, overwrite: bool = False
    ) -> list[str | WorthitError]:
        return await self._run(calls.import_records(records, overwrite))

    async def wait_until_ready(self) -> None:
        await self._run(calls.check_ready())

    async def aclose(self) -> None:
        if self._watcher and self._watcher.cancel():
            await asyncio.wait([self._watcher])
        await self._http.aclose()
        self._planner.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.aclose()

    async def _pages(self, resource: Resource, kind: type[RecordT]) -> AsyncIterator[RecordT]:
        cursor = None
        while True:
            items, cursor = await self._run(calls.page(resource, kind, cursor))
            for item in items:
                yield item
            if cursor is None:
                return

    async def _follow(self, plan: Plan[T], *, deadline_each: bool = False) -> T:
        deadline = None if deadline_each else Deadline(self.deadline_s)
        try:
            call = next(plan)
            while True:
                try:
                    result = await self._run(call, deadline)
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
        if self._planner.awaits_signal and (self._watcher is None or self._watcher.done()):
            self._watcher = asyncio.create_task(self._probe(), name="worthit-signal")

    async def _probe(self) -> None:
        for pause_s in self._planner.signal.pauses_s():
            await asyncio.sleep(pause_s)
            with suppress(WorthitError):
                await self._run(calls.probe())

    async def _run(self, call: Call[T], deadline: Deadline | None = None) -> T:
        deadline = deadline or Deadline(self.deadline_s)
        exchange = Exchange(call, self._http, deadline, self._planner.signal)
        while True:
            try:
                async with asyncio.timeout(deadline.remaining_s):
                    exchange.answered(await self._http.send(exchange.request()))
            except (httpx.RequestError, TimeoutError) as error:
                exchange.failed(error)
            if (pause_s := exchange.pause_s()) is None:
                return exchange.result()
            await asyncio.sleep(pause_s)
