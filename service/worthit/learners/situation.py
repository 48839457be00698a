"""Where an agent stands: all that its future earnings depend on."""

from msgspec import Struct

from worthit.learners.idle import Move
from worthit.learners.offer import Bonus, Offer, Place
from worthit.learners.roads import NO_WAY, Roads, Way
from worthit.learners.vacancy import Vacancy


class Situation(Struct, gc=False):
    """When and where the agent is next free, and how long it can go on. None means unknown.

    A task is worth what it pays, less V(situation) − V(situation.after(task)).
    """

    at: float | None = None
    """The present, in Unix seconds."""
    free_in_s: float = 0.0
    place: Place | None = None
    came_from: Place | None = None
    """Where the wait or the task that led here began."""
    free_slots: int | None = None
    """None with one slot."""
    shift_ends_at: float | None = None
    distance_left: float | None = None
    bonuses: tuple[Bonus, ...] | None = None
    """As they stand at present."""
    done_by_then: tuple[str | None, ...] = ()
    """The platform of each task that will have been done when the agent is free."""
    roads: Roads | None = None
    """None if the agent need not get home."""
    way_home: Way = NO_WAY
    roams: bool = False
    """Whether the agent asks where to wait, and so can be told to move on from a poor place."""
    waits: bool = False
    """Whether it is taken to stay where it is until the next offer."""
    vacancy: Vacancy | None = None
    """None unless the agent takes bookings."""
    is_booked: bool = False
    """Whether `free_in_s` is a booking's notice. Where the agent will be then is not known."""

    @classmethod
    def stated_by(cls, offer: Offer) -> "Situation":
        """That of an idle agent, about whom nothing else is known."""
        place, goals = offer.place, (offer.shift_ends_at, offer.distance_left, offer.bonuses)
        return cls(offer.at, 0.0, place, place, offer.free_slots, *goals)

    @property
    def left_s(self) -> float | None:
        """From when the agent is free to the end of its shift."""
        if self.shift_ends_at is None or self.at is None:
            return None
        return self.shift_ends_at - self.at - self.free_in_s

    def after(self, task: Offer, time_s: float, destination: Place | None) -> "Situation":
        """The situation that a task leads to, if it takes this long and ends there."""
        distance_left, roads = self.distance_left, self.roads
        return Situation(
            self.at,
            self.free_in_s + time_s,
            destination,
            self.place,
            self.free_slots,
            self.shift_ends_at,
            None if distance_left is None else distance_left - (task.distance or 0.0),
            self.bonuses,
            (*self.done_by_then, task.platform) if self.bonuses else (),
            roads,
            NO_WAY if roads is None else roads.way_home(destination),
            self.roams,
        )

    def moved(self, move: Move) -> "Situation":
        """A move is a task that pays nothing, counts for no bonus, and ends in a wait."""
        then = self.after(Offer(move.duration_s, distance=move.distance), move.duration_s, move.to)
        then.done_by_then, then.waits = self.done_by_then, True
        return then
