"""A finished task that lacks a value is kept, if its row has that value in another form."""

import numpy as np

from worthit_tools.logs.checks.evidence import agree
from worthit_tools.logs.columns.layout import Layout
from worthit_tools.logs.columns.verdicts import any_of
from worthit_tools.logs.log import Account, cite_lines
from worthit_tools.play import Floats


def mended(
    values: Floats, stand_in: Floats, what: str, source: str, layout: Layout, account: Account
) -> Floats:
    verdicts = layout.verdicts
    lacking = np.isnan(values) & (stand_in > 0)
    for unfinished in (verdicts.declined, verdicts.cancelled, verdicts.unticked):
        lacking &= ~any_of(unfinished, len(values))
    if not (lacking.any() and agree(values, stand_in)):
        return values
    account.notes.append(
        f"The {what} is missing on {cite_lines(layout.table.lines[lacking])}, and is taken from "
        f"{source}, which agrees with it on the other rows."
    )
    return np.where(lacking, stand_in, values)
