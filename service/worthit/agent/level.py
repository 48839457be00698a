"""The longer-run level of an agent's threshold, against which drift is measured."""

from msgspec import Struct

from worthit.learners.quantities import HOUR_S

LEARNING_OFFERS = 200
"""A threshold still moves this long because it is being learned. That is not drift."""
RECENT_OFFERS = 20
LONG_RUN_OFFERS = 1000
HOURS_WITHOUT_RHYTHM = 2


class Level(Struct, array_like=True, gc=False):
    """Two moving averages of the plain threshold, over offers and not over time.

    An outlook only scales that threshold by what is usual for the place and hour, so a rush or a
    quiet suburb moves the price of an offer and leaves the level alone.
    """

    offers: int = 0
    recent: float = 0.0
    long_run: float = 0.0
    hours: int = 0
    """In how many hours of its own clock the agent has had offers."""
    latest_hour: int = 0
    """The last of them, counted from 1970."""
    known_hours: int = 0
    """A bit for each hour of the day, in UTC, that the agent has been through."""

    def observe(self, threshold_per_hour: float, at: float = 0.0) -> None:
        if (hour := int(at // HOUR_S)) != self.latest_hour:
            if self.hours:
                self.known_hours |= 1 << self.latest_hour % 24
            self.hours, self.latest_hour = self.hours + 1, hour
        self.offers = offers = self.offers + 1
        memory = offers if offers < RECENT_OFFERS else RECENT_OFFERS
        self.recent += (threshold_per_hour - self.recent) / memory
        memory = offers - LEARNING_OFFERS if offers > LEARNING_OFFERS else 1
        memory = memory if memory < LONG_RUN_OFFERS else LONG_RUN_OFFERS
        self.long_run += (self.recent - self.long_run) / memory

    @property
    def drift_ratio(self) -> float | None:
        """1 in a steady market. None while the agent or the hour is new, or there is no level."""
        if self.offers <= LEARNING_OFFERS or self.long_run <= 0:
            return None
        # The first time in an hour of the day, a rush cannot be told from a change.
        if self.hours > HOURS_WITHOUT_RHYTHM and not self.known_hours >> self.latest_hour % 24 & 1:
            return None
        return self.recent / self.long_run
