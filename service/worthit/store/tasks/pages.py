"""A page: the records of neighbouring tasks, deflated together.

What the records share (labels, absent fields, the leading bytes of times) is stored once, and so is
what Redis spends on an entry.
"""

import zlib
from collections.abc import Iterable, Iterator

from msgspec import Struct, structs

from worthit.agent.task import Task
from worthit.store import codec
from worthit.store.errors import UnreadableError
from worthit.store.options import Options
from worthit.store.redis.command import Argument
from worthit.store.tasks.deflation import deflate, inflate_records

# A late report or an old retry inflates a whole page, so pages stay small.
MOST_TASKS = 32
FULL_AT_BYTES = 16 * 2**10


class Kept(Struct, gc=False):
    """A task with the bytes that it is stored as."""

    task: Task
    record: bytes

    @classmethod
    def read(cls, record: bytes) -> "Kept":
        return cls(codec.decode_task(record), record)

    def shed(self) -> "Kept | None":
        """What stays when the agent is over its budget: an open task, without its features."""
        task = self.task
        if task.report is not None or not task.advised:
            return None
        earlier = task.superseded
        if not (task.offer.features or (earlier and earlier.offer.features)):
            return self
        if earlier is not None:
            earlier = structs.replace(earlier, offer=structs.replace(earlier.offer, features=None))
        offer = structs.replace(task.offer, features=None)
        task = structs.replace(task, offer=offer, superseded=earlier)
        return Kept(task, codec.encode(task))

    @property
    def weight(self) -> int:
        """The bytes that shedding it would free."""
        rest = self.shed()
        return max(len(self.record) - (len(rest.record) if rest else 0), 0)


class Label(Struct, gc=False):
    """What Redis knows of a page without inflating it."""

    number: int
    """The first serial that the page ever held."""
    last_serial: int
    due: int
    """When its first task expires."""
    weight: int
    """The bytes of its records that count against the agent's budget."""
    checksum: int

    @classmethod
    def parse(cls, text: bytes) -> "Label":
        try:
            return cls(*map(int, text.split()))
        except (TypeError, ValueError):
            raise UnreadableError("it is damaged: a page's label cannot be read") from None

    def __str__(self) -> str:
        return f"{self.number} {self.last_serial} {self.due} {self.weight} {self.checksum}"

    @property
    def field(self) -> bytes:
        return b"\xffp%d" % self.number


def inflate(page: bytes | memoryview) -> list[Kept]:
    return list(map(Kept.read, inflate_records(page)))


def paginate(tasks: Iterable[Kept]) -> Iterator[list[Kept]]:
    page: list[Kept] = []
    size = 0
    for kept in tasks:
        page.append(kept)
        size += len(kept.record)
        if len(page) == MOST_TASKS or size >= FULL_AT_BYTES:
            yield page
            page, size = [], 0
    if page:
        yield page


def replacement(
    number: int, before: list[Kept], after: list[Kept], options: Options
) -> list[Argument]:
    """What tells put_pages.lua to give a page new contents, which are in serial order."""
    page, label = b"", ""
    if after:
        page = deflate([kept.record for kept in after])
        due = min(options.kept_until(kept.task) for kept in after)
        weight = sum(kept.weight for kept in after)
        label = str(Label(number, after[-1].task.serial, due, weight, zlib.crc32(page)))
    old, new = {kept.task.id for kept in before}, {kept.task.id for kept in after}
    came, went = new - old, old - new
    return [number, label, page, len(came), len(went), *came, *went]
