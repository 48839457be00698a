"""A page: the records of neighbouring tasks, deflated together.

What the records share (labels, absent fields, the leading bytes of times) is stored once, and so is
what Redis spends on an entry.
"""

import zlib
from collections.abc import Iterable, Iterator

from msgspec import DecodeError, Raw, Struct, msgpack

from worthit.agent.task import Task
from worthit.store import codec
from worthit.store.errors import UnreadableError
from worthit.store.options import Options
from worthit.store.redis.command import Argument

# A late report or an old retry inflates a whole page, so pages stay small.
MOST_TASKS = 32
FULL_AT_BYTES = 16 * 2**10
MOST_INFLATED_BYTES = 4 * 2**20
# Setting up zlib's usual 256 kB would take longer than deflating a page.
WINDOW_BITS, MEMORY_LEVEL = 13, 6

_split = msgpack.Decoder(list[Raw]).decode


class Kept(Struct, gc=False):
    """A task with the bytes that it is stored as."""

    task: Task
    record: bytes

    @classmethod
    def read(cls, record: bytes) -> "Kept":
        return cls(codec.decode_task(record), record)

    @property
    def is_open(self) -> bool:
        return self.task.report is None and self.task.verdict.accept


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


def deflate(records: Iterable[bytes]) -> bytes:
    deflater = zlib.compressobj(wbits=WINDOW_BITS, memLevel=MEMORY_LEVEL)
    return deflater.compress(codec.encode(list(map(Raw, records)))) + deflater.flush()


def inflate(page: bytes | memoryview) -> list[Kept]:
    inflater = zlib.decompressobj()
    try:
        records = _split(inflater.decompress(page, MOST_INFLATED_BYTES))
    except (zlib.error, DecodeError) as error:
        raise UnreadableError("it is damaged: a page of tasks cannot be read") from error
    if not inflater.eof:
        raise UnreadableError("it is damaged: a page of tasks is cut short")
    return [Kept.read(bytes(record)) for record in records]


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
        page = deflate(kept.record for kept in after)
        due = min(options.kept_until(kept.task) for kept in after)
        weight = sum(len(kept.record) for kept in after if not kept.is_open)
        label = str(Label(number, after[-1].task.serial, due, weight, zlib.crc32(page)))
    old, new = {kept.task.id for kept in before}, {kept.task.id for kept in after}
    came, went = new - old, old - new
    return [number, label, page, len(came), len(went), *came, *went]
