"""An impact as it is stored. A group keeps its latest, and those of a few other periods."""

import zlib
from collections.abc import Collection

from msgspec import Struct, msgpack

from worthit.agent.impact import Impact
from worthit.store import codec, keys
from worthit.store.errors import UnavailableError
from worthit.store.outlooks.solution import unsealed
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database
from worthit.store.solver.chore import ALL_TIME, Period

KEPT_S = 6 * 3600
PERIODS_KEPT = 16


class Computed(Struct):
    impact: Impact
    period: Period = ALL_TIME
    at: float | None = None
    """When its records began to be read. None while there is no result."""
    cpu_s: float = 0.0

    def encode(self) -> bytes:
        return codec.seal(codec.encode(self))

    @classmethod
    def decode(cls, stored: object) -> "Computed | None":
        return unsealed(stored, _COMPUTED)


_COMPUTED = msgpack.Decoder(Computed)


def field_of(period: Period) -> str:
    """Periods share a few fields, so that asking for many cannot grow the hash."""
    if period == ALL_TIME:
        return "latest"
    return str(zlib.crc32(codec.encode(period)) % PERIODS_KEPT)


async def read_impacts(
    database: Database, groups: Collection[str], period: Period = ALL_TIME
) -> dict[str, Computed]:
    """What is stored for these groups, in one round trip. Nothing is worked out."""
    reads = [Command.on("HGET", keys.group_impact(name), field_of(period)) for name in groups]
    found = {}
    for name, stored in zip(groups, await database.attempt(reads), strict=True):
        if isinstance(stored, UnavailableError):
            raise stored
        if (computed := Computed.decode(stored)) and computed.period == period:
            found[name] = computed
    return found
