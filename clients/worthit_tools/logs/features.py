"""What else is known of each offer, as numbers and labels."""

import numpy as np

from worthit.learners.quantities import LARGEST
from worthit_tools.logs.log import Features
from worthit_tools.logs.table import Column, Ints, mostly
from worthit_tools.logs.values.numbers import Marks, is_currency, read_numbers
from worthit_tools.logs.vocabulary import FEATURE_PREFIX


def read_features(columns: list[Column], rows: Ints, marks: Marks) -> list[Features | None]:
    names = [column.name.removeprefix(FEATURE_PREFIX) for column in columns]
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
    return [labels[code] or None for code in codes.tolist()]
