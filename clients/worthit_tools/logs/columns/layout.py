"""Gives each role its columns: by the flags, or else by a fitting name over fitting content."""

from dataclasses import dataclass, replace

import numpy as np

from worthit_tools.errors import UserError
from worthit_tools.logs.columns.bookings import choose_booked, is_booked_ahead
from worthit_tools.logs.columns.contents import (
    amounts,
    holds_durations,
    holds_lengths,
    holds_money,
)
from worthit_tools.logs.columns.costs import CostColumns, choose_costs
from worthit_tools.logs.columns.durations import choose_durations, other_lengths
from worthit_tools.logs.columns.free import FreeColumns
from worthit_tools.logs.columns.moments import When, choose_earlier, choose_local, choose_moments
from worthit_tools.logs.columns.pay import PayColumns, choose_pay
from worthit_tools.logs.columns.places import choose_place
from worthit_tools.logs.columns.sums import Sums
from worthit_tools.logs.columns.verdicts import Verdicts, choose_verdicts
from worthit_tools.logs.hints import NO_COLUMN, Hints
from worthit_tools.logs.table import SAMPLE_SIZE, Column, Table, mostly
from worthit_tools.logs.text import listed
from worthit_tools.logs.vocabulary import FEATURE_PREFIX, TASK_WORDS, Role, fit, words_of


@dataclass(frozen=True, kw_only=True)
class Layout:
    table: Table
    pay: PayColumns
    costs: CostColumns
    duration: list[Column]
    """These are added up. Without any, the duration is end minus start."""
    other_lengths: list[Column]
    """Columns of time that no role explains, and that may add to each task or hold it."""
    expected_duration: Column | None
    approach: Column | None
    start: When | None
    end: When | None
    earlier: Column | None
    """A time before the start, such as that of the request."""
    booked: Column | None
    """When the task was agreed, in a log of work that is booked ahead."""
    local_start: Column | None
    quote: Column | None
    distance: Column | None
    wait: Column | None
    agent: Column | None
    platform: Column | None
    shop: Column | None
    place: list[Column]
    destination: list[Column]
    verdicts: Verdicts
    currency: Column | None
    features: list[Column]


def find_layout(table: Table, hints: Hints) -> Layout:
    free = FreeColumns(table, hints)
    sums = Sums(table)
    pay = choose_pay(free, sums, hints)
    duration = choose_durations(free, hints)
    others = [free.take(column) for column in other_lengths(free)]
    booked, start = choose_booked(free, hints)
    start, end = choose_moments(free, hints, has_duration=bool(duration), start=start)
    if booked and not is_booked_ahead(booked, start, hints):
        return find_layout(table, replace(hints, booked=NO_COLUMN))
    expected = free.best(Role.EXPECTED_DURATION, holds_durations)
    if not (duration or (start and end)):
        likely = [column for column in others if not fit(column.name, Role.ONLINE)] or others
        if len(likely) == 1:
            duration, others = likely, [column for column in others if column not in likely]
        elif expected:
            duration, expected = [expected], None
        elif others:
            names = listed(column.name for column in others)
            raise UserError(
                f"several columns could be the duration: {names}. Choose with --duration"
            )
        else:
            raise UserError(
                "found no task duration: no column holds one, and there is no pair of start and "
                "end times. A waiting time is not one. Name the column with --duration, or the "
                f"pair with --time and --end. {table.describe()}"
            )
    features = [table.named(name, "--feature") for name in hints.features]
    return Layout(
        table=table,
        pay=pay,
        costs=choose_costs(free, pay, sums, hints),
        duration=duration,
        expected_duration=expected,
        approach=free.best(Role.APPROACH, holds_durations),
        start=start,
        end=end,
        earlier=None if booked else choose_earlier(free, start),
        booked=booked,
        local_start=choose_local(free, start),
        quote=free.asked(hints.quote, "--quote") or free.best(Role.QUOTE, holds_money),
        distance=free.asked(hints.distance, "--distance")
        or free.best(Role.DISTANCE, holds_lengths),
        wait=_wait(free, hints),
        agent=free.asked(hints.agent, "--agent") or free.best(Role.AGENT, _names_agents),
        platform=_label(table, Role.PLATFORM),
        shop=_label(table, Role.SHOP),
        verdicts=choose_verdicts(free),
        place=choose_place(free, Role.ORIGIN, hints.place, "--place"),
        destination=choose_place(free, Role.DESTINATION, hints.destination, "--destination"),
        currency=free.best(Role.CURRENCY),
        other_lengths=others,
        features=features or [c for c in table.columns if c.name.startswith(FEATURE_PREFIX)],
    )


def _wait(free: FreeColumns, hints: Hints) -> Column | None:
    if hints.wait and "=" in hints.wait and not free.table.find(hints.wait):
        # It names the rows that log waiting.
        return None
    return free.asked(hints.wait, "--wait") or free.best(Role.WAIT, holds_durations)


def _label(table: Table, role: Role) -> Column | None:
    """It may be a feature, or the place, as well."""
    for column in table.columns:
        is_named = fit(column.name.removeprefix(FEATURE_PREFIX), role)
        if is_named and mostly(column.sample.matches(r"\pL")):
            return column
    return None


def _names_agents(column: Column) -> bool:
    """Not so a count of one driver's trips, nor an amount like "Driver total"."""
    first = column.take(np.flatnonzero(column.filled)[:SAMPLE_SIZE])
    numbers = amounts(first)
    if mostly(numbers % 1 > 0):
        return False
    counts = mostly(np.abs(np.diff(numbers)) == 1)
    never_repeats = len(column.cells.unique()) >= column.filled.sum()
    if words_of(column.name) & TASK_WORDS:
        return not (counts or never_repeats)
    # Numbered agents may take turns, but each of them comes again.
    return not (counts and never_repeats)
