"""A scenario for an app: offers on the wall clock, and how the app calls about them."""

from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from worthit.learners.quantities import HOUR_S, Checked
from worthit_tools.play import Floats
from worthit_tools.simulator.apps.bookings import DAY_S, Bookings
from worthit_tools.simulator.apps.habits import Habits
from worthit_tools.simulator.scenarios.durations import Durations

LABELLED_SHARE = 0.25


class Job(NamedTuple):
    """An offered task, with the truth about it that no adviser sees."""

    pay: float
    estimate_s: float
    expected_s: float
    """The mean time that it really takes."""
    time_s: float
    labelled: bool
    lost: bool
    timed_out: bool
    unreported: bool


class Arrival(NamedTuple):
    at_s: float
    jobs: Sequence[Job]


class Pay(Checked):
    """`base` + `per_hour` × the estimate × a lognormal factor of mean 1 and sigma `scatter`."""

    base: Annotated[float, Field(ge=0, le=1e6)] = 0.0
    per_hour: Annotated[float, Field(gt=0, le=1e6)]
    scatter: Annotated[float, Field(ge=0.01, le=2)]

    def draw(self, generator: np.random.Generator, estimate_s: Floats) -> Floats:
        factor = generator.lognormal(-(self.scatter**2) / 2, self.scatter, len(estimate_s))
        return self.base + self.per_hour * estimate_s / HOUR_S * factor


class AppScenario(Checked):
    kind: Literal["app"]
    description: str = ""
    horizon_h: Annotated[float, Field(gt=0, le=500_000)]
    """The hours on duty in one run."""
    shift_h: Annotated[float, Field(ge=1, le=24)] = 24.0
    """The hours on duty in one day."""
    slots: Annotated[int, Field(ge=1)] = 1
    offers_per_hour: Annotated[float, Field(ge=1e-6, le=1e6)]
    """Arrivals, whether or not a slot is free. A set is one arrival."""
    set_size: Annotated[int, Field(ge=1)] = 1
    durations: Durations
    """The estimates that offers show."""
    exponential: bool = False
    """Whether the real time is exponential about its mean, and so not known in advance."""
    pay: Pay
    habits: Habits = Habits()
    bookings: Bookings | None = None

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if self.habits.queue_s and self.slots > 1:
            raise ValueError("the habit queue_s needs an agent with one slot")
        tidy = (self.habits, self.set_size, self.shift_h, self.exponential) == (
            Habits(),
            1,
            24,
            False,
        )
        if self.bookings and not tidy:
            raise ValueError("bookings take no habits, set_size, shift_h or exponential")
        return self

    @property
    def expected_offers(self) -> int:
        return round(self.offers_per_hour * self.horizon_h * self.set_size)

    def clock_s(self, on_duty_s: float) -> float:
        """The moment at which the agent has been on duty for this long."""
        days, today_s = divmod(on_duty_s, self.shift_h * HOUR_S)
        return days * DAY_S + today_s

    def on_duty_s(self, clock_s: float) -> float:
        """How long the agent has been on duty by this moment."""
        days, today_s = divmod(clock_s, DAY_S)
        hours = days * self.shift_h + min(today_s / HOUR_S, self.shift_h)
        return min(hours, self.horizon_h) * HOUR_S

    def draw(self, seed: int) -> list[Arrival]:
        """One run's offers. The habits change what becomes of them, but not which ones come."""
        generator, habits, size = np.random.default_rng(seed), self.habits, self.set_size
        arrivals = generator.poisson(self.offers_per_hour * self.horizon_h)
        on_duty_s = np.sort(generator.uniform(0, self.horizon_h * HOUR_S, arrivals))
        estimate_s = self.durations.draw_s(generator, arrivals * size)
        pay = self.pay.draw(generator, estimate_s)
        shares = [LABELLED_SHARE, habits.lost_to_others, habits.timeouts, habits.unreported]
        labelled, *mishaps = (generator.random(len(pay)) < share for share in shares)
        expected_s = estimate_s * np.where(labelled, habits.slow_kind, 1.0) + habits.late_s
        time_s = generator.exponential(expected_s) if self.exponential else expected_s
        columns = (pay, estimate_s, expected_s, time_s, labelled, *mishaps)
        jobs = list(map(Job, *(column.tolist() for column in columns)))
        return [
            Arrival(self.clock_s(moment_s), jobs[number * size : (number + 1) * size])
            for number, moment_s in enumerate(on_duty_s.tolist())
        ]
