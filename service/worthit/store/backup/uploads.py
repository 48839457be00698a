"""A record that is too large for one request comes in pieces, which wait in Redis for the last."""

from msgspec import Struct

from worthit.store.backup.records import MOST_STATE_BYTES, Sealed
from worthit.store.backup.restoring import LEFTOVERS_KEPT_MS
from worthit.store.errors import UnreadableError
from worthit.store.keys import AgentKeys
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database


class Upload(Struct):
    """Any worker may take any piece."""

    database: Database
    where: AgentKeys
    name: str

    async def keep(self, index: int, piece: Sealed) -> None:
        key = self.where.upload
        await self.database.call_all(
            [
                Command.on("HSET", key, self._field(index), bytes(piece)),
                Command.on("PEXPIRE", key, LEFTOVERS_KEPT_MS),
            ]
        )

    async def joined(self, last_index: int, last: Sealed) -> bytearray:
        state = bytearray()
        for index in range(last_index):
            read = Command.on("HGET", self.where.upload, self._field(index))
            if (piece := await self.database.call(read)) is None:
                raise UnreadableError(f"its piece {index} has not come, or has expired")
            if len(state) + len(piece) + len(last) > MOST_STATE_BYTES:
                raise UnreadableError(f"it may have at most {MOST_STATE_BYTES:,} bytes")
            state += piece
        state += last
        return state

    async def discard(self) -> None:
        await self.database.call(Command.on("UNLINK", self.where.upload))

    def _field(self, index: int) -> str:
        return f"{self.name} {index}"
