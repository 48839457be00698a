"""Where an agent has waited since its last offer, by its calls to `/idle`.

Time at one place is a wait, time between two is travel, and a pause or a break is neither.
"""

from collections.abc import Callable

from msgspec import Struct, structs

from worthit.agent.task import Idled, Sighting
from worthit.learners.idle import Stay
from worthit.learners.offer import Place
from worthit.learners.roads import is_same_place

CALL_EVERY_S = 300
"""Apps are asked to call this often. A call that comes sooner, with no news, is not stored."""
LONGEST_SILENCE_S = 3 * CALL_EVERY_S
"""A gap up to this long is never a break."""
MOST_STAYS = 12
NO_RETURN_S = 2700
"""For so long, an agent that has had no task is not sent back to a place that it left."""
WATCHED_OFFERS = 30
"""After a call, so many offers are taken to come from an app that would call if it had to wait."""

IsBreak = Callable[[float], bool]


class Idling(Struct, array_like=True):
    stays: list[Stay] = []
    off_s: float = 0.0
    is_paused: bool = False
    shift_ends_at: float | None = None
    heading: Place | None = None
    """Advice is no move: that takes a call from the other place."""
    left: Stay | None = None
    """The last place that it drove away from, since its last task."""
    watched_for: int = 0

    def is_news(self, seen: Sighting) -> bool:
        if not self.stays:
            return True
        last = self.stays[-1]
        if seen.off_duty:
            return not self.is_paused and seen.at >= last.end
        return seen.at > last.end and (
            self.is_paused
            or seen.at - last.end > CALL_EVERY_S - 1
            or self._has_moved(seen.place)
            or (seen.heading is not None and seen.heading != self.heading)
        )

    def has_just_left(self, place: Place, at: float) -> bool:
        """Asked from somewhere else."""
        return any(
            stay
            and stay.place
            and is_same_place(stay.place, place)
            and 0 <= at - stay.end < NO_RETURN_S
            for stay in (self.left, *self.stays[-1:])
        )

    def see(self, seen: Sighting, is_break: IsBreak) -> None:
        """There must be a stay to go on from."""
        idled = self._until(seen.at, seen.place, seen.distance, is_break)
        self.stays, self.off_s = idled.stays[-MOST_STAYS:], idled.off_s
        if idled.stays[-1].drive_s and idled.stays[-1].start == seen.at:
            self.left = idled.stays[-2]
        self.is_paused, self.shift_ends_at = seen.off_duty, seen.shift_ends_at
        self.heading = seen.heading
        if seen.place is not None and not seen.off_duty:
            self.watched_for = WATCHED_OFFERS

    def ended_by_offer(
        self, at: float, place: Place | None, distance: float | None, is_break: IsBreak
    ) -> Idled | None:
        """The wait for this offer is known if the last stay reaches it. Changes nothing."""
        if not self.stays or at < self.stays[-1].end:
            return None
        # Without advice to move, a drive cannot be told from the wait, and belongs where it began.
        place = None if self.heading is None else place
        return self._until(at, place, distance, is_break)

    def offered(self) -> None:
        self.stays, self.off_s, self.is_paused, self.heading = [], 0.0, False, None
        self.watched_for -= self.watched_for > 0

    def worked(self, until: float, place: Place | None) -> None:
        """A report beats the calls that came during its task, but ends no pause."""
        self.left = None
        if self.stays and until > self.stays[0].start:
            later = [stay for stay in self.stays if stay.end > until]
            if later:
                later[0] = Stay(later[0].place, max(later[0].start, until), later[0].end)
            self.stays = later or [Stay(place, until, until)] * self.is_paused

    def _has_moved(self, place: Place | None) -> bool:
        here = self.stays[-1].place
        has_arrived = place is not None and place == self.heading != here
        return has_arrived or not is_same_place(here, place)

    def _until(
        self, at: float, place: Place | None, distance: float | None, is_break: IsBreak
    ) -> Idled:
        stays, off_s = list(self.stays), self.off_s
        last = stays[-1] = structs.replace(stays[-1])
        gap_s, shift_end = at - last.end, self.shift_ends_at
        has_ended = shift_end is not None and last.end <= shift_end < at
        if self.is_paused or (gap_s > LONGEST_SILENCE_S and (has_ended or is_break(gap_s))):
            if shift_end and has_ended and not self.is_paused and self.heading is None:
                last.end = min(shift_end, last.end + CALL_EVERY_S)
            off_s += at - last.end
            stays.append(Stay(last.place if place is None else place, at, at))
        elif not self._has_moved(place):
            last.end, last.place = at, place if last.place is None else last.place
        elif last.drive_s and last.start == last.end and len(stays) > 1:
            # It only passed through.
            whole = None if distance is None else distance + (last.distance or 0.0)
            stays[-1] = Stay(place, at, at, last.drive_s + gap_s, whole)
        else:
            stays.append(Stay(place, at, at, gap_s, distance))
        return Idled(stays, off_s)


def waited_s(idled: Idled) -> float | None:
    """None if the offer came on the way or ended a pause: no wait for it was seen to begin."""
    stays = idled.stays
    if len(stays) > 1 and stays[-1].start == stays[-1].end:
        return None
    return sum([stay.end - stay.start for stay in stays])


def distance_driven(idled: Idled | None) -> float:
    return sum([stay.distance or 0.0 for stay in idled.stays]) if idled else 0.0
