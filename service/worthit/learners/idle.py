"""Where an idle agent has waited, and where else it could."""

from msgspec import Struct

from worthit.learners.offer import Place


class Stay(Struct, array_like=True, omit_defaults=True, gc=False):
    """Time at one place, on duty and with no offer. Times are Unix seconds."""

    place: Place | None
    start: float
    end: float
    drive_s: float = 0.0
    """The way here from the stay before."""
    distance: float | None = None


class Move(Struct, gc=False):
    """A drive with no task."""

    to: Place
    duration_s: float
    distance: float | None = None


class Option(Struct, gc=False):
    """A place to wait in. No move means staying."""

    move: Move | None
    gain: float
    """Over waiting here for the next offer, after the time and the cost of the drive."""
    expected_wait_s: float | None
    appeal: float = 0.0
    """The best is advised. It is above 0 only where the evidence shows a gain."""
