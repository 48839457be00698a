"""Whole agents and groups as records that can leave one Redis and enter another."""

import asyncio
import secrets
import time
from typing import Any, Literal

from msgspec import DecodeError, Struct, json, msgpack
from redis.crc import key_slot

from worthit.agent.agent import Agent
from worthit.agent.errors import BadCursorError
from worthit.agent.task import Task
from worthit.store import codec, keys, scripts
from worthit.store.draft import as_fields
from worthit.store.errors import UnreadableError
from worthit.store.groups import Group, Groups
from worthit.store.keys import AgentKeys
from worthit.store.listing import page_of_ids
from worthit.store.options import Options
from worthit.store.redis.command import Argument, Command
from worthit.store.redis.database import Database

Kind = Literal["agent", "group"]

RECORDS_PER_PAGE = 100
RECORDS_PER_READ = 10


class Record(Struct):
    kind: Kind
    id: str
    settings: dict[str, Any] | None = None
    """For people to read. What is restored is `state`."""
    state: bytes | None = None
    error: str | None = None
    """Why there is no state."""


class _AgentState(Struct, array_like=True):
    snapshot: bytes
    tasks: list[bytes]


class _GroupState(Struct, array_like=True):
    settings: bytes
    experience: bytes


class Backup:
    def __init__(self, database: Database, options: Options) -> None:
        self._database = database
        self._options = options

    async def page(self, cursor: str | None) -> tuple[list[Record], str | None]:
        """Groups, then agents. Each record is of one moment; a page as a whole is not."""
        kind, _, place = (cursor or "group.").partition(".")
        if kind not in ("group", "agent"):
            raise BadCursorError
        prefix = keys.GROUP_PREFIX if kind == "group" else keys.AGENT_PREFIX
        ids, onward = await page_of_ids(
            self._database, prefix, cursor=place or None, limit=RECORDS_PER_PAGE
        )
        read = self._read_group if kind == "group" else self._read_agent
        records: list[Record | None] = []
        for start in range(0, len(ids), RECORDS_PER_READ):
            records += await asyncio.gather(*map(read, ids[start : start + RECORDS_PER_READ]))
        after_last = "agent." if kind == "group" else None
        return [r for r in records if r], f"{kind}.{onward}" if onward else after_last

    async def restore(
        self, kind: Kind, name: str, stored_format: int, state: bytes, *, overwrite: bool
    ) -> bool:
        """Whether it was written. Raises `UnreadableError` before writing what does not load."""
        codec.check_format(stored_format)
        write = self._write_group if kind == "group" else self._write_agent
        try:
            command = write(name, codec.unseal(state), int(overwrite))
        except DecodeError as error:
            raise UnreadableError(f"it is not the state of a worthit {kind}") from error
        return bool(await self._database.call(command, durable=True))

    async def _read_group(self, name: str) -> Record | None:
        try:
            group = await Groups(self._database).get(name)
        except UnreadableError as error:
            return Record("group", name, error=str(error))
        if group is None:
            return None
        experience = group.experience.encode() if group.experience else b""
        state = _GroupState(group.settings.model_dump_json().encode(), experience)
        return Record("group", name, group.settings.model_dump(mode="json"), _sealed(state))

    async def _read_agent(self, name: str) -> Record | None:
        where, now = AgentKeys.of(name), time.time()
        try:
            dump = Command.calling(scripts.DUMP, where.slot, where.all)
            fields, records = await self._database.call(dump)
            if not fields:
                return None
            agent = codec.decode_state(as_fields(fields))
            tasks = sorted(map(codec.decode_task, records), key=lambda task: task.serial)
        except UnreadableError as error:
            return Record("agent", name, error=str(error))
        kept = [task for task in tasks if self._options.kept_until(task) >= now]
        settings = agent.settings.model_dump(mode="json")
        return Record("agent", name, settings, agent_state(agent, kept))

    def _write_group(self, name: str, data: bytes, overwrite: int) -> Command:
        state, key = msgpack.decode(data, type=_GroupState), keys.group(name)
        Group.decode(state.settings, state.experience)
        arguments = (overwrite, codec.FORMAT, state.settings, state.experience)
        return Command.calling(scripts.RESTORE_GROUP, key_slot(key), (key,), *arguments)

    def _write_agent(self, name: str, data: bytes, overwrite: int) -> Command:
        state, where, now = msgpack.decode(data, type=_AgentState), AgentKeys.of(name), time.time()
        agent = codec.decode_agent(state.snapshot)
        tasks: list[Argument] = []
        last_kept = now + 1
        for record in state.tasks:
            task = codec.decode_task(record)
            kept_until = self._options.kept_until(task)
            if kept_until >= now:
                tasks += (task.id, record, task.serial, f"{kept_until} {task.id}")
                last_kept = max(last_kept, kept_until)
        keep_tasks_ms, keep_agent_ms = int((last_kept - now) * 1000), self._options.keep_agent_ms
        return Command.calling(
            scripts.RESTORE,
            where.slot,
            where.all,
            overwrite,
            secrets.token_urlsafe(12),
            codec.FORMAT,
            json.encode(codec.summarize(agent, now)),
            state.snapshot,
            min(keep_tasks_ms, keep_agent_ms or keep_tasks_ms),
            keep_agent_ms,
            *tasks,
        )


def agent_state(agent: Agent, tasks: list[Task]) -> bytes:
    """The `state` of an agent's record."""
    return _sealed(_AgentState(codec.encode_agent(agent), [codec.encode(task) for task in tasks]))


def _sealed(state: Struct) -> bytes:
    return codec.seal(codec.encode(state))
