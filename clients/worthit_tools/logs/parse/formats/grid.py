"""Rows of cells, from text or a sheet, gathered into columns a chunk at a time."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa

from worthit_tools.errors import UserError
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.log import cite_lines
from worthit_tools.logs.parse.formats.cells import as_text
from worthit_tools.logs.parse.formats.header import Header, columns_that_matter
from worthit_tools.logs.parse.source import check_rows
from worthit_tools.logs.table import Column, Ints, Table

T = TypeVar("T")
Row = tuple[int, list[Any]]
"""A line number and its cells."""

CHUNK_ROWS = 4096
NO_HEADER = (
    "found no row of column names, separated by commas, semicolons, tabs or bars. If the file has "
    "none, give them in order, as in --names time,duration_s,reward"
)


# The two halves of May 3, 2025, or of 10,72 in a row where no number has a decimal point.
_SPLIT = re.compile(r"[a-z] \d\d?\t\d{4}|^(?!.*\d\.\d\d?(\t|$)).*\d\t\d\d?(?![\d:/.-])")


class Grid:
    """A table in the making. It keeps the columns whose indices are in `kept`."""

    def __init__(self, header: Header, hints: Hints, *, pads_short_rows: bool = True) -> None:
        self._pads_short_rows = pads_short_rows
        self.names = header.names
        self.kept = columns_that_matter(header.names, hints)
        self._chunks: dict[int, list[pa.Array]] = {index: [] for index in self.kept}
        self._lines = [np.empty(0, dtype=np.int64)]
        self._count = 0
        self._misaligned: list[int] = []
        self._is_split = True
        """Whether each misaligned row could be so because of a comma in a number or a date."""

    def add_rows(self, rows: Iterable[Row]) -> None:
        for chunk in in_chunks(self._fitted(rows)):
            lines, cells = zip(*chunk, strict=True)
            columns = [as_text(list(map(itemgetter(index), cells))) for index in self.kept]
            self.add_columns(np.array(lines), columns)

    def add_columns(self, lines: Ints, columns: Sequence[pa.Array]) -> None:
        self._count += len(lines)
        check_rows(self._count)
        self._lines.append(lines)
        for chunks, cells in zip(self._chunks.values(), columns, strict=True):
            chunks.append(cells)

    def table(self, form: str) -> Table:
        if 4 * len(self._misaligned) > self._count:
            raise UserError(self._why_misaligned())
        lines = np.concatenate(self._lines)
        columns = [Column.of(self.names[at], self._chunks.pop(at), lines) for at in self.kept]
        return Table(form, self.names, columns, lines, self._misaligned)

    def _why_misaligned(self) -> str:
        message = (
            f"{cite_lines(self._misaligned)}: the cells do not match the {len(self.names)} column "
            "names. If a column lacks its name, add it to the header, or give all with --names"
        )
        if self._count or self._is_split:
            message += (
                ". If a value holds the separator, as 10,72 may, put quotes around it, or save the "
                "file with semicolons"
            )
        return message

    def _fitted(self, rows: Iterable[Row]) -> Iterator[Row]:
        width = len(self.names)
        for row in rows:
            line, cells = row
            if len(cells) == width:
                yield row
            elif _has_text(cells[width:] if self._pads_short_rows or len(cells) > width else cells):
                # Some cell was split or lost, so any value of this row may be in the wrong column.
                self._misaligned.append(line)
                self._is_split = self._is_split and bool(_SPLIT.search("\t".join(map(str, cells))))
            elif _has_text(cells):
                yield line, cells + [""] * (width - len(cells))


def table_of(form: str, header: Header, rows: Iterable[Row], hints: Hints) -> Table:
    """`rows` start at the top of the file."""
    grid = Grid(header, hints)
    grid.add_rows(islice(rows, header.rows_above_data, None))
    return grid.table(form)


def in_chunks(rows: Iterable[T]) -> Iterator[list[T]]:
    remaining = iter(rows)
    while chunk := list(islice(remaining, CHUNK_ROWS)):
        yield chunk


def _has_text(cells: Sequence[Any]) -> bool:
    return any(str(cell).strip() for cell in cells)
