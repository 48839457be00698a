"""The asyncio client."""

import asyncio
from collections.abc import AsyncIterator, Iterable, Mapping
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


class AsyncClient:
    """`Client` for asyncio, with the same options, methods and errors."""

    def __init__(
        self,
        url: str = DEFAULT_URL,
        *,
        key: str | None = None,
        deadline_s: float = DEFAULT_DEADLINE_S,
        fallback: Decision | None = None,
        transport: httpx.AsyncBaseTransport | None = None,
    ) -> None:
        check_options(url, deadline_s, fallback)
        self.deadline_s = deadline_s
        self.fallback = fallback
        self._http = httpx.AsyncClient(
            base_url=url, headers=authorization(key), transport=transport
        )

    async def propose(self, agent_id: str, **offer: Unpack[models.OfferFields]) -> Answer:
        return await self._run(calls.propose({"agent_id": agent_id, **offer}, self.fallback))

    async def choose(
        self, agent_id: str, offers: Iterable[models.Task], **situation: Unpack[models.Situation]
    ) -> Choice:
        return await self._run(
            calls.choose(offers, {"agent_id": agent_id, **situation}, self.fallback)
        )

    async def complete(
        self, agent_id: str, task_id: str, **report: Unpack[models.ReportFields]
    ) -> Receipt:
        return await self._run(calls.complete({"agent_id": agent_id, "task_id": task_id, **report}))

    async def propose_batch(
        self, offers: Iterable[models.OfferItem]
    ) -> list[Answer | WorthitError]:
        return await self._run(calls.propose_batch(offers, self.fallback))

    async def complete_batch(
        self, reports: Iterable[models.ReportItem]
    ) -> list[Receipt | WorthitError]:
        return await self._run(calls.complete_batch(reports))

    async def get_agent(self, agent_id: str) -> Agent:
        return await self._run(calls.fetch(path_of("agents", agent_id), Agent))

    async def configure_agent(
        self, agent_id: str, settings: Mapping[str, Any], *, reset: bool = False
    ) -> Agent:
        return await self._run(calls.configure(path_of("agents", agent_id), Agent, settings, reset))

    async def delete_agent(self, agent_id: str) -> None:
        await self._run(calls.delete_agent(agent_id))

    def agents(self, *, search: str | None = None) -> AsyncIterator[AgentSummary]:
        return self._pages("/agents", AgentSummary, search=search)

    def history(self, agent_id: str) -> AsyncIterator[PastTask]:
        return self._pages(path_of("agents", agent_id, "/history"), PastTask)

    async def get_group(self, group_id: str) -> Group:
        return await self._run(calls.fetch(path_of("groups", group_id), Group))

    async def configure_group(self, group_id: str, settings: Mapping[str, Any]) -> Group:
        return await self._run(calls.configure(path_of("groups", group_id), Group, settings))

    async def outlook(self, agent_id: str) -> Outlook:
        return await self._run(calls.fetch(path_of("agents", agent_id, "/outlook"), Outlook))

    async def group_outlook(self, group_id: str) -> Outlook:
        return await self._run(calls.fetch(path_of("groups", group_id, "/outlook"), Outlook))

    async def issue_token(
        self, agent_id: str, *, ttl_s: float | None = None, group: str | None = None
    ) -> str:
        return await self._run(calls.issue_token(agent_id, ttl_s, group))

    def export_records(self) -> AsyncIterator[Json]:
        return self._pages("/backup", Record)

    async def import_records(
        self, records: Iterable[Json], *, overwrite: bool = False
    ) -> list[str | WorthitError]:
        return await self._run(calls.import_records(records, overwrite))

    async def wait_until_ready(self) -> None:
        await self._run(calls.fetch("/readyz", Record))

    async def aclose(self) -> None:
        await self._http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.aclose()

    async def _pages(
        self, path: str, kind: type[RecordT], search: str | None = None
    ) -> AsyncIterator[RecordT]:
        cursor = None
        while True:
            page = await self._run(calls.page(path, search, cursor))
            for item in page["items"]:
                yield kind.read(item)
            if (cursor := page["next_cursor"]) is None:
                return

    async def _run(self, call: Call[T]) -> T:
        exchange = Exchange(call, self._http, self.deadline_s)
        while True:
            try:
                async with asyncio.timeout(exchange.remaining_s):
                    exchange.answered(await self._http.send(exchange.request()))
            except (httpx.RequestError, TimeoutError) as error:
                exchange.failed(error)
            if (pause_s := exchange.pause_s()) is None:
                return exchange.result()
            await asyncio.sleep(pause_s)
