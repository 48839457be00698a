"""How far ahead an app's work is booked, and for which days."""

from typing import Annotated

import numpy as np
from pydantic import Field

from worthit.learners.quantities import HOUR_S, Checked
from worthit_tools.play import Floats

DAY_S = 24 * HOUR_S
YEAR_S = 365 * DAY_S

Factor = Annotated[float, Field(ge=0.01, le=100)]


class Bookings(Checked):
    mean_notice_days: Annotated[float, Field(gt=0, le=700)]
    longest_notice_days: Annotated[float, Field(gt=0, le=700)]
    """The notice is exponential, and cut off here."""
    share: Annotated[float, Field(gt=0, le=1)] = 1.0
    """The other requests are for now."""
    step_s: Annotated[float, Field(ge=1, le=DAY_S)] = HOUR_S
    """A booking's start and length are rounded up to this."""
    by_weekday: Annotated[list[Factor], Field(min_length=7, max_length=7)] = [1.0] * 7
    by_month: Annotated[list[Factor], Field(min_length=12, max_length=12)] = [1.0] * 12
    """How much is asked for starts on each day from Monday, and in each month from January."""

    @property
    def peak(self) -> float:
        """The busiest day's demand, over the mean."""
        return float(np.prod([max(f) / np.mean(f) for f in (self.by_weekday, self.by_month)]))

    def draw_starts_s(self, generator: np.random.Generator, asked_s: Floats) -> Floats:
        mean_s, count = self.mean_notice_days * DAY_S, len(asked_s)
        within = -np.expm1(-self.longest_notice_days / self.mean_notice_days)
        notice_s = -mean_s * np.log1p(-within * generator.random(count))
        is_booked = generator.random(count) < self.share
        return np.where(is_booked, self.rounded_up(asked_s + notice_s), asked_s)

    def rounded_up(self, seconds: Floats) -> Floats:
        return np.ceil(seconds / self.step_s) * self.step_s

    def share_of_peak(self, starts_s: Floats) -> Floats:
        weekdays, months = (np.divide(f, max(f)) for f in (self.by_weekday, self.by_month))
        day, month = (starts_s // DAY_S).astype(int), (12 * starts_s // YEAR_S).astype(int)
        share: Floats = weekdays[day % 7] * months[month % 12]
        return share
