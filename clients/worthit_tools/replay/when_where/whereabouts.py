"""Where the agent was for each task and where it ended up, as the service is told it."""

from worthit.agent.places import cell_of
from worthit.learners.base import Place
from worthit.learners.quantities import MAX_LABEL
from worthit_tools.logs.log import Log, Places

Spot = str | tuple[float, float]
"""A label, or a latitude and a longitude."""


def whereabouts(log: Log, row: int) -> tuple[Spot | None, Spot | None]:
    """With no pickup in the log, the agent is taken to be where its last task ended."""
    return _spot(log.place or log.waited_at, row), _spot(log.destination, row)


def learners_place(spot: Spot | None) -> Place | None:
    return cell_of(*spot) if isinstance(spot, tuple) else spot


def _spot(places: Places | None, row: int) -> Spot | None:
    spot = places[row] if places else None
    return spot[:MAX_LABEL] if isinstance(spot, str) else spot
