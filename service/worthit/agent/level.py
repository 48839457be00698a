"""The longer-run level of an agent's threshold, against which drift is measured."""

from msgspec import Struct

from worthit.learners.quantities import HOUR_S

LEARNING_OFFERS = 200
"""A threshold still moves this long because it is being learned. That is not drift."""
RECENT_OFFERS = 20
LONG_RUN_OFFERS = 1000


class Level(Struct, array_like=True, gc=False):
    """Two moving averages of the threshold, over offers and not over time."""

    offers: int = 0
    recent: float = 0.0
    long_run: float = 0.0
    hours: int = 0
    """In how many hours of its own clock the agent has had offers."""
    latest_hour: int = 0
    """The last of them, counted from 1970."""

    def observe(self, threshold_per_hour: float, at: float = 0.0) -> None:
        if (hour := int(at // HOUR_S)) != self.latest_hour:
            self.hours, self.latest_hour = self.hours + 1, hour
        self.offers += 1
        self.recent += (threshold_per_hour - self.recent) / min(self.offers, RECENT_OFFERS)
        memory = min(max(self.offers - LEARNING_OFFERS, 1), LONG_RUN_OFFERS)
        self.long_run += (self.recent - self.long_run) / memory

    @property
    def drift_ratio(self) -> float | None:
        """1 in a steady market. None while the agent is new, or has no level to drift from."""
        if self.offers <= LEARNING_OFFERS or self.long_run <= 0:
            return None
        return self.recent / self.long_run
