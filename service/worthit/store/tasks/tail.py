"""The events since an agent's snapshot. A task's record among them is stored nowhere else.

With the next snapshot, Redis files the latest record of each task among the loose ones.
"""

from msgspec import Struct

from worthit.agent.task import Task
from worthit.store.codec import SIGHTING, decode_task
from worthit.store.errors import UnreadableError
from worthit.store.redis.command import Argument


class Event(Struct, gc=False):
    place: int
    serial: int
    record: bytes


class Tail(Struct, gc=False):
    latest: dict[str, Event] = {}
    length: int = 0
    size: int = 0
    """In bytes."""
    expires_at: float = 0.0
    """The latest of its tasks', and of earlier tails' if it took their place."""

    def add(self, record: bytes, task: Task | None = None) -> None:
        if task is not None:
            self.latest[task.id] = Event(self.length, task.serial, record)
            if task.expires_at > self.expires_at:
                self.expires_at = task.expires_at
        self.length += 1
        self.size += len(record)

    def filing(self) -> list[Argument]:
        """What tells commit.lua which events to keep."""
        words: list[Argument] = []
        for task_id, event in self.latest.items():
            words += (task_id, b"%d" % event.serial, b"%d" % event.place)
        return words


def read_tail(fields: dict[bytes, bytes]) -> Tail:
    """From an agent's state hash."""
    try:
        length = int(fields[b"tail"])
        records = [fields[b"event:%d" % place] for place in range(length)]
    except (KeyError, ValueError):
        raise UnreadableError("it is damaged: a part is missing") from None
    if length < 0:
        raise UnreadableError("it is damaged: its tail has a negative length")
    tail = Tail()
    for record in records:
        tail.add(record, None if record.startswith(SIGHTING) else decode_task(record))
    return tail
