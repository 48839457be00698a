"""What else is known of each offer, as numbers and labels."""

import numpy as np

from worthit.learners.quantities import LARGEST, MAX_FEATURE_NAME, MAX_FEATURES, MAX_LABEL
from worthit_tools.errors import UserError
from worthit_tools.logs.log import Features
from worthit_tools.logs.parse.values.numbers import Marks, is_currency, read_numbers
from worthit_tools.logs.table import Column, Ints, mostly
from worthit_tools.logs.vocabulary import FEATURE_PREFIX


def read_features(columns: list[Column], rows: Ints, marks: Marks) -> list[Features | None]:
    """Within the service's limits, so that a replay in-process is what the service would do."""
    if len(columns) > MAX_FEATURES:
        raise UserError(f"an offer has at most {MAX_FEATURES} features; choose some with --feature")
    names = [column.name.removeprefix(FEATURE_PREFIX)[:MAX_FEATURE_NAME] for column in columns]
    by_row = zip(*(_values(column.take(rows), marks) for column in columns), strict=True)
    return [
        {name: value for name, value in zip(names, values, strict=True) if value is not None}
        or None
        for values in by_row
    ]


def _values(column: Column, marks: Marks) -> list[float | str | None]:
    numbers = read_numbers(column, marks, is_currency).values
    if mostly((np.abs(numbers) <= LARGEST)[column.filled]):
        return [number if abs(number) <= LARGEST else None for number in numbers.tolist()]
    labels, codes = column.distinct
    return [labels[code][:MAX_LABEL] or None for code in codes.tolist()]
