"""Reads one agent as it was at one moment, in replies that are short enough to hold up nobody."""

import zlib
from collections import deque
from collections.abc import Sequence

from worthit.store import codec, scripts
from worthit.store.backup.records import MOST_STATE_BYTES, Record, seal_agent
from worthit.store.draft import as_fields
from worthit.store.errors import UnreadableError
from worthit.store.keys import AgentKeys
from worthit.store.pacing import Pacer
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database
from worthit.store.tasks.pages import Label
from worthit.store.tasks.tail import read_tail

FIELDS_PER_READ = 64
TRIES = 10


async def dump_agent(database: Database, name: str) -> Record | None:
    """None if there is no such agent. Raises `UnreadableError` if it cannot be had whole."""
    where = AgentKeys.of(name)
    # A label names a page's checksum, so a page that was read on an earlier try is still good.
    pages: dict[bytes, bytes] = {}
    for _ in range(TRIES):
        dump = Command.calling(scripts.DUMP, where.slot, where.all)
        state, labels, entries, loose = await database.call(dump)
        if not state:
            return None
        fields = as_fields(state)
        agent = codec.decode_state(fields)
        pages = {label: pages[label] for label in labels if label in pages}
        await _read_pages(database, where, [each for each in labels if each not in pages], pages)
        if rest := [entry.partition(b" ")[2] for entry in entries[len(loose) :]]:
            loose += await _read_fields(database, where, rest)
            version = await database.call(Command.on("HGET", where.state, "version"))
            if None in loose or version != fields.get(b"version"):
                continue
        if len(pages) == len(labels):
            break
    else:
        raise UnreadableError("its tasks are damaged, or changed each time that they were read")

    by_serial, pacer = {}, Pacer()
    for record in filter(None, loose):
        by_serial[codec.decode_task(record).serial] = record
        await pacer.breathe()
    del loose
    by_serial |= {event.serial: event.record for event in read_tail(fields).latest.values()}
    records = deque(map(by_serial.pop, sorted(by_serial)))
    sealed = await seal_agent(codec.encode_agent(agent), records, deque(map(pages.pop, labels)))
    if len(sealed) > MOST_STATE_BYTES:
        raise UnreadableError(f"it has more than the {MOST_STATE_BYTES:,} bytes that import takes")
    return Record("agent", name, agent.settings.model_dump(mode="json"), sealed)


async def _read_pages(
    database: Database, where: AgentKeys, labels: list[bytes], into: dict[bytes, bytes]
) -> None:
    """Leaves out each page that is no longer what its label says."""
    for start in range(0, len(labels), FIELDS_PER_READ):
        some = {text: Label.parse(text) for text in labels[start : start + FIELDS_PER_READ]}
        found = await _read_fields(database, where, [label.field for label in some.values()])
        for (text, label), page in zip(some.items(), found, strict=True):
            if page is not None and zlib.crc32(page) == label.checksum:
                into[text] = page


async def _read_fields(
    database: Database, where: AgentKeys, names: Sequence[bytes]
) -> list[bytes | None]:
    found: list[bytes | None] = []
    for start in range(0, len(names), FIELDS_PER_READ):
        some = names[start : start + FIELDS_PER_READ]
        found += await database.call(Command.on("HMGET", where.tasks, *some))
    return found
