"""A replay on standard output: in words, or as one JSON object."""

import io
import sys
from dataclasses import astuple

from rich import box
from rich.console import Console
from rich.table import Column, Table

from worthit_tools.logs.log import Log
from worthit_tools.logs.text import counted, printable, quoted
from worthit_tools.replay import words
from worthit_tools.replay.run import Line, Replay, Result
from worthit_tools.replay.warm_start import WarmStart

WIDEST = 100
LINES_IN_JSON = 1000


def print_replay(replay: Replay) -> None:
    log, console = replay.log, _console()
    print_reading(log)
    console.print(words.rate_grounds(replay))
    for result in replay.results:
        console.print(
            f"\nAt {words.pace(result)} (a wait of {words.mean_wait(result)})", style="bold"
        )
        console.print(words.advice(log, result))
        if verdict := words.learner_verdict(log, result):
            console.print(verdict)
        numbers = (
            Column(title, justify="right") for title in ("Per hour", "95% range", "Gain", "Taken")
        )
        table = Table("", *numbers, box=box.SIMPLE_HEAD, show_edge=False)
        for row in words.comparison(log, result):
            table.add_row(*astuple(row))
        console.print("", table)
    console.print("\nKeep in mind", style="bold")
    console.print(_indented([("-", caveat) for caveat in words.caveats(replay)]))


def print_warm_start(log: Log, done: WarmStart) -> None:
    threshold = words.money(log, done.threshold_per_hour)
    print_reading(log)
    _console().print(
        f"Taught agent {quoted(done.agent_id)} {counted(done.taught, 'task')}; it already knew "
        f"{done.already_known:,}. Its threshold is {threshold} an hour."
    )


def print_reading(log: Log) -> None:
    console, account = _console(), log.account
    console.print(words.overview(log), style="bold")
    chosen = [(role.replace("_", " "), how) for role, how in account.columns.items()]
    console.print(_indented([("file", account.form), *chosen]))
    if remarks := [*words.skips(log), *account.notes]:
        console.print(_indented([("-", remark) for remark in remarks]))
    console.print()


def replay_as_json(replay: Replay) -> dict[str, object]:
    return reading_as_json(replay.log) | {"results": list(map(_result_as_json, replay.results))}


def reading_as_json(log: Log) -> dict[str, object]:
    skipped = log.account.skipped
    return {
        "tasks": len(log),
        "skipped": {reason: len(lines) for reason, lines in skipped.items()},
        "skipped_lines": {reason: lines[:LINES_IN_JSON] for reason, lines in skipped.items()},
        "total_duration_s": round(float(log.duration_s.sum()), 4),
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
    }


def _line_as_json(line: Line) -> dict[str, float]:
    score = line.score
    values = dict(zip(("per_hour", "low", "high"), astuple(score.per_hour), strict=True))
    values["accept_rate"] = score.accept_rate
    values.update(zip(("gain", "gain_low", "gain_high"), astuple(score.gain_per_hour), strict=True))
    if line.threshold_per_hour is not None:
        values["threshold_per_hour"] = line.threshold_per_hour[-1]
    return {name: _rounded(value) for name, value in values.items()}


def _rounded(value: float) -> float:
    return float(f"{value:.9g}")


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
