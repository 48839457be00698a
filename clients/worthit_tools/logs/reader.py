"""From a file to a `Log`."""

import copy
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa

from worthit_tools.errors import UserError
from worthit_tools.logs.checks.oddities import note_oddities
from worthit_tools.logs.columns.layout import find_layout
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.log import Account, Log, Waits
from worthit_tools.logs.parse.formats import read_table
from worthit_tools.logs.parse.source import open_source
from worthit_tools.logs.parse.values.numbers import Marks, mark_of
from worthit_tools.logs.table import Table
from worthit_tools.logs.tasks import rows
from worthit_tools.logs.tasks.gather import gather_tasks
from worthit_tools.logs.tasks.timeline import Clocks


def read_log(path: Path, hints: Hints | None = None) -> Log:
    """Read the tasks of a file, or of standard input for "-". Raises `UserError` if in doubt."""
    try:
        return _read(path, hints or Hints())
    except MemoryError:
        raise UserError(
            "there is not enough memory to read the file; export a shorter period or fewer columns"
        ) from None


def _read(path: Path, hints: Hints) -> Log:
    with open_source(path) as stream:
        table = read_table(stream, hints)
    account = Account(table.form)
    account.skip("misaligned", np.array(table.misaligned, dtype=np.int64))
    table = _with_rows(rows.without_furniture(table, account))
    table = rows.matching(table, hints, account)
    layout = find_layout(table, hints)
    table = _with_rows(table.take(~rows.totals(table, layout, account)))
    table = table.take(~rows.steps(table, account))
    if table is not layout.table:
        layout = find_layout(table, hints)

    pay = chain(*layout.pay.terms, layout.pay.others)
    numeric = [*pay, *layout.costs.paid, *layout.duration, layout.distance, layout.quote]
    marks = Marks(hints.decimal, mark_of(filter(None, numeric)), table.point_is_usual)
    clocks = Clocks(layout, marks, hints)
    # Arrow keeps the memory that parsing needed, and NumPy, which works next, cannot reuse it.
    pa.default_memory_pool().release_unused()
    log, *others = (
        gather_tasks(layout, clocks.timeline(order), marks, hints, copy.deepcopy(account))
        for order in clocks.orders
    )
    if not all(_same_tasks(log, other) for other in others):
        when = layout.start or layout.end
        assert when is not None, "only dates have an order"
        dates = when.date or when.column
        choices = " or ".join(f"--date-order {order}" for order in sorted(clocks.orders))
        raise UserError(
            f"dates like {dates.cite(dates.filled)}, can be read with day, month and year in more "
            f"than one order, and the result differs; choose with {choices}"
        )
    note_oddities(log, layout, hints)
    # The result stands under each order, but the dates themselves stay unknown.
    return replace(log, at=None, date_order_is_open=True) if others else log


def _with_rows(table: Table) -> Table:
    if not len(table.lines):
        raise UserError("the file has no tasks: there are no rows of data in it")
    return table


def _same_tasks(first: Log, second: Log) -> bool:
    def facts(log: Log) -> list[np.ndarray]:
        waits_s = log.waits.seconds if isinstance(log.waits, Waits) else np.empty(0)
        starts_at = np.empty(0) if log.starts_at is None else log.starts_at
        return [log.line, log.duration_s, waits_s, starts_at]

    pairs = zip(facts(first), facts(second), strict=True)
    return all(np.array_equal(one, other, equal_nan=True) for one, other in pairs)
