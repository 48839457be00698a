"""Amounts as a driver says them, in the log's own currency and unit of distance."""

import math

import numpy as np

from worthit_tools.logs.log import Log
from worthit_tools.logs.text import amount, time_unit
from worthit_tools.logs.vocabulary import words_of
from worthit_tools.play import Floats
from worthit_tools.replay.costs import Costs

LENGTH_PERCENTILES = (15, 50, 85, 97)
DISTANCE_PERCENTILES = (15, 50, 90)
UNNAMED_UNIT = "unit of distance"
_UNITS = {
    "kilometre": {"km", "kms", "kilometer", "kilometers", "kilometre", "kilometres"},
    "mile": {"mi", "mile", "miles", "mileage"},
    "metre": {"m", "meter", "meters", "metre", "metres"},
}


def money(log: Log, amount: float) -> str:
    decimals = 2 if abs(amount) >= 0.1 or not amount else 2 - math.floor(math.log10(abs(amount)))
    return f"{'-' if amount < 0 else ''}{log.currency}{abs(amount):,.{min(decimals, 8)}f}"


def basis(costs: Costs) -> str:
    """The words after a pay per hour that say which costs are off it."""
    if costs.leave_fuel_out:
        return " after costs other than fuel" if costs.are_counted else " before fuel"
    return " after costs" * costs.are_counted


def gain_over(log: Log, per_hour: float, baseline: float) -> str:
    if baseline <= 0:
        return f"{'+' * (per_hour >= 0)}{money(log, per_hour)}"
    return f"{per_hour / baseline:+z.1%}"


def share(rate: float) -> str:
    return f"{min(rate, 0.999):.1%}" if 0.99 < rate < 1 else f"{rate:.0%}"


def distance_unit(log: Log) -> str:
    words = words_of(log.account.columns.get("distance", ""))
    return next((unit for unit, names in _UNITS.items() if words & names), UNNAMED_UNIT)


def a_distance(log: Log, distance: float) -> str:
    unit = distance_unit(log)
    return f"a distance of {distance:,g}" if unit == UNNAMED_UNIT else amount(distance, unit)


def round_lengths_s(log: Log) -> list[float]:
    """A short, a usual and a long task of this log, and a very long one."""
    lengths_s = []
    for seconds in np.percentile(log.busy_s, LENGTH_PERCENTILES).tolist():
        unit_s = time_unit(seconds)[1]
        units = seconds / unit_s
        lengths_s.append(unit_s * (5 * round(units / 5) if units >= 4 else float(f"{units:.1g}")))
    return lengths_s


def round_distances(distances: Floats) -> list[float]:
    """A short, a usual and a long one."""
    usual = np.percentile(distances[distances > 0], DISTANCE_PERCENTILES).tolist()
    return [float(f"{each:.{2 if each >= 10 else 1}g}") for each in usual]
