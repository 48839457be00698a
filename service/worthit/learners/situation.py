"""Where an agent stands: all that its future earnings depend on."""

from msgspec import Struct

from worthit.learners.offer import Offer, Place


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

    @classmethod
    def stated_by(cls, offer: Offer) -> "Situation":
        """That of an idle agent, about whom nothing else is known."""
        return cls(offer.at, 0.0, offer.place, offer.place, offer.free_slots, offer.shift_ends_at)

    @property
    def left_s(self) -> float | None:
        """From when the agent is free to the end of its shift."""
        if self.shift_ends_at is None or self.at is None:
            return None
        return self.shift_ends_at - self.at - self.free_in_s

    def after(self, task: Offer, time_s: float) -> "Situation":
        """The situation that a task of this length leads to."""
        return Situation(
            self.at,
            self.free_in_s + time_s,
            task.destination,
            self.place,
            self.free_slots,
            self.shift_ends_at,
        )
