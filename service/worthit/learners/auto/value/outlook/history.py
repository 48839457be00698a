"""What the solver is given: each agent's past offers, and how many of them it wants."""

from msgspec import Struct

from worthit.learners.base import Place
from worthit.learners.idle import Stay

MEMBERS_WANTED = 200
"""A larger group is sampled, since many days of some members teach more than one day of all."""
_OFFERS_IN_ALL = 60_000
_MOST_OFFERS_EACH = 3_000


class PastOffer(Struct, array_like=True, gc=False):
    """An offer as it looked when it came, and what the agent did. Times are Unix seconds."""

    at: float
    time_s: float
    """How long the task was expected to take."""
    pay: float | None
    """What it was expected to pay, before costs."""
    distance: float | None = None
    waited_s: float | None = None
    place: Place | None = None
    destination: Place | None = None
    shift_ends_at: float | None = None
    free_since: float | None = None
    """When the wait or the break before it began. None if the agent was at work."""
    taken: bool = False
    ended_in: Place | None = None
    """Where it ended, if it was taken and that is known."""
    stays: list[Stay] | None = None
    """Where the wait was spent. None unless the app also tells of waits that bring no offer."""


class History(Struct, array_like=True):
    """One agent's offers, oldest first."""

    offers: list[PastOffer]
    cost_per_distance: float = 0.0
    slots: int = 1


def offers_wanted(members: int) -> int:
    """How many of each member's latest offers `solve` reads.

    >>> offers_wanted(1), offers_wanted(30), offers_wanted(1000)
    (3000, 2000, 300)
    """
    return min(_OFFERS_IN_ALL // min(max(members, 1), MEMBERS_WANTED), _MOST_OFFERS_EACH)
