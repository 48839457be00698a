"""What looks odd in a log that was read, each said in a note."""

import numpy as np

from worthit_tools.logs.columns.contents import amounts
from worthit_tools.logs.columns.layout import Layout
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.log import Log, cite_lines
from worthit_tools.logs.parse.values import outcomes
from worthit_tools.logs.parse.values.dates import DAY_S
from worthit_tools.logs.text import as_argument, counted, listed
from worthit_tools.logs.vocabulary import Role, fit

FEWEST_TO_JUDGE = 8
# Pay that grows as a lower power of the duration than this hardly depends on it.
FLAT_POWER = 0.25


def note_oddities(log: Log, layout: Layout, hints: Hints) -> None:
    notes = (
        _losses(log, layout),
        None if hints.reward_per or len(layout.pay.terms[0]) > 1 else _pay_like_a_rate(log),
        _unpaid_rows(log, layout),
        _other_lengths(layout, hints),
        _unfinished(log, layout),
        _several_agents(log, layout, hints),
        _timeless(log),
        _repeats(log),
    )
    log.account.notes += filter(None, notes)


def _losses(log: Log, layout: Layout) -> str | None:
    if not log.reward.any():
        return f"The pay, {layout.pay}, is zero or empty on every row; --reward names another."
    losses = log.line[log.reward < 0]
    return f"The pay is negative on {cite_lines(losses)}." if len(losses) else None


def _pay_like_a_rate(log: Log) -> str | None:
    paid = log.reward > 0
    lengths_s = log.duration_s[paid]
    if paid.sum() < FEWEST_TO_JUDGE or np.median(lengths_s) < DAY_S or not np.ptp(lengths_s):
        return None
    if np.polyfit(np.log(lengths_s), np.log(log.reward[paid]), 1)[0] >= FLAT_POWER:
        return None
    return (
        "Long tasks pay hardly more than short ones here. If the pay is a price for each night or "
        "day, give --reward-per d."
    )


def _unpaid_rows(log: Log, layout: Layout) -> str | None:
    lines = log.account.skipped.get("blank_reward", [])
    unpaid = np.isin(layout.table.lines, lines)
    for other in layout.pay.others if lines else []:
        if fit(other.name, Role.REWARD) and (count := (amounts(other.take(unpaid)) > 0).sum()):
            return (
                f"Of the rows with no pay, {count:,} have an amount in {other}; "
                "--reward can name that instead."
            )
    if 3 * len(lines) < len(log) or len(lines) < 2:
        return None
    return (
        "Many rows have a duration but no pay, and count as neither work nor waiting. If they log "
        "the waiting, name them with --wait COLUMN=VALUE."
    )


def _other_lengths(layout: Layout, hints: Hints) -> str | None:
    if hints.duration or not layout.other_lengths:
        return None
    together = "+".join(column.name for column in (*layout.duration, *layout.other_lengths))
    return (
        f"The time in {listed(column.name for column in layout.other_lengths)} is not counted. If "
        f"it is part of each task, give --duration {as_argument(together)}."
    )


def _unfinished(log: Log, layout: Layout) -> str | None:
    """They took their time, and some are paid, so only the user can tell if they count."""
    for status in layout.verdicts.cancelled:
        failed = status.take(status.matches(outcomes.UNFINISHED))
        failed = failed.take(np.isin(failed.lines, log.line))
        if len(failed.lines):
            condition = as_argument(f"{status.name}!={failed.distinct[0][0]}")
            return (
                f"{status} is {listed(failed.distinct[0][:3])} on {cite_lines(failed.lines)}. Such "
                f"tasks are kept; --where {condition} leaves them out."
            )
    return None


def _several_agents(log: Log, layout: Layout, hints: Hints) -> str | None:
    if hints.slots > 1 or (count := log.agents) < 2:
        return None
    return (
        f"{layout.agent} names {count:,} agents. Each figure is for one of them, in the market "
        "that they share. --where picks one, and --slots treats them as one fleet."
    )


def _timeless(log: Log) -> str | None:
    if log.at is None or not len(lines := log.line[np.isnan(log.at)]):
        return None
    return f"No time can be read on {cite_lines(lines)}; the file's order is kept there."


def _repeats(log: Log) -> str | None:
    if log.at is None or log.time_of_day_s is None:
        return None
    facts = [log.at, log.duration_s, log.reward, *([log.agent.codes] if log.agent else [])]
    if not len(lines := log.line[1:][(np.diff(facts) == 0).all(axis=0)]):
        return None
    return (
        f"{counted(len(lines), 'task')} with the time, duration and pay of the one before stayed "
        f"in: {cite_lines(lines)}."
    )
