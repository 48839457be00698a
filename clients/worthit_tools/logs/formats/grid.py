"""Rows of cells, from text or a sheet, gathered into columns a chunk at a time."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa

from worthit_tools.errors import UserError
from worthit_tools.logs.formats.cells import as_text
from worthit_tools.logs.formats.header import Header, columns_that_matter
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.source import check_rows
from worthit_tools.logs.table import Column, Table

T = TypeVar("T")
Row = tuple[int, list[Any]]
"""A line number and its cells."""

CHUNK_ROWS = 2048
NO_HEADER = (
    "found no row of column names, separated by commas, semicolons, tabs or bars. If the file has "
    "none, give them in order, as in --names time,duration_s,reward"
)


def table_of(form: str, header: Header, rows: Iterable[Row], hints: Hints) -> Table:
    """`rows` start at the top of the file."""
    width = len(header.names)
    too_wide: list[int] = []
    kept: dict[int, list[pa.Array]] = {
        index: [] for index in columns_that_matter(header.names, hints)
    }
    line_chunks = [np.empty(0, dtype=np.int64)]
    for chunk in in_chunks(_fitted(islice(rows, header.rows_above_data, None), width, too_wide)):
        numbers, cells = zip(*chunk, strict=True)
        line_chunks.append(np.array(numbers))
        for index, chunks in kept.items():
            chunks.append(as_text(list(map(itemgetter(index), cells))))
    lines = np.concatenate(line_chunks)
    if 4 * len(too_wide) > len(lines):
        raise UserError(
            f"line {too_wide[0]} and {len(too_wide) - 1:,} more have more cells than the {width} "
            "column names. Put quotes around values that hold the separator, such as 10,72, "
            "or save the file with semicolons"
        )
    columns = [Column.of(header.names[index], kept.pop(index), lines) for index in list(kept)]
    return Table(form, header.names, columns, lines, too_wide)


def in_chunks(rows: Iterable[T]) -> Iterator[list[T]]:
    remaining, count = iter(rows), 0
    while chunk := list(islice(remaining, CHUNK_ROWS)):
        count += len(chunk)
        check_rows(count)
        yield chunk


def _fitted(rows: Iterable[Row], width: int, too_wide: list[int]) -> Iterator[Row]:
    for row in rows:
        line, cells = row
        if len(cells) == width:
            yield row
        elif _has_text(cells[width:]):
            # Some cell was split, so any value of this row may be in the wrong column.
            too_wide.append(line)
        elif _has_text(cells):
            yield line, cells + [""] * (width - len(cells))


def _has_text(cells: Sequence[Any]) -> bool:
    return any(str(cell).strip() for cell in cells)
