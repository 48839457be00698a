"""Every decision of a replay as CSV: one row for each task at each offer rate."""

from collections.abc import Iterable
from itertools import chain
from pathlib import Path

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.log import Log
from worthit_tools.logs.vocabulary import FEATURE_PREFIX
from worthit_tools.replay.costs import Costs
from worthit_tools.replay.run import ACCEPT_ALL, Replay, Result
from worthit_tools.replay.sheets import write_csv

Columns = dict[str, Iterable[object]]


def write_decisions(path: Path, replay: Replay) -> None:
    tasks = _task_columns(replay.log, replay.costs)
    tables = [tasks | _decision_columns(replay.log, result) for result in replay.results]
    rows = chain.from_iterable(zip(*table.values(), strict=True) for table in tables)
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv(file, list(tables[0]), rows)


def _task_columns(log: Log, costs: Costs) -> Columns:
    net = costs.taken_off(log.reward)
    columns: Columns = {"line": log.line.tolist()}
    for name, at in (("at", log.at), ("starts_at", log.starts_at)):
        if at is not None:
            moments = np.datetime_as_string(at.round().astype("datetime64[s]"))
            columns[name] = np.where(np.isnan(at), "", moments).tolist()
    numbers = {
        "duration_s": log.duration_s,
        "reward": log.reward,
        "cost": (log.reward - net).round(6) if costs.are_counted else None,
        "pay_per_hour": (net / log.busy_s * HOUR_S).round(6),
        "quote": log.quote,
        "distance": log.distance,
    }
    columns |= {name: values.tolist() for name, values in numbers.items() if values is not None}
    features = [each or {} for each in log.features or []]
    for name in dict.fromkeys(chain.from_iterable(features)):
        columns[FEATURE_PREFIX + name] = [each.get(name) for each in features]
    return columns


def _decision_columns(log: Log, result: Result) -> Columns:
    columns: Columns = {"offers_per_hour": [result.rate.per_hour] * len(log)}
    for name, line in result.lines.items():
        if name != ACCEPT_ALL:
            columns[f"{name}_decision"] = map(
                ("reject", "accept").__getitem__, line.accepted.tolist()
            )
        if line.threshold_per_hour is not None:
            columns[f"{name}_threshold_per_hour"] = line.threshold_per_hour.round(6).tolist()
    return columns
