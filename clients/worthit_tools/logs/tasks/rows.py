"""Leaves out the rows that are no task: blank ones, headers, totals, steps, and by `--where`."""

import re

import numpy as np
import pyarrow.compute as pc

from worthit_tools.errors import UserError
from worthit_tools.logs.columns.layout import Layout
from worthit_tools.logs.hints import DecimalMark, Hints
from worthit_tools.logs.log import Account, cite_lines
from worthit_tools.logs.parse.values.numbers import Marks, is_currency, read_numbers
from worthit_tools.logs.table import Column, Mask, Table, as_mask, bare_name
from worthit_tools.logs.text import counted, listed, quoted
from worthit_tools.logs.vocabulary import Role, fit

# The label of a total row is in one of the first columns.
LABEL_COLUMNS = 2

_TOTAL = (
    r"^\PL*((grand|sub|daily|weekly|monthly|day|week|month)[- ]?)?(totals?|totale|totaal|totalt|"
    r"sum|summe|summa|suma|som|somme|gesamt|gesamtsumme|insgesamt|zwischensumme|razem|average|avg|"
    r"mean|durchschnitt|moyenne|promedio|итого|всего|合计|合計)"
)
_CONDITION = re.compile(r"(.+?)(!?=)(.*)", re.DOTALL)


def without_furniture(table: Table, account: Account) -> Table:
    """Without blank rows, rules, and the header again, as where two exports were joined."""
    # A row with a number in it is none of these, and one column rules out nearly all.
    rows = np.arange(len(table.lines))
    for column in reversed(table.columns):
        rows = rows[~column.take(rows).matches(r"^\W*\d")]
    has_text = np.zeros(len(rows), dtype=bool)
    own_names, other_names = np.zeros((2, len(rows)), dtype=int)
    for column in (column.take(rows) for column in table.columns):
        has_text |= column.matches(r"[\pL\pN]")
        own = _names_one_of(column, {bare_name(column.name)})
        own_names += own
        other_names += ~own & _names_one_of(column, set(map(bare_name, table.names)))
    if (moved := other_names >= 2).any():
        raise UserError(
            f"line {table.lines[rows[moved][0]]} starts another table, with its columns in another "
            "order; save each table as a file of its own"
        )
    _note(account, "a repeated header", table.lines[rows[own_names >= 2]].tolist())
    keep = np.ones(len(table.lines), dtype=bool)
    keep[rows] = has_text & (own_names < 2)
    return table.take(keep)


def totals(table: Table, layout: Layout, account: Account) -> Mask:
    """The rows that sum others up: by their label, or the last one by its sum."""
    start = layout.start.column if layout.start else None
    found, timeless = np.zeros((2, len(table.lines)), dtype=bool)
    if start:
        timeless = ~start.matches(r"^\W*\d|\d:\d|\d{4}") | start.matches(_TOTAL)
        # A label that only begins with "Total" may be a shop, unless its row has no time.
        for column in table.columns:
            found[timeless] |= column.take(timeless).matches(_TOTAL + r"($|\PL)")
    if not (start and start.sample.matches(":").any()):
        for column in table.columns[:LABEL_COLUMNS]:
            found |= column.matches(_TOTAL + r"\PL*$")
    if timeless[-1] if start else not table.columns[0].filled[-1]:
        found[-1] |= _ends_in_its_sum(layout.pay.first, ~found, fewest=2)
    elif layout.duration and not start:
        summed = (layout.duration[0], layout.pay.first)
        found[-1] |= all(_ends_in_its_sum(column, ~found, fewest=4) for column in summed)
    _note(account, "a total", table.lines[found].tolist())
    return found


def steps(table: Table, account: Account) -> Mask:
    """The steps of a job that has a row of its own, as 2600.batch is a step of job 2600."""
    found = np.zeros(len(table.lines), dtype=bool)
    for column in table.columns:
        if fit(column.name, Role.TASK_ID) and column.sample.matches(r"\.").any():
            dotted = column.matches(r"\.")
            jobs = pc.replace_substring_regex(column.cells, r"\..*", "")
            found |= dotted & as_mask(pc.is_in(jobs, column.take(~dotted & column.filled).cells))
        # A job's own row leaves the step blank.
        if fit(column.name, Role.STEP) and not column.filled.all():
            found |= column.filled
    account.skip("job_step", table.lines[found])
    return found


def matching(table: Table, hints: Hints, account: Account) -> Table:
    """Values asked of one column are alternatives; conditions on different ones must all hold."""
    asked: dict[tuple[str, str], list[str]] = {}
    for condition in hints.where:
        parts = _CONDITION.fullmatch(condition)
        if parts is None:
            raise UserError(f"--where takes COLUMN=VALUE or COLUMN!=VALUE, not {quoted(condition)}")
        asked.setdefault((table.named(parts[1], "--where").name, parts[2]), []).append(parts[3])
    before = len(table.lines)
    for (name, operator), values in asked.items():
        column = table.named(name, "--where")
        keep = column.has_one_of(values) == (operator == "=")
        if not keep.any():
            raise UserError(f"--where leaves no rows: {column} holds {listed(column.distinct[0])}")
        table = table.take(keep)
    if asked:
        account.notes.append(f"--where kept {len(table.lines):,} of {counted(before, 'row')}.")
    return table


def _names_one_of(column: Column, names: set[str]) -> Mask:
    return column.where(lambda text: bare_name(text) in names)


def _ends_in_its_sum(column: Column, tasks: Mask, fewest: int) -> bool:
    """A total under the table often has no label."""
    values = read_numbers(column.take(tasks), Marks(DecimalMark.POINT), is_currency).values
    return len(values) > fewest and abs(np.nansum(values[:-1]) - values[-1]) < 0.01 < values[-1]


def _note(account: Account, what: str, lines: list[int]) -> None:
    if lines:
        account.notes.append(f"Passed over {what} on {cite_lines(lines)}.")
