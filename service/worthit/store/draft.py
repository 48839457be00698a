"""A worker's copy of one agent, with the changes that it has yet to commit."""

import math
import time
from collections.abc import Sequence

from msgspec import Struct

from worthit.agent.agent import Agent
from worthit.agent.task import Sighting, Task
from worthit.store import codec, scripts
from worthit.store.errors import UnreadableError
from worthit.store.keys import AgentKeys
from worthit.store.outlooks.own import FIELD, NOT_SOLVED, OwnOutlook
from worthit.store.redis.command import EVALSHA, Argument, Command
from worthit.store.summary import encode_summary
from worthit.store.tasks.pages import Kept, inflate
from worthit.store.tasks.tail import Tail, read_tail
from worthit.store.writer import Writer

NOT_LOADED = b"?"
ABSENT = b""
FORMAT = b"%d" % codec.FORMAT

# Writing this much of a snapshot costs about as much as replaying one event.
SNAPSHOT_BYTES_PER_EVENT = 4096
# An agent that stays in the cache is seldom loaded, so its tail may be this many times as long.
CACHED_TAIL_FACTOR = 12
# Lua can unpack about 8,000 values, and a fold has two for each event.
LONGEST_TAIL = 2048
TAIL_BYTES_BEYOND_SNAPSHOT = 16 * 2**10
RECORDS_HELD = 4


class Stored(Struct):
    """What the commits of one round have added."""

    events: list[Task] = []
    missing_reports: int = 0
    shifts: int = 0


class Draft:
    """It takes every task id that it does not know for a new one. The commit checks that."""

    __slots__ = (
        "_counted",
        "_counts",
        "_held",
        "_held_bytes",
        "_is_fresh",
        "_is_outdated",
        "_needs_snapshot",
        "_next_version",
        "_promised_for",
        "_records",
        "_tail",
        "_writer",
        "agent",
        "agent_id",
        "estimated_bytes",
        "events",
        "is_loaded",
        "keys",
        "mark",
        "outlook",
        "snapshot_bytes",
        "stored_group",
        "version",
    )

    def __init__(self, agent_id: str, writer: Writer) -> None:
        self.agent_id = agent_id
        self._writer = writer
        self.keys = AgentKeys.of(agent_id)
        self.version = self._next_version = NOT_LOADED
        self.agent: Agent | None = None
        self.outlook = NOT_SOLVED
        self.stored_group: str | None = None
        """The agent's group as Redis has it, which shows when a commit moves it to another."""
        self.mark: str | Exception | None = None
        """What a token must carry, or why that is not known. None until a token comes."""
        self.events: list[Task] = []
        self._records: list[bytes] = []
        self._tail = Tail()
        self._held: dict[str, bytes] = {}
        """A few records from before the tail. Empty if the index held the id, and its page not."""
        self._held_bytes: int | None = 0
        """None while there may be more than a few."""
        self.snapshot_bytes = self.estimated_bytes = 0
        self._promised_for = 0.0
        """The latest expiry of a task that Redis has been told to keep the tasks for."""
        self._needs_snapshot = self._is_fresh = self._is_outdated = self.is_loaded = False
        self._counted = self._counts = (0, 0)
        """The agent's missing reports and shifts: as Redis has them, and with the changes."""

    @property
    def record_bytes(self) -> int:
        return self._tail.size + (self._held_bytes or 0)

    def task(self, task_id: str) -> Task | None:
        event = self._tail.latest.get(task_id)
        if not (record := event.record if event else self._held.get(task_id)):
            return None
        task = codec.decode_task(record)
        return task if task.expires_at + self._writer.kept_past_expiry_s >= time.time() else None

    def put(self, agent: Agent) -> None:
        """A change that no event describes: a new agent, or new settings."""
        self.agent, self._needs_snapshot = agent, True

    def apply(self, task: Task) -> None:
        assert self.agent is not None
        self.agent.apply(task)
        self.events.append(task)
        # What the encoder returns has up to half as much again in room that it did not use.
        self._records.append(record := memoryview(codec.encode(task)).tobytes())
        self._tail.add(record, task)

    def see(self, seen: Sighting) -> None:
        assert self.agent is not None
        self.agent.apply(seen)
        self._records.append(record := codec.SIGHTING + codec.encode(seen))
        self._tail.add(record)

    def split(self, task_ids: list[str]) -> tuple[list[str], list[str]]:
        """The ids that will be taken for new, and the others."""
        new: list[str] = []
        known: list[str] = []
        for task_id in task_ids:
            is_known = task_id in self._tail.latest or task_id in self._held
            (known if is_known else new).append(task_id)
        return new, known

    def commit(
        self, new_ids: list[str], known_ids: list[str], now: float, wants_turn: bool
    ) -> Command:
        """The command that checks this copy, and writes its changes if it has any."""
        agent, writer, keys, records = self.agent, self._writer, self.keys, self._records
        version = summary = b""
        keep_tasks_ms = b"0"
        folding: Sequence[Argument] = ()
        if agent is not None and (records or self._needs_snapshot):
            version, summary = next(writer.versions), encode_summary(agent, now)
            self._counts = _counts_of(agent)
            if self._is_snapshot_due():
                folding = self._fold(agent)
            if writer.forgets_tasks_too:
                keep_tasks_ms = writer.keep_agent_ms
            elif self._tail.expires_at > self._promised_for:
                self._promised_for = self._tail.expires_at
                keep_s = math.ceil(self._promised_for + writer.kept_past_expiry_s) - now
                keep_tasks_ms = b"%d" % max(keep_s * 1000, 1)
        self._next_version = version or self.version
        words = (
            EVALSHA,
            scripts.COMMIT.sha,
            b"3",
            keys.state,
            keys.tasks,
            keys.history,
            self.version,
            version,
            writer.name,
            writer.manner + b"t" if wants_turn else writer.manner,
            summary,
            keep_tasks_ms,
            writer.keep_agent_ms,
            b"%d %d %d" % (len(new_ids), len(known_ids), len(records)),
            *new_ids,
            *known_ids,
            *records,
            *folding,
        )
        return Command(keys.slot, words, scripts.COMMIT)

    def committed(self, stored: Stored) -> None:
        self.version, self._is_fresh = self._next_version, False
        stored.events += self.events
        if self._counts != self._counted:
            # A reset lowers them, which takes nothing back.
            stored.missing_reports += max(self._counts[0] - self._counted[0], 0)
            stored.shifts += max(self._counts[1] - self._counted[1], 0)
            self._counted = self._counts
        self._clear_changes()
        if self._held_bytes is None:
            self._held = dict(list(self._held.items())[-RECORDS_HELD:])
            self._held_bytes = sum(map(len, self._held.values()))

    def catch_up(
        self, state: list[bytes] | None, records: list[bytes], pages: list[bytes], asked: list[str]
    ) -> None:
        """Take in what a refused commit returned. No state means that this copy is still good."""
        if state is not None:
            self._load(as_fields(state))
        found, self._held_bytes = list(map(Kept.read, records)), None
        if pages:
            self._held = dict.fromkeys(asked, b"") | self._held
            wanted = set(asked)
            packed = [kept for page in pages for kept in inflate(page) if kept.task.id in wanted]
            # An id that has expired may have been used again.
            found = sorted(packed, key=lambda kept: kept.task.serial) + found
        for kept in found:
            self._held[kept.task.id] = kept.record

    def _load(self, fields: dict[bytes, bytes]) -> None:
        self.agent = agent = codec.decode_state(fields) if fields else None
        self.outlook = OwnOutlook(fields[FIELD]) if FIELD in fields else NOT_SOLVED
        self._counted = self._counts = _counts_of(agent) if agent else (0, 0)
        self.is_loaded = self._is_fresh = True
        self._is_outdated = fields.get(b"format") != FORMAT
        self.stored_group = agent.settings.group if agent else None
        self.version = fields.get(b"version", ABSENT)
        if fields and not self.version:
            raise UnreadableError("it is damaged: its version is missing")
        self.snapshot_bytes = len(fields.get(b"snapshot", b""))
        self._tail, self._held, self.mark = read_tail(fields) if fields else Tail(), {}, None
        self._promised_for = 0
        self._clear_changes()

    def _is_snapshot_due(self) -> bool:
        """An agent of an earlier format is converted whole, so that no tail mixes two."""
        longest = 1 + self.snapshot_bytes // SNAPSHOT_BYTES_PER_EVENT
        if not self._is_fresh:
            longest *= CACHED_TAIL_FACTOR
        return (
            self._needs_snapshot
            or self._is_outdated
            or self._tail.length > longest
            or self._tail.length >= LONGEST_TAIL
            or self._tail.size > self.snapshot_bytes + TAIL_BYTES_BEYOND_SNAPSHOT
        )

    def _fold(self, agent: Agent) -> list[Argument]:
        """A new snapshot takes the tail's place."""
        snapshot, tail = codec.encode_agent(agent), self._tail
        self.snapshot_bytes, self._is_outdated = len(snapshot), False
        self._tail = Tail(expires_at=tail.expires_at)
        # Redis may have to make the tasks' keys anew, and those have no expiry.
        self._promised_for = 0
        for task_id, event in tail.latest.items():
            self._held[task_id] = event.record
        self._held_bytes = None
        return [FORMAT, snapshot, *tail.filing()]

    def _clear_changes(self) -> None:
        self.events, self._records, self._needs_snapshot = [], [], False


def _counts_of(agent: Agent) -> tuple[int, int]:
    return agent.life.tally.missing, agent.learner.shifts


def as_fields(flat: list[bytes]) -> dict[bytes, bytes]:
    """A hash, from the reply to HGETALL."""
    return dict(zip(flat[::2], flat[1::2], strict=True))
