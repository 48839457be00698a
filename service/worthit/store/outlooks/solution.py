"""A solved table with what it was solved from, as it is stored."""

from collections.abc import Iterable, Sequence
from statistics import median_low
from typing import TypeVar

from msgspec import DecodeError, Struct, msgpack

from worthit.agent import zones
from worthit.agent.task import Task
from worthit.learners.auto.value.outlook import Table
from worthit.store import codec
from worthit.store.errors import UnreadableError

T = TypeVar("T")

STALE_AFTER_S = 28 * 86_400
"""How long past its latest evidence a table is used, by the clock of the offers."""
CLOCKS_DIFFER_S = 86_400
OFFERS_THAT_TELL_THE_TIME = 9


class Solution(Struct, array_like=True, gc=False):
    table: bytes = b""
    """Empty if the evidence gave no table."""
    offers: int = 0
    members: int = 0
    latest_offer_at: float = 0.0
    solved_at: float = 0.0

    def encode(self) -> bytes:
        return codec.seal(codec.encode(self))

    @classmethod
    def decode(cls, stored: object) -> "Solution | None":
        return unsealed(stored, _SOLUTION)

    def read_table(self) -> Table | None:
        try:
            table = (
                Table.decode(self.table, self.latest_offer_at + STALE_AFTER_S)
                if self.table
                else None
            )
        except ValueError:
            return None
        # An earlier release took zones that this host may lack.
        return table if table and table.stored.timezone in zones.NAMES else None


class Solved:
    """A solution in a worker's memory. Its table is decoded once, for all who borrow it."""

    __slots__ = ("solution", "table")

    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self.table = solution.read_table()


def latest_offer_at(histories: Iterable[Sequence[Task]], now: float) -> float:
    """Of members whose tasks come newest first. A wrong date, or a wrong clock, is outvoted."""
    newest = (tasks[:OFFERS_THAT_TELL_THE_TIME] for tasks in histories)
    return _latest([_latest([task.at for task in tasks], now) for tasks in newest], now)


def _latest(times: list[float], now: float) -> float:
    """The future is believed only if most times lie in it, as in a simulation."""
    if not times:
        return 0.0
    usual, horizon = median_low(times), now + CLOCKS_DIFFER_S
    return max(at for at in times if at <= (horizon if usual <= horizon else usual + STALE_AFTER_S))


def unsealed(stored: object, decoder: msgpack.Decoder[T]) -> T | None:
    """None for what is absent or damaged: either way it is solved again."""
    try:
        return decoder.decode(codec.unseal(stored)) if isinstance(stored, bytes) else None
    except (UnreadableError, DecodeError, ValueError):
        return None


_SOLUTION = msgpack.Decoder(Solution)
