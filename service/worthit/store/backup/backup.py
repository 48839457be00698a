"""An export, a page at a time, and an import, a record at a time."""

import asyncio
import secrets
from bisect import bisect_right
from itertools import accumulate

from msgspec import DecodeError, msgpack
from redis.crc import key_slot

from worthit.agent.errors import BadCursorError, RefusalError
from worthit.store import codec, keys, scripts
from worthit.store.activity import Activity
from worthit.store.backup.dumping import dump_agent
from worthit.store.backup.records import GroupState, Kind, Record, Sealed, unseal
from worthit.store.backup.restoring import restore_agent
from worthit.store.backup.uploads import Upload
from worthit.store.errors import UnavailableError, UnreadableError
from worthit.store.groups import Group, Groups
from worthit.store.keys import AgentKeys
from worthit.store.listing import page_of_ids
from worthit.store.options import Options
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database
from worthit.store.redis.movement import placement

RECORDS_PER_PAGE = 100
# Of loose tasks and pages of them. It comes to about 5 MB, unless one agent alone has more.
ENTRIES_PER_PAGE = 2000
RECORDS_PER_READ = 10


class Backup:
    def __init__(self, database: Database, options: Options, activity: Activity) -> None:
        self._database = database
        self._activity = activity
        self._options = options

    async def page(self, cursor: str | None) -> tuple[list[Record], str | None]:
        """Groups, then agents. Each record is of one moment; a page as a whole is not."""
        kind, placed, place = _parts(cursor) if cursor else ("group", await self._placed(), "")
        if kind == "group":
            ids, onward = await page_of_ids(
                self._database, keys.GROUP_PREFIX, cursor=place or None, limit=RECORDS_PER_PAGE
            )
        else:
            ids, onward = await self._agents_that_fit(place or None)
        records: list[Record | None] = []
        for start in range(0, len(ids), RECORDS_PER_READ):
            some = ids[start : start + RECORDS_PER_READ]
            records += await asyncio.gather(*(self._read(kind, name) for name in some))
        if str(await placement(self._database)) != placed:
            raise RefusalError(
                "cursor", "Redis has moved keys or changed masters during the export; start again"
            )
        after_last = f"agent.{placed}." if kind == "group" else None
        return [r for r in records if r], f"{kind}.{placed}.{onward}" if onward else after_last

    async def restore(
        self, kind: Kind, name: str, stored_format: int, state: Sealed, *, overwrite: bool
    ) -> bool:
        """Whether it was written. Raises `UnreadableError` before writing what does not load."""
        codec.check_format(stored_format)
        data = await unseal(state)
        try:
            if kind == "group":
                return await self._restore_group(name, data, overwrite)
            version = secrets.token_urlsafe(12)
            agent = await restore_agent(
                self._database, self._options, name, data, version, overwrite
            )
            if agent is not None and (group := agent.settings.group):
                await self._activity.join([(group, name)])
            return agent is not None
        except DecodeError as error:
            raise UnreadableError(f"it is not the state of a worthit {kind}") from error

    def upload(self, record_id: str, name: str) -> Upload:
        return Upload(self._database, AgentKeys.of(record_id), name)

    async def _placed(self) -> str:
        if (placed := await placement(self._database)) is None:
            raise UnavailableError("Redis is moving slots, so an export could miss agents")
        return str(placed)

    async def _agents_that_fit(self, place: str | None) -> tuple[list[str], str | None]:
        limit = RECORDS_PER_PAGE
        while True:
            ids, onward = await page_of_ids(
                self._database, keys.AGENT_PREFIX, cursor=place, limit=limit
            )
            counts = [Command.on("ZCARD", AgentKeys.of(name).history) for name in ids]
            sizes = [n if isinstance(n, int) else 0 for n in await self._database.attempt(counts)]
            limit = max(bisect_right(list(accumulate(sizes)), ENTRIES_PER_PAGE), 1)
            if limit >= len(ids):
                return ids, onward

    async def _read(self, kind: Kind, name: str) -> Record | None:
        try:
            if kind == "agent":
                return await dump_agent(self._database, name)
            group = await Groups(self._database).get(name)
        except UnreadableError as error:
            return Record(kind, name, error=str(error))
        if group is None:
            return None
        experience = group.experience.encode() if group.experience else b""
        state = codec.encode(GroupState(group.settings.model_dump_json().encode(), experience))
        return Record("group", name, group.settings.model_dump(mode="json"), codec.seal(state))

    async def _restore_group(self, name: str, data: memoryview, overwrite: bool) -> bool:
        state, key = msgpack.decode(data, type=GroupState), keys.group(name)
        Group.decode(state.settings, state.experience)
        arguments = (int(overwrite), codec.FORMAT, state.settings, state.experience)
        restore = Command.calling(scripts.RESTORE_GROUP, key_slot(key), (key,), *arguments)
        return bool(await self._database.call(restore, durable=True))


def _parts(cursor: str) -> tuple[Kind, str, str]:
    match cursor.split("."):
        case ["group", placed, place] if placed.isdecimal():
            return "group", placed, place
        case ["agent", placed, place] if placed.isdecimal():
            return "agent", placed, place
    raise BadCursorError
