"""What is usual for the hour of the day, so that the daily rush is not taken for a change."""

from datetime import datetime
from zoneinfo import ZoneInfo

from msgspec import Struct, field

from worthit.learners.auto.stats.arrays import Singles
from worthit.learners.auto.tuning import TUNING
from worthit.learners.quantities import HOUR_S

HOURS = 24
_LATEST_S = 2.0**37
"""Keeps a timestamp within the years that `datetime` knows."""


class Rhythm(Struct, array_like=True, gc=False):
    """An hour's values count only from the next day on, so a change cannot explain itself away."""

    counts: Singles = field(default_factory=lambda: Singles.zeros(HOURS))
    totals: Singles = field(default_factory=lambda: Singles.zeros(HOURS))
    hour: int = 0
    began_at: float = 0.0
    excess: float = 0.0
    """How far the values of this hour lay above the whole day's, on earlier days."""

    def offset(self, values: list[float], at: float | None, timezone: str) -> float:
        """Take in a batch of values, and say how far above the level they should lie."""
        if at is None:
            return 0.0
        if not 0 <= at - self.began_at < HOUR_S:
            self._begin_hour(at, timezone)
        self.counts[self.hour] += len(values)
        self.totals[self.hour] += sum(values)
        return self.excess

    def _begin_hour(self, at: float, timezone: str) -> None:
        local = datetime.fromtimestamp(min(abs(at), _LATEST_S), ZoneInfo(timezone))
        self.hour, self.began_at = local.hour, at - at % 60 - 60 * local.minute
        for sums in (self.counts, self.totals):
            sums[self.hour] *= TUNING.rhythm_discount
        count, mean = self.counts[self.hour], sum(self.totals) / (sum(self.counts) or 1.0)
        self.excess = (self.totals[self.hour] - count * mean) / (count + TUNING.rhythm_prior_values)
