"""A replay in plain words. The terminal and the report both say these."""

import math
from dataclasses import dataclass

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.log import Log, cite_lines
from worthit_tools.logs.text import amount, counted, length, time_unit
from worthit_tools.replay.doubts.few_rows import SMALLEST_GAIN, FewRows
from worthit_tools.replay.market import Source
from worthit_tools.replay.run import ACCEPT_ALL, ACTUAL, HINDSIGHT, Replay, Result
from worthit_tools.replay.scores import Score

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
    offers, slots = amount(result.rate.per_hour, "offer"), result.stream.slots
    return f"{offers} per idle hour" if slots == 1 else f"{offers} an hour, for {slots:,} slots"


def mean_wait(result: Result) -> str:
    return length(HOUR_S / result.rate.per_hour)


def heading(log: Log, result: Result) -> str:
    wait = "a wait of" if result.stream.slots == 1 else "one every"
    each = ", for each agent" * (log.agents > 1 and result.stream.slots == 1)
    return f"At {pace(result)}{each} ({wait} {mean_wait(result)})"


def overview(log: Log) -> str:
    worked_s, paid = log.busy_s.sum(), log.reward.sum()
    whose = f" of {log.agents:,} agents" * (log.agents > 1)
    return (
        f"{counted(len(log), 'task')}{whose}, {length(worked_s)} in all, worth {money(log, paid)}: "
        f"{money(log, paid / worked_s * HOUR_S)} an hour, without the waits."
    )


def choosiness_pays(result: Result) -> bool:
    """Not so if it only does on a few rows."""
    baseline = abs(result.lines[ACCEPT_ALL].score.per_hour.value)
    gains = result.lines[HINDSIGHT].score.gain_per_hour.value > SMALLEST_GAIN * baseline
    return gains and (result.few_rows is None or result.few_rows.still_gains)


def advice(log: Log, result: Result) -> str:
    if (log.reward <= 0).all():
        return "No task in this log pays anything, so none is worth its time."
    few = result.few_rows
    if not choosiness_pays(result):
        return _only_on_a_few(log, result, few) if few else _take_all(log, result)
    if few:
        return f"{_ask_for_more(log, result)} But that {_rests_on(log, few)}"
    is_unsure = result.lines[HINDSIGHT].score.gain_per_hour.low <= 0
    return _ask_for_more(log, result) + " The log is too short to be sure of that gain." * is_unsure


def unseen_offers(replay: Replay, result: Result) -> str | None:
    """It stands beside the advice, since a log of accepted tasks alone makes that too lenient."""
    log = replay.log
    if unseen := result.unseen_offers:
        low, high = money(log, unseen.threshold_low), money(log, unseen.threshold_high)
        accepted = f"With {_share(unseen.acceptance_rate)} of offers accepted"
        if low == high:
            return f"{accepted}, those that the log leaves out do not move the threshold."
        idle = "per idle hour" if result.stream.slots == 1 else "an hour"
        return (
            f"{accepted}, out of {amount(unseen.offers_per_hour, 'offer')} {idle}, the best "
            f"threshold is between {low} and {high} an hour: {low} if none of the declined offers "
            f"was worth taking, {high} if they were as good as the tasks in the log."
        )
    if log.taken is not None or result is not replay.results[0]:
        return None
    return (
        "A log of accepted tasks leaves out the offers that were declined, which can be most of "
        "them. Offers then come sooner than it shows, and a higher threshold may pay. Give "
        "--acceptance-rate for a range."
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
        value, low, high = (_gain(log, result, each) for each in (gain.value, gain.low, gain.high))
        against = f"{value} on taking everything (likely {low} to {high})"
    earned = money(log, line.score.per_hour.value)
    return (
        f"Starting from nothing and learning as it went, {label(log, result, name)} earned "
        f"{earned} an hour, {against}."
    )


def label(log: Log, result: Result, name: str) -> str:
    if name == "fixed" and result.rule:
        threshold = result.rule.settings.policy.model_dump()["threshold_per_hour"]
        return f"Hand-set {money(log, threshold)} an hour"
    if result.stream.slots > 1 and name == ACCEPT_ALL:
        return "Take everything that fits"
    if result.stream.slots > 1 and name == HINDSIGHT:
        return "Best fixed threshold, in hindsight"
    return _LABELS.get(name, f"worthit ({name})")


def comparison(log: Log, result: Result) -> list[Row]:
    baseline = result.lines[ACCEPT_ALL].score.per_hour.value
    return [
        row_of(log, label(log, result, name), line.score, None if name == ACCEPT_ALL else baseline)
        for name, line in result.lines.items()
    ]


def row_of(log: Log, name: str, score: Score, baseline: float | None) -> Row:
    return Row(
        name,
        money(log, score.per_hour.value),
        f"{money(log, score.per_hour.low)} to {money(log, score.per_hour.high)}",
        "" if baseline is None else gain_over(log, score.gain_per_hour.value, baseline),
        _share(score.accept_rate),
    )


def gain_over(log: Log, per_hour: float, baseline: float) -> str:
    if baseline <= 0:
        return f"{'+' * (per_hour >= 0)}{money(log, per_hour)}"
    return f"{per_hour / baseline:+z.1%}"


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
    between = "end" if result.stream.slots == 1 else "start"
    slow = (waits.seconds > waits.break_s).any()
    return (
        f"The offer rate comes from {known} between one task's {between} and the next one's start. "
        f"A gap of more than {length(waits.break_s)} counts as a break"
        f"{', except in places where waits are often that long' * bool(slow)}."
    )


def caveats(replay: Replay) -> list[str]:
    log, rule = replay.log, replay.results[0].rule
    said = []
    if len(log) < FEWEST_TASKS:
        said.append(f"With only {counted(len(log), 'task')}, every figure and range is rough.")
    if replay.options.slots > 1:
        said.append(
            "Pay per hour is the whole fleet's. Any free slot is taken to be able to do any task, "
            "wherever it is, and an offer that finds none is lost."
        )
    elif log.taken is None and replay.results[0].rate.waits:
        said.append("Taking everything here is what was really done.")
    if any(each.wait_s for each in (*replay.when_where.hours, *replay.when_where.places)):
        said.append(
            "A wait that ended with going home is not in the log, so quiet hours and places look "
            "better than they are. A wait holds any drive to where the next task began."
        )
    if log.unshared_s is not None:
        said.append(
            "A stacked order is charged an even share of the minutes that it shares. Declining it "
            "alone may free less time than that."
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
    drive = "" if log.has_approach else ", the drive to a task"
    said.append(f"Fuel{drive} and perks for a high acceptance rate are not counted.")
    return said


def skips(log: Log) -> list[str]:
    return [
        f"Skipped {counted(len(lines), 'row')} with {_SKIP_REASONS[reason]}: {cite_lines(lines)}."
        for reason, lines in log.account.skipped.items()
    ]


def round_lengths_s(log: Log) -> list[float]:
    """A short, a usual and a long task of this log, and a very long one, as round numbers."""
    lengths_s = []
    for seconds in np.percentile(log.busy_s, [15, 50, 85, 97]).tolist():
        unit_s = time_unit(seconds)[1]
        units = seconds / unit_s
        lengths_s.append(unit_s * (5 * round(units / 5) if units >= 4 else float(f"{units:.1g}")))
    return lengths_s


def _take_all(log: Log, result: Result) -> str:
    everything, best = (result.lines[name].score.per_hour.value for name in (ACCEPT_ALL, HINDSIGHT))
    if result.stream.slots > 1:
        return (
            "Being choosy gains almost nothing: take every task that finds a free slot. That earns "
            f"{money(log, everything)} an hour, and the best threshold {money(log, best)}."
        )
    which = "every task" if log.taken is not None else "every task like these"
    return (
        f"Being choosy gains almost nothing: take {which}. That earns {money(log, everything)} an "
        f"hour, waits included, and the best threshold, even in hindsight, {money(log, best)}."
    )


def _ask_for_more(log: Log, result: Result) -> str:
    best, threshold = result.lines[HINDSIGHT].score, result.best_threshold_per_hour
    everything = money(log, result.lines[ACCEPT_ALL].score.per_hour.value)
    usual_s = round_lengths_s(log)[1]
    who = "The fleet" if result.stream.slots > 1 else "An agent" if log.agents > 1 else "You"
    return (
        f"Take a task only if it pays at least {money(log, threshold)} an hour: "
        f"{money(log, threshold * usual_s / HOUR_S)} for {length(usual_s)}. {who} would have taken "
        f"{_share(best.accept_rate)} of these tasks and, waits included, earned "
        f"{money(log, best.per_hour.value)} an hour instead of {everything} "
        f"({_gain(log, result, best.gain_per_hour.value)})."
    )


def _only_on_a_few(log: Log, result: Result, few: FewRows) -> str:
    threshold = money(log, result.best_threshold_per_hour)
    gain = _gain(log, result, result.lines[HINDSIGHT].score.gain_per_hour.value)
    everything = money(log, result.lines[ACCEPT_ALL].score.per_hour.value)
    lead = "A few rows hide the gain" if few.still_gains else "Being choosy gains almost nothing"
    return (
        f"{lead}. As the log stands, a threshold of {threshold} an hour gains {gain} on "
        f"{everything}, but that {_rests_on(log, few)}"
    )


def _rests_on(log: Log, few: FewRows) -> str:
    one = len(few.lines) == 1
    tasks = "one task" if one else f"only {len(few.lines):,} of the {len(log):,} tasks"
    them = "it" if one else "them"
    threshold, everything = money(log, few.best_threshold_per_hour), few.accept_all_per_hour
    check = f"--drop-wild leaves {them} out" if few.are_wild else f"Check {them} for slips"
    return (
        f"rests on {tasks}, on {cite_lines(few.lines)}. Without {them}, a threshold of {threshold} "
        f"gains {gain_over(log, few.per_hour - everything, everything)} on "
        f"{money(log, everything)}. {check}."
    )


def _share(rate: float) -> str:
    return f"{min(rate, 0.999):.1%}" if 0.99 < rate < 1 else f"{rate:.0%}"


def _gain(log: Log, result: Result, per_hour: float) -> str:
    return gain_over(log, per_hour, result.lines[ACCEPT_ALL].score.per_hour.value)
