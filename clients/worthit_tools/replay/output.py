"""A replay on standard output: in words, or as one JSON object."""

import io
import sys
from collections.abc import Iterable, Sequence
from dataclasses import astuple, is_dataclass, replace

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Column, Table

from worthit_tools.logs.log import Log
from worthit_tools.logs.text import counted, printable, quoted
from worthit_tools.replay import words
from worthit_tools.replay.costs import Costs
from worthit_tools.replay.headline import Verdict, headline, other_markets, verdict
from worthit_tools.replay.run import Line, Replay, Result
from worthit_tools.replay.scores import Score
from worthit_tools.replay.units import basis, distance_unit, money
from worthit_tools.replay.warm_start import GroupStart, WarmStart
from worthit_tools.replay.when_where.holdout import Holdout
from worthit_tools.replay.when_where.words import (
    breakdowns,
    holdout_rows,
    holdout_verdict,
)

WIDEST = 100
LINES_IN_JSON = 1000


def print_replay(replay: Replay) -> None:
    log, costs, console = replay.log, replay.costs, _console()
    top = headline(replay)
    console.print(top.lead, style="bold")
    console.print(_indented(top.facts), "")
    _print_reading(console, log, costs)
    console.print(words.rate_grounds(replay))
    if markets := other_markets(replay):
        wait = "If you wait" if replay.options.slots == 1 else "With an offer every"
        console.print("", _table((wait, f"Take{basis(costs)}", "Gain"), markets))
    for table in words.payer_tables(replay):
        console.print(f"\n{table.title}", style="bold")
        console.print(table.key)
        console.print("", _table(table.columns, table.rows))
    for result in replay.results:
        console.print(f"\n{words.heading(log, result)}", style="bold")
        if unseen := words.unseen_offers(replay, result):
            console.print(unseen)
        console.print("", _comparison(costs, words.comparison(log, result)))
    _print_when_and_where(console, replay)
    console.print("\nKeep in mind", style="bold")
    console.print(_indented([("-", caveat) for caveat in words.caveats(replay)]))


def print_warm_start(log: Log, costs: Costs, done: WarmStart | GroupStart) -> None:
    console, tasks = _console(), counted(done.taught, "task")
    _print_reading(console, log, costs)
    if isinstance(done, GroupStart):
        console.print(
            f"Taught {counted(done.agents, 'agent')} of group {quoted(done.group_id)} {tasks}; "
            f"they already knew {done.already_known:,}. A new member starts from what they know."
        )
        return
    after = basis(replace(costs, per_distance=done.cost_per_distance or None))
    if done.cost_per_distance:
        after += f", at its own {money(log, done.cost_per_distance)} a {distance_unit(log)}"
    console.print(
        f"Taught agent {quoted(done.agent_id)} {tasks}; it already knew {done.already_known:,}. "
        f"Its threshold is {money(log, done.threshold_per_hour)} an hour{after}."
    )


def _print_reading(console: Console, log: Log, costs: Costs) -> None:
    account = log.account
    console.print(words.overview(log, costs), style="bold")
    chosen = [(role.replace("_", " "), how) for role, how in account.columns.items()]
    console.print(_indented([("file", account.form), *chosen]))
    if remarks := [*words.skips(log), *account.notes]:
        console.print(_indented([("-", remark) for remark in remarks]))
    console.print()


def replay_as_json(replay: Replay) -> dict[str, object]:
    study = replay.when_where
    return reading_as_json(replay.log) | {
        "cost_per_distance": replay.costs.per_distance,
        "total_cost": round(float((replay.log.reward - replay.main.stream.reward).sum()), 6),
        "slots": replay.options.slots,
        "results": list(map(_result_as_json, replay.results)),
        "by_platform": list(map(_plain, replay.by_platform)),
        "by_shop": list(map(_plain, replay.by_shop)),
        "by_hour": list(map(_plain, study.hours)),
        "by_place": list(map(_plain, study.places)),
        "holdout": study.holdout and _holdout_as_json(study.holdout),
    }


def reading_as_json(log: Log) -> dict[str, object]:
    skipped = log.account.skipped
    return {
        "tasks": len(log),
        "skipped": {reason: len(lines) for reason, lines in skipped.items()},
        "skipped_lines": {reason: lines[:LINES_IN_JSON] for reason, lines in skipped.items()},
        "total_duration_s": round(float(log.duration_s.sum()), 4),
        "busy_s": round(float(log.busy_s.sum()), 4),
        "total_reward": round(float(log.reward.sum()), 6),
        "columns": log.account.columns,
        "notes": log.account.notes,
    }


def _result_as_json(result: Result) -> dict[str, object]:
    return {
        "offers_per_hour": _rounded(result.rate.per_hour),
        "offer_rate_from": result.rate.source,
        "best_threshold_per_hour": _rounded(result.best_threshold_per_hour),
        "policies": {name: _line_as_json(line) for name, line in result.lines.items()},
        "rule": _rule_as_json(result),
        "distance_rule": _distance_rule_as_json(result),
        "few_rows": _plain(result.few_rows),
        "unseen_offers": _plain(result.unseen_offers),
    }


def _rule_as_json(result: Result) -> dict[str, object] | None:
    if (rule := result.rule) is None:
        return None
    return {
        "threshold_per_hour": _rounded(rule.threshold_per_hour),
        "is_advised": verdict(result, rule) is Verdict.BE_CHOOSY,
        "least_quote": _plain(rule.least_quote),
        **_score_as_json(rule.score),
    }


def _distance_rule_as_json(result: Result) -> dict[str, float] | None:
    if (rule := result.distance_rule) is None:
        return None
    return {"pay_per_distance": _rounded(rule.pay_per_distance), **_score_as_json(rule.score)}


def _line_as_json(line: Line) -> dict[str, float]:
    values = _score_as_json(line.score)
    if line.threshold_per_hour is not None:
        values["threshold_per_hour"] = _rounded(line.threshold_per_hour[-1])
    return values


def _holdout_as_json(held: Holdout) -> dict[str, object]:
    scores = {"auto": held.auto, "threshold": held.threshold, "accept_all": held.accept_all}
    facts = {name: _plain(value) for name, value in vars(held).items() if name not in scores}
    return facts | {"policies": {name: _score_as_json(score) for name, score in scores.items()}}


def _score_as_json(score: Score) -> dict[str, float]:
    values = dict(zip(("per_hour", "low", "high"), astuple(score.per_hour), strict=True))
    values["accept_rate"] = score.accept_rate
    values.update(zip(("gain", "gain_low", "gain_high"), astuple(score.gain_per_hour), strict=True))
    return {name: _rounded(value) for name, value in values.items()}


def _plain(value: object) -> object:
    if is_dataclass(value):
        return {name: _plain(field) for name, field in vars(value).items()}
    if isinstance(value, np.ndarray):
        return np.sort(value)[:LINES_IN_JSON].tolist()
    return _rounded(value) if isinstance(value, float) else value


def _rounded(value: float) -> float:
    return float(f"{value:.9g}")


def _print_when_and_where(console: Console, replay: Replay) -> None:
    log, study = replay.log, replay.when_where
    tables = breakdowns(log, replay.costs, study)
    for breakdown in tables:
        console.print(f"\n{breakdown.title}", style="bold")
        console.print(" ".join(filter(None, (breakdown.finding, breakdown.key))))
        titles = (breakdown.subject, "Tasks", *(measure.title for measure in breakdown.measures))
        console.print("", _table(titles, breakdown.rows()))
    if tables or study.holdout:
        console.print("\nOn tasks that were not learned from", style="bold")
        console.print(holdout_verdict(log, study))
    if study.holdout:
        console.print("", _comparison(replay.costs, holdout_rows(log, study.holdout)))


def _comparison(costs: Costs, rows: list[words.Row]) -> Table:
    return _table(("", f"Per hour{basis(costs)}", "95% range", "Gain", "Taken"), map(astuple, rows))


def _table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    numbers = (Column(title, justify="right") for title in titles[1:])
    table = Table(titles[0], *numbers, box=box.SIMPLE_HEAD, show_edge=False)
    for row in rows:
        table.add_row(*row)
    return table


def _console() -> Console:
    """Markup is off, so that text from the file stays text."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    console = Console(markup=False, emoji=False, highlight=False)
    console.width = min(console.width, WIDEST) if console.is_terminal else WIDEST
    return console


def _indented(pairs: list[tuple[str, str]]) -> Table:
    grid = Table.grid(Column(), Column(overflow="fold"), padding=(0, 0, 0, 2), pad_edge=True)
    for lead, text in pairs:
        grid.add_row(lead, printable(text))
    return grid
