"""The bookings that hold a slot. A decision reads only those that it overlaps."""

import struct

import numpy as np
from msgspec import Struct, structs

from worthit.agent.task import Task
from worthit.learners.vacancy import Held

TIME = struct.Struct("<d")
REMEMBERED_OFFERS = 200
REMEMBERED_BOOKINGS = 500
PRIOR_BOOKINGS = 10
FORGOTTEN_SHARE = 0.002
MATTERING_SHARE = 0.1


class Booking(Struct, array_like=True, frozen=True, gc=False):
    serial: int
    task_id: str
    end: float
    expires_at: int


class Calendar(Struct, array_like=True):
    bookings: list[Booking] = []
    """By start. One leaves when it is reported, or when its report can no longer come."""
    starts: bytes = b""
    ends: bytes = b""
    """Each is sorted, and packed so that numpy can search it in place."""
    share: float = 0.0
    offers: int = 0
    """The share of the latest offers that were for later, and how many that rests on."""
    made: float = 0.0
    lapsed: float = 0.0

    @property
    def held(self) -> Held:
        return Held(np.frombuffer(self.starts, "<f8"), np.frombuffer(self.ends, "<f8"))

    @property
    def lapsing(self) -> float:
        return min(self.lapsed / (self.made + PRIOR_BOOKINGS), 1.0)

    @property
    def matters(self) -> bool:
        """Whether so much is paid long after its offer that a day's pay tells nothing."""
        return self.share > MATTERING_SHARE

    @property
    def is_disused(self) -> bool:
        return not self.bookings and self.share < FORGOTTEN_SHARE

    def overdue(self, at: float) -> int:
        return _place(self.ends, at)

    def under_way(self, at: float) -> int:
        return int(self.held.at(np.array([at]))[0])

    def offered(self, *, for_later: bool) -> None:
        self.offers = min(self.offers + 1, REMEMBERED_OFFERS)
        self.share += (for_later - self.share) / self.offers

    def hold(self, task: Task) -> None:
        end = task.start + task.offer.duration_s
        booking = Booking(task.serial, task.id, end, int(task.expires_at))
        self.bookings.insert(_place(self.starts, task.start), booking)
        self.starts, self.ends = _with(self.starts, task.start), _with(self.ends, end)
        self.made += 1
        if self.made > REMEMBERED_BOOKINGS:
            self.made, self.lapsed = self.made / 2, self.lapsed / 2

    def release(self, serial: int, start: float) -> bool:
        """Returns whether it was held."""
        for place in range(_place(self.starts, start), len(self.bookings)):
            if self.bookings[place].serial == serial:
                self._remove(place)
                return True
            if TIME.unpack_from(self.starts, place * TIME.size)[0] > start:
                break
        return False

    def expire(self, now: float) -> None:
        for place in reversed(range(len(self.bookings))):
            if self.bookings[place].expires_at < now:
                self._remove(place)

    def without(self, task: Task) -> "Calendar":
        copy = structs.replace(self, bookings=list(self.bookings))
        copy.release(task.serial, task.start)
        return copy

    def _remove(self, place: int) -> None:
        end = _place(self.ends, self.bookings.pop(place).end)
        self.starts, self.ends = _without(self.starts, place), _without(self.ends, end)


def _place(times: bytes, at: float) -> int:
    return int(np.frombuffer(times, "<f8").searchsorted(at))


def _with(times: bytes, at: float) -> bytes:
    cut, whole = _place(times, at) * TIME.size, memoryview(times)
    return b"".join((whole[:cut], TIME.pack(at), whole[cut:]))


def _without(times: bytes, place: int) -> bytes:
    whole = memoryview(times)
    return b"".join((whole[: place * TIME.size], whole[(place + 1) * TIME.size :]))
