"""CSV and its kin."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import TextIO

from worthit_tools.errors import UserError
from worthit_tools.logs.formats.grid import NO_HEADER, Row, table_of
from worthit_tools.logs.formats.header import SEARCHED_ROWS, find_header
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.table import Table

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}


def read_delimited(text: TextIO, head: str, hints: Hints) -> Table:
    headers = {}
    for separator in SEPARATORS:
        reader = csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True)
        if header := find_header(list(islice(reader, SEARCHED_ROWS)), hints):
            headers[separator] = header
    if not headers:
        raise UserError(NO_HEADER)
    separator = max(headers, key=lambda separator: headers[separator].score)
    if hints.names and not any(headers[separator].score):
        raise UserError(f"--names has {len(hints.names)} names, but no row has that many cells")
    encoding = re.sub(r"-(sig|le|be)$", "", text.encoding)
    form = f"{encoding} text with {SEPARATORS[separator]}"
    header = headers[separator]
    table = table_of(form, header, _rows(text, separator, len(header.names)), hints)
    return replace(table, point_is_usual=separator == ",")


def _rows(lines: Iterable[str], separator: str, width: int) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and _swallowed_rows(cells, separator, width):
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise UserError(f'line {line} opens a quote (") that is not closed; mend it') from None


def _swallowed_rows(cells: list[str], separator: str, width: int) -> bool:
    """Whether a cell of several lines holds what look like rows of the table."""
    inner_lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(
        line.count(separator) >= width - 1 and re.search(r"\d", line) for line in inner_lines
    )
