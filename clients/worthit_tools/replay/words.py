"""A replay in plain words. The terminal and the report both say these."""

import math
from dataclasses import dataclass

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.log import Log, cite_lines
from worthit_tools.logs.text import amount, counted, length
from worthit_tools.replay.market import Source
from worthit_tools.replay.run import ACCEPT_ALL, ACTUAL, HINDSIGHT, Replay, Result
from worthit_tools.replay.scores import Estimate

SMALLEST_GAIN = 0.01
FEWEST_TASKS = 30

_LABELS = {
    "auto": "worthit (auto)",
    ACCEPT_ALL: "Take everything",
    ACTUAL: "What you really did",
    HINDSIGHT: "Best threshold, in hindsight",
}
_SKIP_REASONS = {
    "blank_duration": "no duration",
    "zero_duration": "a duration of zero",
    "negative_duration": "an end before its start",
    "unreadable_duration": "a duration that cannot be read",
    "blank_reward": "no pay",
    "unreadable_reward": "pay that cannot be read",
    "declined_without_pay": "a declined offer of unknown pay",
    "cancelled": "a cancelled task",
    "out_of_range": "an impossibly large value",
    "misaligned": "cells that do not match the columns",
    "wild": "a wild value",
    "job_step": "a step of a job that has its own row",
    "break": "a break",
    "waiting": "waiting",
}


@dataclass(frozen=True)
class Row:
    """One line of the comparison, ready to show."""

    label: str
    per_hour: str
    interval: str
    gain: str
    accepted: str


def money(log: Log, amount: float) -> str:
    decimals = 2 if abs(amount) >= 0.1 or not amount else 2 - math.floor(math.log10(abs(amount)))
    return f"{'-' if amount < 0 else ''}{log.currency}{abs(amount):,.{min(decimals, 8)}f}"


def pace(result: Result) -> str:
    per_hour = result.rate.per_hour
    return f"{amount(per_hour, 'offer')} per idle hour"


def mean_wait(result: Result) -> str:
    return length(HOUR_S / result.rate.per_hour)


def overview(log: Log) -> str:
    worked, paid = length(log.duration_s.sum()), money(log, log.reward.sum())
    return f"{counted(len(log), 'task')}, {worked} in all, worth {paid}."


def choosiness_pays(result: Result) -> bool:
    baseline = abs(result.lines[ACCEPT_ALL].score.per_hour.value)
    return result.lines[HINDSIGHT].score.gain_per_hour.value > SMALLEST_GAIN * baseline


def advice(log: Log, result: Result) -> str:
    best = result.lines[HINDSIGHT].score
    threshold = money(log, result.best_threshold_per_hour)
    everything = money(log, result.lines[ACCEPT_ALL].score.per_hour.value)
    if not best.accept_rate:
        return "No task in this log pays anything, so none is worth its time."
    if not choosiness_pays(result):
        return (
            f"Being choosy gains almost nothing: take every task. That earns {everything} an hour, "
            f"and the best threshold, even in hindsight, earns {threshold}."
        )
    usual_s = round_lengths_s(log)[1]
    floor = money(log, result.best_threshold_per_hour * usual_s / HOUR_S)
    gain = _gain(log, result, best.gain_per_hour.value)
    return (
        f"Take a task only if it pays at least {threshold} an hour: {floor} for {length(usual_s)}. "
        f"You would have taken {_share(best.accept_rate)} of these tasks and, waits included, "
        f"earned {threshold} an hour instead of {everything} ({gain}).{_doubt(log, result)}"
    )


def learner_verdict(log: Log, result: Result) -> str | None:
    """How the first policy that was played fared."""
    name, line = next(iter(result.lines.items()))
    if name in ("fixed", ACCEPT_ALL):
        return None
    gain = line.score.gain_per_hour
    if gain.low <= 0 <= gain.high:
        against = "which cannot be told from taking everything"
    else:
        low, high = (_gain(log, result, end) for end in (gain.low, gain.high))
        against = f"{_gain(log, result, gain.value)} on taking everything (likely {low} to {high})"
    earned = money(log, line.score.per_hour.value)
    return (
        f"Starting from nothing and learning as it went, {label(log, result, name)} earned "
        f"{earned} an hour, {against}."
    )


def label(log: Log, result: Result, name: str) -> str:
    if name == "fixed" and result.rule:
        threshold = result.rule.settings.policy.model_dump()["threshold_per_hour"]
        return f"Hand-set {money(log, threshold)} an hour"
    return _LABELS.get(name, f"worthit ({name})")


def comparison(log: Log, result: Result) -> list[Row]:
    return [
        Row(
            label(log, result, name),
            money(log, line.score.per_hour.value),
            _interval(log, line.score.per_hour),
            "" if name == ACCEPT_ALL else _gain(log, result, line.score.gain_per_hour.value),
            _share(line.score.accept_rate),
        )
        for name, line in result.lines.items()
    ]


def rate_grounds(replay: Replay) -> str:
    result = replay.results[0]
    if result.rate.source is Source.FLAG:
        return "The offer rate is the one given with --offers-per-hour."
    if (waits := result.rate.waits) is None:
        return (
            f"The file cannot tell how often offers come: {replay.log.waits}. So here are three "
            "markets; read the one with your usual wait, or give --offers-per-hour."
        )
    known = counted(int(np.isfinite(waits.seconds).sum()), "wait")
    if waits.break_s is None:
        return f"The offer rate comes from {known} in {replay.log.account.columns['wait']}."
    return (
        f"The offer rate comes from {known} between one task's end and the next one's start. "
        f"A gap of more than {length(waits.break_s)} counts as a break."
    )


def caveats(replay: Replay) -> list[str]:
    log, rule = replay.log, replay.results[0].rule
    said = []
    if len(log) < FEWEST_TASKS:
        said.append(f"With only {counted(len(log), 'task')}, every figure and range is rough.")
    if log.taken is None:
        said.append(
            "A log of accepted tasks leaves out the offers that were declined, so the real market "
            "has more offers, and poorer ones. Taking everything here is what was really done."
        )
    if replay.options.hide_pay:
        said.append(
            "Pay was hidden: a policy learned it only for the tasks it took. Hindsight sees all "
            "pay, so no policy can be expected to reach it."
        )
    elif log.quote is None:
        said.append(
            "Each offer is taken to show its true pay and duration. If yours do not show the pay, "
            "add --hide-pay."
        )
    if rule and rule.starts_after:
        said.append(
            f"The hand-set rule takes the first {counted(rule.starts_after, 'task')} and then asks "
            "for what they earned per hour. --threshold tries your own."
        )
    said.append("Fuel, the drive to a task and perks for a high acceptance rate are not counted.")
    return said


def skips(log: Log) -> list[str]:
    return [
        f"Skipped {counted(len(lines), 'row')} with {_SKIP_REASONS[reason]}: {cite_lines(lines)}."
        for reason, lines in log.account.skipped.items()
    ]


def round_lengths_s(log: Log) -> list[float]:
    """A short, a usual and a long task of this log, and a very long one, as round numbers."""
    lengths_s = []
    for seconds in np.percentile(log.duration_s, [15, 50, 85, 97]).tolist():
        unit_s = HOUR_S if seconds >= 2 * HOUR_S else 60 if seconds >= 60 else 1
        units = seconds / unit_s
        lengths_s.append(unit_s * (5 * round(units / 5) if units >= 4 else float(f"{units:.1g}")))
    return lengths_s


def _doubt(log: Log, result: Result) -> str:
    shortfall = result.best_threshold_per_hour * log.duration_s / HOUR_S - log.reward
    if 2 * shortfall.max() > shortfall[shortfall > 0].sum():
        return f" Most of that gain comes from one task, on line {log.line[shortfall.argmax()]}."
    if result.lines[HINDSIGHT].score.gain_per_hour.low <= 0:
        return " The log is too short to be sure of that gain."
    return ""


def _share(rate: float) -> str:
    return f"{min(rate, 0.999):.1%}" if 0.99 < rate < 1 else f"{rate:.0%}"


def _interval(log: Log, estimate: Estimate) -> str:
    return f"{money(log, estimate.low)} to {money(log, estimate.high)}"


def _gain(log: Log, result: Result, per_hour: float) -> str:
    baseline = result.lines[ACCEPT_ALL].score.per_hour.value
    if baseline <= 0:
        return f"{'+' * (per_hour >= 0)}{money(log, per_hour)}"
    return f"{per_hour / baseline:+z.1%}"
