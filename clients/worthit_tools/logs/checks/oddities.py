"""What looks odd in a log that was read, each said in a note."""

import numpy as np

from worthit_tools.logs.checks.evidence import grows_with
from worthit_tools.logs.columns.layout import Layout
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.log import Log, cite_lines
from worthit_tools.logs.parse.values import outcomes
from worthit_tools.logs.parse.values.dates import DAY_S
from worthit_tools.logs.text import as_argument, counted, listed

FEWEST_TO_JUDGE = 8


def note_oddities(log: Log, layout: Layout, hints: Hints) -> None:
    notes = (
        _losses(log, layout),
        _rate_or_whole(log, layout, hints),
        _unpaid_rows(log),
        _unfinished(log, layout),
        _several_agents(log, layout, hints),
        _more_than_fit(log, hints),
        _timeless(log),
        _repeats(log),
    )
    log.account.notes += filter(None, notes)


def _losses(log: Log, layout: Layout) -> str | None:
    if not log.reward.any():
        return f"The pay, {layout.pay}, is zero or empty on every row; --reward names another."
    losses = log.line[log.reward < 0]
    return f"The pay is negative on {cite_lines(losses)}." if len(losses) else None


def _rate_or_whole(log: Log, layout: Layout, hints: Hints) -> str | None:
    if len(layout.pay.terms[0]) > 1 or len(log) < FEWEST_TO_JUDGE:
        return None
    if hints.reward_per and grows_with(log.reward / log.duration_s, log.duration_s):
        return (
            f"{layout.pay.first} is larger for longer tasks, as a task's whole pay is. If it is "
            "that, leave out --reward-per."
        )
    is_by_the_day = np.median(log.duration_s) >= DAY_S and log.distance is None
    if hints.reward_per or not is_by_the_day or not np.ptp(log.duration_s):
        return None
    if grows_with(log.reward, log.duration_s):
        return None
    return (
        "Long tasks pay hardly more than short ones here. If the pay is a price for each night or "
        "day, give --reward-per d."
    )


def _unpaid_rows(log: Log) -> str | None:
    lines = log.account.skipped.get("blank_reward", [])
    if 3 * len(lines) < len(log) or len(lines) < 2:
        return None
    return (
        "Many rows have a duration but no pay, and count as neither work nor waiting. If they log "
        "the waiting, name them with --wait COLUMN=VALUE."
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
    if hints.slots > 1 or log.starts_at is not None or (count := log.agents) < 2:
        return None
    return (
        f"{layout.agent} names {count:,} agents. Each figure is for one of them, in the market "
        "that they share. --where picks one, and --slots treats them as one fleet."
    )


def _more_than_fit(log: Log, hints: Hints) -> str | None:
    if log.starts_at is None:
        return None
    starts, ends = (np.sort(t.round(3)) for t in (log.starts_at, log.starts_at + log.duration_s))
    most = int((np.arange(1, len(log) + 1) - ends.searchsorted(starts, "right")).max())
    if most <= hints.slots:
        return None
    return (
        f"Up to {most:,} of these bookings run at once. With {counted(hints.slots, 'slot')}, "
        "not all of them fit; --slots gives the number."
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
