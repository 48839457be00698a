"""A group's record: what its new agents start with."""

from collections.abc import Collection
from contextlib import suppress

from msgspec import DecodeError, Struct, msgpack
from redis.crc import key_slot

from worthit.agent.agent import Agent
from worthit.agent.settings import GroupSettings, Settings
from worthit.store import codec, keys, scripts
from worthit.store.errors import UnreadableError
from worthit.store.outlooks.own import shares_outlook
from worthit.store.outlooks.solution import Solved
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database
from worthit.store.solver.chore import CLAIMED


class Experience(Struct, array_like=True):
    """What a policy's `pool` made of the members' learners."""

    policy: str
    pooled: bytes
    members: int
    pooled_at: float

    def encode(self) -> bytes:
        return codec.seal(codec.encode(self))


class Group(Struct):
    settings: GroupSettings = GroupSettings()
    experience: Experience | None = None
    outlook: Solved | None = None
    """Stored apart, and put here by the worker that holds it."""

    @classmethod
    def decode(cls, settings: bytes | None, experience: bytes | None) -> "Group":
        group = cls()
        try:
            if settings:
                group.settings = GroupSettings.load(settings)
            if experience:
                group.experience = msgpack.decode(codec.unseal(experience), type=Experience)
        except (DecodeError, ValueError) as error:
            raise UnreadableError("the group's record is damaged") from error
        return group

    def experience_for(self, settings: Settings) -> bytes | None:
        shared = self.experience
        return shared.pooled if shared and shared.policy == settings.policy.name else None

    def lend(self, newcomer: Agent) -> None:
        if self.outlook is not None and shares_outlook(newcomer):
            newcomer.learner.outlook = self.outlook.table


NO_GROUP = Group()


class Groups:
    """Never cached: a group is read only when an agent is made, and must then be current."""

    def __init__(self, database: Database) -> None:
        self._database = database

    async def get(self, group_id: str) -> Group | None:
        found = (await self.get_all([group_id]))[group_id]
        if isinstance(found, Exception):
            raise found
        return found

    async def get_all(
        self, group_ids: Collection[str], within_s: float | None = None
    ) -> dict[str, Group | Exception | None]:
        fields = ("format", "settings", "experience")
        commands = [Command.on("HMGET", keys.group(name), *fields) for name in group_ids]
        replies = await self._database.attempt(commands, within_s=within_s)
        return {name: _read(reply) for name, reply in zip(group_ids, replies, strict=True)}

    async def configure(self, group_id: str, settings: GroupSettings) -> None:
        key = keys.group(group_id)
        if stored_format := await self._database.call(Command.on("HGET", key, "format")):
            codec.check_format(stored_format)
        write = Command.on(
            "HSET", key, "format", codec.FORMAT, "settings", settings.model_dump_json()
        )
        await self._database.call(write, durable=True)

    async def withdraw(self, group_id: str) -> bool:
        """Erase the pool, outlook and impact. Returns whether there was, or was to be, any."""
        key = keys.group(group_id)
        claims = (keys.claim(group_id, kind) for kind in CLAIMED)
        where = (key, keys.group_outlook(group_id), keys.group_impact(group_id), *claims)
        withdraw = Command.calling(scripts.WITHDRAW, key_slot(key), where)
        return bool(await self._database.call(withdraw))


def _read(reply: list[bytes | None] | Exception) -> Group | Exception | None:
    if isinstance(reply, Exception):
        return reply
    if not any(reply):
        return None
    try:
        codec.check_format(reply[0])
        # Damaged experience is left out: newcomers can do without, and it is pooled again.
        with suppress(UnreadableError):
            return Group.decode(reply[1], reply[2])
        return Group.decode(reply[1], None)
    except UnreadableError as error:
        return error
