"""What follows the headline, in plain words. The terminal and the report both say these."""

from dataclasses import dataclass

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.log import Log, cite_lines
from worthit_tools.logs.text import amount, counted, length, printable
from worthit_tools.replay.costs import Costs
from worthit_tools.replay.market import Source
from worthit_tools.replay.payers import Payer
from worthit_tools.replay.run import ACCEPT_ALL, ACTUAL, HINDSIGHT, Replay, Result
from worthit_tools.replay.scores import Score
from worthit_tools.replay.streams import has_all_its_rivals, scored_bookings
from worthit_tools.replay.units import basis, distance_unit, gain_over, money, share

LONGEST_NAME = 28

_LABELS = {
    "auto": "worthit (auto)",
    ACCEPT_ALL: "Take everything",
    ACTUAL: "What you really did",
    HINDSIGHT: "The most possible, in hindsight",
}
_SKIP_REASONS = {
    "blank_duration": "no duration",
    "blank_start": "no start",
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


@dataclass(frozen=True)
class PayerTable:
    title: str
    key: str
    columns: list[str]
    rows: list[list[str]]


def pace(result: Result) -> str:
    offers, slots = amount(result.rate.per_hour, "offer"), counted(result.stream.slots, "slot")
    return (
        f"{offers} an hour, for {slots}"
        if result.stream.keeps_coming
        else f"{offers} per idle hour"
    )


def mean_wait(result: Result) -> str:
    return length(HOUR_S / result.rate.per_hour)


def heading(log: Log, result: Result) -> str:
    wait = "one every" if result.stream.keeps_coming else "a wait of"
    each = ", for each agent" * (log.agents > 1 and not result.stream.keeps_coming)
    return f"At {pace(result)}{each} ({wait} {mean_wait(result)})"


def overview(log: Log, costs: Costs) -> str:
    worked_s, paid, kept = log.busy_s.sum(), log.reward.sum(), costs.taken_off(log.reward).sum()
    whose = f" of {log.agents:,} agents" * (log.agents > 1)
    after = f", or {money(log, kept)}{basis(costs)}" * costs.are_counted
    return (
        f"{counted(len(log), 'task')}{whose}, {length(worked_s)} in all, worth {money(log, paid)}"
        f"{after}: {money(log, kept / worked_s * HOUR_S)} an hour, without the waits."
    )


def unseen_offers(replay: Replay, result: Result) -> str | None:
    """A log of accepted tasks alone makes the advice too lenient."""
    log = replay.log
    if log.starts_at is not None:
        return None
    if unseen := result.unseen_offers:
        low, high = money(log, unseen.threshold_low), money(log, unseen.threshold_high)
        accepted = f"With {share(unseen.acceptance_rate)} of offers accepted"
        if low == high:
            return f"{accepted}, those that the log leaves out do not move the threshold."
        idle = "per idle hour" if result.stream.slots == 1 else "an hour"
        return (
            f"{accepted}, out of {amount(unseen.offers_per_hour, 'offer')} {idle}, the best "
            f"threshold is between {low} and {high} an hour{basis(replay.costs)}: {low} if none of "
            f"the declined offers was worth taking, {high} if they were as good as the tasks in "
            "the log."
        )
    if log.taken is not None or result is not replay.main:
        return None
    return (
        "A log of accepted tasks leaves out the offers that were declined, which can be most of "
        "them. Offers then come sooner than it shows, and a higher threshold may pay. Give "
        "--acceptance-rate for a range."
    )


def learner_verdict(replay: Replay, result: Result) -> str | None:
    """How the first policy that was played fared."""
    log = replay.log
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
        f"{earned} an hour{basis(replay.costs)}, {against}."
    )


def label(log: Log, result: Result, name: str) -> str:
    if name == "fixed" and result.hand_set:
        threshold = result.hand_set.settings.policy.model_dump()["threshold_per_hour"]
        return f"Hand-set {money(log, threshold)} an hour"
    if result.stream.keeps_coming and name == ACCEPT_ALL:
        return "Take everything that fits"
    if result.stream.keeps_coming and name == HINDSIGHT:
        return "Best fixed threshold, in hindsight"
    return _LABELS.get(name, f"worthit ({name})")


def comparison(log: Log, result: Result) -> list[Row]:
    rows = []
    if rule := result.rule:
        rest = ", wild rows left out" * (len(rule.expected.reward) < len(log))
        rows.append(row_of(log, f"The threshold{rest}", rule.score, rule.accept_all_per_hour))
        if best := result.distance_rule:
            name = f"Best rule per {distance_unit(log)}{rest}"
            rows.append(row_of(log, name, best.score, rule.accept_all_per_hour))
    baseline = result.lines[ACCEPT_ALL].score.per_hour.value
    return rows + [
        row_of(log, label(log, result, name), line.score, None if name == ACCEPT_ALL else baseline)
        for name, line in result.lines.items()
    ]


def payer_tables(replay: Replay) -> list[PayerTable]:
    def row(payer: Payer) -> list[str]:
        earned, per_hour = (money(replay.log, each) for each in (payer.earned, payer.pay_per_hour))
        ends = [money(replay.log, end) for end in (payer.low, payer.high) if end is not None]
        tasks, paid_enough = f"{payer.tasks:,}", share(payer.paid_enough)
        return [short(payer.name), tasks, earned, per_hour, " to ".join(ends), paid_enough]

    titles = ["Tasks", "Earned", "Per task hour", "95% range", "Paid enough"]
    pay = basis(replay.costs) or " as in the file"
    key = f"Pay is{pay}, without the waits. Enough is what the threshold asks."
    return [
        PayerTable(f"By {subject}", key, [subject.title(), *titles], list(map(row, payers)))
        for subject, payers in (("app", replay.by_platform), ("shop", replay.by_shop))
        if payers
    ]


def short(name: str) -> str:
    shown = printable(name)
    return shown if len(shown) <= LONGEST_NAME else f"{shown[: LONGEST_NAME - 1]}…"


def row_of(log: Log, name: str, score: Score, baseline: float | None) -> Row:
    return Row(
        name,
        money(log, score.per_hour.value),
        f"{money(log, score.per_hour.low)} to {money(log, score.per_hour.high)}",
        "" if baseline is None else gain_over(log, score.gain_per_hour.value, baseline),
        share(score.accept_rate),
    )


def rate_grounds(replay: Replay) -> str:
    result = replay.results[0]
    if result.rate.source is Source.FLAG:
        return "The offer rate is the one given with --offers-per-hour."
    if (waits := result.rate.waits) is None:
        return (
            f"The file cannot tell how often offers come: {replay.log.waits}. So three "
            "markets were tried."
        )
    known = counted(int(np.isfinite(waits.seconds).sum()), "wait")
    if booked := replay.log.account.columns.get("booked"):
        return f"Each request comes at its time in {booked}, and is put to the calendar."
    if waits.break_s is None:
        return f"The offer rate comes from {known} in {replay.log.account.columns['wait']}."
    between = "end" if result.stream.slots == 1 else "start"
    slow = (waits.seconds > waits.break_s).any()
    return (
        f"The offer rate comes from {known} between one task's {between} and the next one's start. "
        f"A gap of more than {length(waits.break_s)} counts as a break"
        f"{', except in places where waits are often that long' * bool(slow)}."
    )


def _of_a_calendar(log: Log) -> list[str]:
    said = [
        "Pay per hour is that of all slots, over the time in which the bookings came. A request is "
        "lost unless a slot is free for all of its time, and the calendar starts empty. A log of "
        "only the bookings that were taken shows too little demand."
    ]
    if later := int((~has_all_its_rivals(log)).sum()):
        scored = "not scored"
        if scored_bookings(log).all():
            scored = "scored for lack of others, which flatters taking everything"
        said.append(
            "The log lacks the requests that are still to come for the days after its last one. "
            f"The bookings for those days ({later:,}) are {scored}."
        )
    return said


def caveats(replay: Replay) -> list[str]:
    log, hand_set = replay.log, replay.main.hand_set
    said = []
    if log.starts_at is not None:
        said += _of_a_calendar(log)
    elif replay.options.slots > 1:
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
    if hand_set and hand_set.starts_after:
        said.append(
            f"The hand-set rule takes the first {counted(hand_set.starts_after, 'task')} and then "
            "asks for what they earned per hour. --threshold tries your own."
        )
    if replay.main.rule:
        said.append(
            "The threshold and any rule by distance see only what an offer shows, and each fifth "
            "of the log was decided by the rule that the rest gave. Hindsight also knows each tip "
            "and delay, so nobody can count on earning as much."
        )
    return said + _cost_caveats(log, replay.costs)


def _cost_caveats(log: Log, costs: Costs) -> list[str]:
    said = []
    if costs.are_counted:
        said.append("Every threshold here is after costs, a hand-set one too, as in the service.")
    if costs.per_distance:
        rate = f"{money(log, costs.per_distance)} a {distance_unit(log)}"
        said.append(f"Driving costs {rate}, over the distance in the file and no other.")
        if log.distance is not None and len(lines := log.line[np.isnan(log.distance)]):
            said.append(
                f"There is no distance on {cite_lines(lines)}, so the log's mean speed gives one."
            )
    missing = ["the drive to a task"] * (not log.has_approach)
    missing += ["fuel"] * (costs.per_distance is None)
    return [*said, f"Not counted: {', '.join([*missing, 'perks for a high acceptance rate'])}."]


def skips(log: Log) -> list[str]:
    return [
        f"Skipped {counted(len(lines), 'row')} with {_SKIP_REASONS[reason]}: {cite_lines(lines)}."
        for reason, lines in log.account.skipped.items()
    ]


def _gain(log: Log, result: Result, per_hour: float) -> str:
    return gain_over(log, per_hour, result.lines[ACCEPT_ALL].score.per_hour.value)
