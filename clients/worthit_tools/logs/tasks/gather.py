"""Puts the rows that are tasks in order of time, as a `Log`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from worthit.learners.quantities import LARGEST, LONGEST_S
from worthit_tools.logs.columns.layout import Layout
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.log import Account, Log, Waits
from worthit_tools.logs.parse.values.dates import DAY_S
from worthit_tools.logs.parse.values.numbers import Marks, is_currency, read_distances, read_numbers
from worthit_tools.logs.table import Ints
from worthit_tools.logs.tasks.features import read_features
from worthit_tools.logs.tasks.pay import read_costs
from worthit_tools.logs.tasks.places import read_labels, read_places
from worthit_tools.logs.tasks.sifting import Rows
from worthit_tools.logs.tasks.timeline import Timeline
from worthit_tools.logs.tasks.waits import find_waits
from worthit_tools.play import Floats


def gather_tasks(
    layout: Layout, timeline: Timeline, marks: Marks, hints: Hints, account: Account
) -> Log:
    rows = Rows(layout, timeline, marks, hints, account)
    tasks = rows.sequence.by_time[rows.kept[rows.sequence.by_time]]
    _describe_columns(rows)
    idleness = find_waits(rows)
    waits = idleness.waits
    distance = read_distances(layout.distance, marks) if layout.distance else None
    place = read_places(layout.place, hints.place and "--place")
    destination = rows.destination
    for role, found in (("place", place), ("destination", destination)):
        if found:
            account.columns[role] = ", ".join(map(str, getattr(layout, role)))
    per_distance = layout.costs.per_distance
    rates = np.abs(read_numbers(per_distance, marks, is_currency).values) if per_distance else None
    cost = _of(read_costs(layout.costs, marks, account), tasks, LARGEST)
    clock_s = timeline.time_of_day_s
    return Log(
        line=rows.lines[tasks],
        duration_s=rows.duration_s[tasks],
        reward=rows.reward[tasks],
        at=_of(rows.at, tasks),
        starts_at=_of(rows.starts_at, tasks),
        expected_duration_s=_of(rows.expected_s, tasks, LONGEST_S),
        quote=_of(rows.quote, tasks, LARGEST),
        distance=_of(distance, tasks, LARGEST),
        features=read_features(layout.features, tasks, marks) if layout.features else None,
        taken=~rows.declined[tasks] if rows.declined[tasks].any() else None,
        waits=replace(waits, seconds=waits.seconds[tasks]) if isinstance(waits, Waits) else waits,
        currency=rows.pay.currency,
        account=account,
        unshared_s=_of(idleness.unshared_s, tasks),
        has_approach=rows.has_approach,
        wild=rows.wild[tasks],
        time_of_day_s=None if clock_s is None else (clock_s - rows.began_earlier_s)[tasks] % DAY_S,
        clock_is_utc=timeline.clock_is_utc,
        zone_is_unknown=timeline.zone_is_unknown,
        agent=read_labels(layout.agent).take(tasks) if layout.agent else None,
        place=place and place.take(tasks),
        destination=destination and destination.take(tasks),
        waited_at=rows.waited_at and rows.waited_at.take(tasks),
        cost=None if cost is None else np.nan_to_num(cost),
        has_fuel=layout.costs.has_fuel,
        cost_per_distance=_of(rates, tasks, LARGEST),
        platform=read_labels(layout.platform).take(tasks) if layout.platform else None,
        shop=read_labels(layout.shop).take(tasks) if layout.shop else None,
    )


def _describe_columns(rows: Rows) -> None:
    layout, verdicts = rows.layout, rows.layout.verdicts
    statuses = [column for column in verdicts.cancelled if column in verdicts.declined]
    roles: dict[str, Sequence[object]] = {
        "time": [layout.start or layout.end],
        "booked": [layout.booked],
        "expected_duration": [None if rows.expected_s is None else layout.expected_duration],
        "quote": [layout.quote],
        "distance": [layout.distance],
        "cost": [str(layout.costs)],
        "cost_per_distance": [layout.costs.per_distance],
        "agent": [layout.agent],
        "platform": [layout.platform],
        "shop": [layout.shop],
        "taken": [column for column in verdicts.declined if column not in statuses],
        "status": statuses[:1] + [each for each in statuses[1:] if verdicts.cancelled[each].any()],
        "cancelled": [column for column in verdicts.cancelled if column not in statuses],
        "features": layout.features,
    }
    for role, columns in roles.items():
        if named := ", ".join(str(column) for column in columns if column):
            rows.account.columns[role] = named


def _of(values: Floats | None, tasks: Ints, most: float = np.inf) -> Floats | None:
    return None if values is None else np.where(np.abs(values) <= most, values, np.nan)[tasks]
