"""What a log's tasks cost: so much for each unit of distance, and others such as tolls."""

from dataclasses import dataclass, replace

import numpy as np

from worthit.learners.quantities import LARGEST
from worthit_tools.errors import UserError
from worthit_tools.logs.log import Log
from worthit_tools.play import Floats


@dataclass(frozen=True)
class Costs:
    per_distance: float | None = None
    """An agent's `cost_per_distance`. None if nobody has said what it is, which is not zero."""
    distance: Floats | None = None
    """Of each task. One that the log lacks is judged from the task's length, as `auto` does."""
    other: Floats | None = None
    """What each task cost beside `per_distance`."""

    @property
    def are_counted(self) -> bool:
        return bool(self.per_distance) or self.other is not None

    @property
    def leave_fuel_out(self) -> bool:
        return self.per_distance is None and self.distance is not None

    @property
    def driving(self) -> Floats | float:
        """What each task's distance cost."""
        if not self.per_distance or self.distance is None:
            return 0.0
        return self.per_distance * self.distance

    def taken_off(self, pay: Floats) -> Floats:
        return self.other_taken_off(pay) - self.driving if self.are_counted else pay

    def other_taken_off(self, pay: Floats) -> Floats:
        """The pay that an agent is told of. It takes off the cost of the distance itself."""
        return pay if self.other is None else pay - self.other

    def net(self, log: Log) -> Log:
        """The same log, with each task's pay after costs."""
        return replace(log, reward=self.taken_off(log.reward))


NO_COSTS = Costs()


def check_cost_per_distance(cost: float | None) -> None:
    if cost is not None and not 0 <= cost <= LARGEST:
        raise UserError(
            f"--cost-per-distance takes what a mile or a kilometre costs, as 0.30, not {cost:g}"
        )


def costs_of(log: Log, per_distance: float | None) -> Costs:
    """A cost that is given beats the log's own column of them."""
    other = log.cost if log.cost is not None and log.cost.any() else None
    if (distance := _distances(log)) is None:
        if per_distance:
            raise UserError(
                "--cost-per-distance needs the distance of each task, and the file shows none; "
                "name its column with --distance"
            )
        return Costs(per_distance, other=other)
    rates = log.cost_per_distance
    if per_distance is None and rates is not None and not np.isnan(rates).all():
        per_distance = float(np.nanmedian(rates))
        # An agent has one rate, so what a task cost above or below that counts as a toll does.
        if (beyond := np.nan_to_num(rates - per_distance) * distance).any():
            other = beyond if other is None else other + beyond
    costs = Costs(0.0 if per_distance is None and log.has_fuel else per_distance, distance, other)
    if costs.are_counted and costs.taken_off(log.reward).min() < -LARGEST:
        raise UserError(f"a task would cost more than {LARGEST:g}; check --cost-per-distance")
    return costs


def _distances(log: Log) -> Floats | None:
    if log.distance is None or not np.nansum(log.distance):
        return None
    known = ~np.isnan(log.distance)
    if known.all():
        return log.distance
    speed = log.distance[known].sum() / log.duration_s[known].sum()
    return np.where(known, log.distance, np.minimum(speed * log.duration_s, LARGEST))
