"""A worker's copy of one agent, with the changes that it has yet to commit."""

from msgspec import Struct

from worthit.agent.agent import Agent
from worthit.agent.task import Task
from worthit.store import codec, scripts
from worthit.store.errors import UnreadableError
from worthit.store.keys import AgentKeys
from worthit.store.options import Options
from worthit.store.outlooks.own import FIELD, NOT_SOLVED, OwnOutlook
from worthit.store.redis.command import Argument, Command
from worthit.store.summary import encode_summary
from worthit.store.tasks.pages import inflate

NOT_LOADED = b"?"
ABSENT = b""

# Writing this much of a snapshot costs about as much as replaying one event.
SNAPSHOT_BYTES_PER_EVENT = 4096
# An agent that stays in the cache is seldom loaded, so its tail may be this many times as long.
CACHED_TAIL_FACTOR = 12
LONGEST_TAIL = 256
TASKS_HELD = 4


class Stored(Struct):
    """What the commits of one round have added."""

    events: list[Task] = []
    missing_reports: int = 0
    shifts: int = 0


class Draft:
    """It takes every task id that it does not know for a new one. The commit checks that."""

    __slots__ = (
        "_asked",
        "_counted",
        "_counts",
        "_is_fresh",
        "_needs_snapshot",
        "_next_version",
        "_records",
        "_tail",
        "_tasks",
        "_tasks_kept_until",
        "agent",
        "agent_id",
        "events",
        "is_loaded",
        "keys",
        "mark",
        "outlook",
        "snapshot_bytes",
        "stored_group",
        "version",
    )

    def __init__(self, agent_id: str) -> None:
        self.agent_id = agent_id
        self.keys = AgentKeys.of(agent_id)
        self.version = self._next_version = NOT_LOADED
        self.agent: Agent | None = None
        self.outlook = NOT_SOLVED
        self.stored_group: str | None = None
        """The agent's group as Redis has it, which shows when a commit moves it to another."""
        self.mark: str | Exception | None = None
        """What a token must carry, or why that is not known. None until a token comes."""
        self.events: list[Task] = []
        self.snapshot_bytes = self._tail = self._tasks_kept_until = 0
        self._records: list[bytes] = []
        self._tasks: dict[str, Task | None] = {}
        """None for an id that the index seemed to hold, and that its page did not."""
        self._asked: tuple[list[str], list[str]] = ([], [])
        self._needs_snapshot = self._is_fresh = self.is_loaded = False
        self._counted = self._counts = (0, 0)
        """The agent's missing reports and shifts: as Redis has them, and with the changes."""

    def task(self, task_id: str) -> Task | None:
        return self._tasks.get(task_id)

    def put(self, agent: Agent) -> None:
        """A change that no event describes: a new agent, or new settings."""
        self.agent, self._needs_snapshot = agent, True

    def apply(self, task: Task) -> None:
        assert self.agent is not None
        self.agent.apply(task)
        self._tasks[task.id] = task
        self.events.append(task)
        self._records.append(codec.encode(task))

    def split(self, task_ids: list[str]) -> tuple[list[str], list[str]]:
        """The ids that will be taken for new, and the others."""
        new: list[str] = []
        known: list[str] = []
        for task_id in task_ids:
            (known if task_id in self._tasks else new).append(task_id)
        return new, known

    def commit(
        self,
        task_ids: tuple[list[str], list[str]],
        *,
        version: bytes,
        worker: bytes,
        wants_turn: bool,
        now: float,
        options: Options,
    ) -> Command:
        """The command that checks this copy, and writes its changes if it has any."""
        summary = snapshot = b""
        keep_tasks_ms, keep_agent_ms = 0, options.keep_agent_ms
        events: list[Argument] = []
        if self.agent is not None and (self.events or self._needs_snapshot):
            self._next_version, self._counts = version, _counts_of(self.agent)
            summary = encode_summary(self.agent, now)
            snapshot = self._snapshot_if_due(self.agent)
            for task, record in zip(self.events, self._records, strict=True):
                kept_until = options.kept_until(task)
                if kept_until > self._tasks_kept_until:
                    self._tasks_kept_until = kept_until
                    keep_tasks_ms = max(int((kept_until - now) * 1000), 1)
                events += (task.id, record, task.serial)
            if options.forgets_tasks_too:
                keep_tasks_ms = keep_agent_ms
        else:
            self._next_version, version = self.version, b""
        new_ids, known_ids = self._asked = task_ids
        return Command.calling(
            scripts.COMMIT,
            self.keys.slot,
            self.keys.all,
            self.version,
            version,
            worker,
            b"1" if wants_turn else b"0",
            b"1" if options.wait_for_replicas else b"0",
            codec.FORMAT,
            summary,
            snapshot,
            keep_tasks_ms,
            keep_agent_ms,
            len(new_ids),
            len(known_ids),
            *new_ids,
            *known_ids,
            *events,
        )

    def committed(self, stored: Stored) -> None:
        self.version, self._is_fresh = self._next_version, False
        stored.events += self.events
        if self._counts != self._counted:
            # A reset lowers them, which takes nothing back.
            stored.missing_reports += max(self._counts[0] - self._counted[0], 0)
            stored.shifts += max(self._counts[1] - self._counted[1], 0)
            self._counted = self._counts
        self._clear_changes()
        if len(self._tasks) > TASKS_HELD:
            self._tasks = dict(list(self._tasks.items())[-TASKS_HELD:])

    def catch_up(self, state: list[bytes] | None, records: list[bytes], pages: list[bytes]) -> None:
        """Take in what a refused commit returned. No state means that this copy is still good."""
        if state is not None:
            fields = as_fields(state)
            self.agent = codec.decode_state(fields) if fields else None
            self.outlook = OwnOutlook(fields[FIELD]) if FIELD in fields else NOT_SOLVED
            self._counted = self._counts = _counts_of(self.agent) if self.agent else (0, 0)
            self.is_loaded = self._is_fresh = True
            self.stored_group = self.agent.settings.group if self.agent else None
            self.version = fields.get(b"version", ABSENT)
            if fields and not self.version:
                raise UnreadableError("it is damaged: its version is missing")
            self.snapshot_bytes = len(fields.get(b"snapshot", b""))
            self._tail = int(fields.get(b"tail", 0))
            if self._tail < 0:
                raise UnreadableError("it is damaged: its tail has a negative length")
            self._tasks, self._tasks_kept_until, self.mark = {}, 0, None
            self._clear_changes()
        if pages:
            asked = {*self._asked[0], *self._asked[1]}
            packed = (kept.task for page in pages for kept in inflate(page))
            self._tasks = dict.fromkeys(asked) | self._tasks
            self._tasks |= {task.id: task for task in packed if task.id in asked}
        self._tasks |= {task.id: task for task in map(codec.decode_task, records)}

    def _snapshot_if_due(self, agent: Agent) -> bytes:
        self._tail += len(self.events)
        longest = 1 + self.snapshot_bytes // SNAPSHOT_BYTES_PER_EVENT
        if not self._is_fresh:
            longest *= CACHED_TAIL_FACTOR
        if not self._needs_snapshot and self._tail <= longest and self._tail < LONGEST_TAIL:
            return b""
        snapshot = codec.encode_agent(agent)
        self.snapshot_bytes, self._tail = len(snapshot), 0
        return snapshot

    def _clear_changes(self) -> None:
        self.events, self._records, self._needs_snapshot = [], [], False


def _counts_of(agent: Agent) -> tuple[int, int]:
    return agent.life.tally.missing, agent.learner.shifts


def as_fields(flat: list[bytes]) -> dict[bytes, bytes]:
    """A hash, from the reply to HGETALL."""
    return dict(zip(flat[::2], flat[1::2], strict=True))
