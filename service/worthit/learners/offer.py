"""A task as it is offered, and as it turns out."""

from msgspec import Struct

Place = str | int
"""A label, or the H3 cell of a point."""

Usual = tuple[int, ...]
"""The offer rate and the pay that are usual for a place and hour, in percent of the whole day's.

For an agent that moves, a third follows: its offer rate, in percent of one that stays put.
"""


class Bonus(Struct, array_like=True, frozen=True, gc=False):
    """What is paid for so many more tasks, of one platform or of any, within a working time."""

    tasks_left: int
    reward: float
    within_s: float
    platform: str | None = None


class Offer(Struct, array_like=True, omit_defaults=True, gc=False):
    """A task as it is offered, then its context. None means unknown, never zero."""

    duration_s: float
    quote: float | None = None
    distance: float | None = None
    features: dict[str, float | str] | None = None
    waited_s: float | None = None
    at: float | None = None
    """When it came, in Unix seconds."""
    place: Place | None = None
    destination: Place | None = None
    shift_ends_at: float | None = None
    free_slots: int | None = None
    """How many slots are free, if the agent has several."""
    usual: Usual | None = None
    """By the outlook of the time. It is kept, so that a replay needs no outlook."""
    cost: float | None = None
    """What the task costs beside its distance."""
    platform: str | None = None
    adds_to: str | None = None
    """The id of the running task that it is stacked on. Time, distance and pay are the extra."""
    home: Place | None = None
    bonuses: tuple[Bonus, ...] | None = None
    distance_left: float | None = None
    starts_at: float | None = None
    """The time that it is booked for. `free_slots` is then for that time."""
    taken: bool = False
    """The agent has made this booking, whatever the advice."""


class Outcome(Struct, array_like=True, gc=False):
    """What a finished task paid before costs, and how long it took if that was reported."""

    reward: float
    duration_s: float | None = None
