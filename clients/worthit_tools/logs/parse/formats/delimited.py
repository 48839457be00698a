"""CSV and its kin.

Arrow reads a block of plain rows, one a line, several times faster than the csv module can. Any
other block goes to the csv module, which takes ragged rows and knows the line of each.
"""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import TextIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from worthit_tools.errors import UserError
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.parse.formats.encoding import blocks_of_lines
from worthit_tools.logs.parse.formats.grid import NO_HEADER, Grid, Row
from worthit_tools.logs.parse.formats.header import SEARCHED_ROWS, Header, find_header
from worthit_tools.logs.table import Table

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}


def read_delimited(text: TextIO, head: str, hints: Hints) -> Table:
    separator, header = _separator_and_header(head, hints)
    # Between spaces, a blank cell leaves no trace of where it was.
    grid = Grid(header, hints, pads_short_rows=separator != " ")
    _Reader(text, separator, grid).read(header.rows_above_data)
    encoding = re.sub(r"-(sig|le|be)$", "", text.encoding)
    table = grid.table(f"{encoding} text with {SEPARATORS[separator]}")
    return replace(table, point_is_usual=separator == ",")


def _separator_and_header(head: str, hints: Hints) -> tuple[str, Header]:
    headers = {}
    for separator in SEPARATORS:
        reader = csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True)
        if header := find_header(list(islice(reader, SEARCHED_ROWS)), hints):
            headers[separator] = header
    spaced = headers.pop(" ", None)
    # Any title splits at its spaces, so they are a last resort.
    no_other = not re.search(r"[\t;,|]", head) if hints.names else not headers
    if spaced and no_other and any(spaced.score[:2]):
        return " ", spaced
    if not headers:
        raise UserError(NO_HEADER)
    separator, header = max(headers.items(), key=lambda found: found[1].score)
    if hints.names and not any(header.score):
        raise UserError(f"--names has {len(hints.names)} names, but no row has that many cells")
    return separator, header


class _Reader:
    def __init__(self, text: TextIO, separator: str, grid: Grid) -> None:
        self._text, self._separator, self._grid = text, separator, grid
        self._line = 1

    def read(self, rows_above_data: int) -> None:
        for _ in range(rows_above_data):
            list(self._rows(self._text.readline(), 1))
        for block, lines in blocks_of_lines(self._text):
            if columns := self._plain_columns(block, lines):
                self._grid.add_columns(self._line + np.arange(lines), columns)
                self._line += lines
            else:
                self._grid.add_rows(self._rows(block, lines))

    def _plain_columns(self, block: str, lines: int) -> list[pa.Array] | None:
        if self._separator == " ":
            return None
        ends_in_quotes = block[block.rfind("\n", 0, -1) + 1 :].count('"') % 2
        if ends_in_quotes or ('"' in block and f'{self._separator} "' in block):
            return None
        names = [str(index) for index in range(len(self._grid.names))]
        kept = {names[index]: pa.string() for index in self._grid.kept}
        data = block.encode(errors="replace")
        try:
            table = pyarrow.csv.read_csv(
                pa.py_buffer(data),
                pyarrow.csv.ReadOptions(
                    use_threads=False, block_size=len(data) + 1, column_names=names
                ),
                pyarrow.csv.ParseOptions(delimiter=self._separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(column_types=kept, include_columns=list(kept)),
            )
        except pa.ArrowInvalid:
            return None
        batches = table.to_batches()
        return list(batches[0].columns) if batches and batches[0].num_rows == lines else None

    def _rows(self, block: str, lines: int) -> Iterator[Row]:
        """The rows that begin in a block. A quoted cell may take the last one beyond it."""
        source = chain(io.StringIO(block), self._text)
        reader = csv.reader(source, delimiter=self._separator, skipinitialspace=True)
        first = self._line
        try:
            while reader.line_num < lines and (cells := next(reader, None)) is not None:
                line, self._line = self._line, first + reader.line_num
                if self._line > line + 1 and self._holds_rows(cells):
                    raise _unclosed_quote(line)
                yield line, cells
        except csv.Error:
            raise _unclosed_quote(self._line) from None

    def _holds_rows(self, cells: list[str]) -> bool:
        """Whether a cell of several lines has swallowed what look like rows of the table."""
        inner_lines = (line for cell in cells for line in cell.split("\n")[1:])
        fewest = len(self._grid.names) - 1
        return any(
            line.count(self._separator) >= fewest and re.search(r"\d", line) for line in inner_lines
        )


def _unclosed_quote(line: int) -> UserError:
    return UserError(f'line {line} opens a quote (") that is not closed; close or remove it')
