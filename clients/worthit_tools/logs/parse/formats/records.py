"""JSON and JSON Lines. Nested objects become columns with dotted names."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, islice, takewhile, zip_longest
from typing import Any, TextIO

import msgspec
import numpy as np
import pyarrow as pa

from worthit_tools.errors import UserError
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.parse import source
from worthit_tools.logs.parse.formats.cells import as_text, cell_as_text
from worthit_tools.logs.parse.formats.encoding import LONGEST_LINE, blocks_of_lines
from worthit_tools.logs.parse.formats.grid import CHUNK_ROWS, NO_HEADER, in_chunks, table_of
from worthit_tools.logs.parse.formats.header import SEARCHED_ROWS, columns_that_matter, find_header
from worthit_tools.logs.parse.source import check_rows
from worthit_tools.logs.table import Column, Table
from worthit_tools.logs.text import listed

MAX_FIELDS = 2000
COUNTED_AT_ONCE = 1 << 14

Record = dict[str, Any]
Chunk = tuple[Sequence[int], Sequence[Any]]
"""Line numbers, or places in an array, and the values there."""

_START = re.compile(r'\s*((```|//).*\n\s*)*(\{\s*["}\']|\[\s*[\[{\]])')
_NEXT_ROW = re.compile(r"[}\]]\s*,\s*[{[]")
_NOT_DATA = ("```", "//")


def looks_like_json(head: str) -> bool:
    return _START.match(head) is not None


def read_json(text: TextIO, hints: Hints) -> Table:
    try:
        if _is_one_record_a_line(text):
            return _table_of_records("JSON Lines", _chunks_of_lines(text), hints)
        _check_rows(text)
        return _table_of_document(text.read(), hints)
    except RecursionError:
        raise UserError("the JSON is nested too deeply to be a log of tasks") from None


def _is_one_record_a_line(text: TextIO) -> bool:
    pieces = iter(lambda: text.readline(LONGEST_LINE), "")
    lines = takewhile(lambda piece: len(piece) < LONGEST_LINE, pieces)
    starts = [line[:1] + line[-1:] for _, line in islice(_data_lines(lines), 2)]
    text.seek(0)
    return len(starts) == 2 and starts[0] == "{}"


def _check_rows(text: TextIO) -> None:
    """Before the document is held in memory, where each row takes many times its text."""
    braces = rows = 0
    while block := text.read(COUNTED_AT_ONCE):
        # Braces are quick to count, but a row may have several.
        if (braces := braces + (block.count("{") or block.count("["))) > source.MAX_ROWS:
            rows += len(_NEXT_ROW.findall(block))
            check_rows(rows)
    text.seek(0)


def _data_lines(text: Iterable[str], first: int = 1) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text, start=first):
        if (line := line.strip().removesuffix(",")) and not line.startswith(_NOT_DATA):
            yield number, line


def _chunks_of_lines(text: TextIO) -> Iterator[Chunk]:
    first = 1
    for block, length in blocks_of_lines(text):
        try:
            items = msgspec.json.Decoder().decode_lines(block)
        except msgspec.DecodeError:
            items = []
        if len(items) == length:
            yield range(first, first + length), items
        else:
            lines = dict(_data_lines(block.split("\n"), first))
            yield list(lines), [_decode(line, number) for number, line in lines.items()]
        first += length


def _decode(document: str, first_line: int = 1) -> Any:
    try:
        return msgspec.json.decode(document)
    except msgspec.DecodeError:
        pass
    try:
        # Slower, but it takes the NaN that Python writes, and tells where a fault is.
        return json.loads(document)
    except ValueError as error:
        line = first_line + getattr(error, "lineno", 1) - 1
        cause = getattr(error, "msg", "a number is too long")
        raise UserError(f"line {line} is not valid JSON: {cause}") from None


def _table_of_document(document: str, hints: Hints) -> Table:
    parts: Iterator[list[Any]]
    try:
        # Decoded a part at a time, a long array takes little more memory than its text.
        raw_items = msgspec.json.decode(document, type=list[msgspec.Raw])
        parts = (_decode(f"[{b','.join(part).decode()}]") for part in in_chunks(raw_items))
    except msgspec.DecodeError:
        parts = in_chunks(_items_in(_decode(re.sub(r"(?m)^[ \t]*(```|//).*$", "", document))))
    top = next(parts, [])
    parts = chain([top], parts)
    if not top or not all(isinstance(item, list) for item in top):
        starts = zip(count(1, CHUNK_ROWS), parts)
        chunks = ((range(start, start + len(part)), part) for start, part in starts)
        return _table_of_records("JSON", chunks, hints)
    header = find_header([list(map(cell_as_text, row)) for row in top[:SEARCHED_ROWS]], hints)
    if header is None:
        raise UserError(NO_HEADER)
    rows = (item if isinstance(item, list) else [item] for item in chain.from_iterable(parts))
    return table_of("JSON", header, enumerate(rows, start=1), hints)


def _items_in(value: Any) -> list[Any]:
    """The records of a document: a list somewhere in it, or a table as pandas writes one."""
    if isinstance(value, list):
        return value
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        return [value["columns"], *value["data"]]
    lists = dict(_lists_of_records(value))
    if len(lists) > 1:
        logs = {path: items for path, items in lists.items() if _describes_tasks(items[0])}
        if len(logs) != 1:
            raise UserError(f"the JSON has several lists; save one on its own: {listed(lists)}")
        lists = logs
    if lists:
        return next(iter(lists.values()))
    if not all(isinstance(part, list | dict) for part in value.values()):
        return [value]
    if all(isinstance(part, dict) and _describes_tasks(part) for part in value.values()):
        return list(value.values())
    columns = [part.values() if isinstance(part, dict) else part for part in value.values()]
    return [dict(zip(value, row, strict=True)) for row in zip_longest(*columns)]


def _lists_of_records(value: Record, prefix: str = "") -> Iterator[tuple[str, list[Record]]]:
    for key, part in value.items():
        if isinstance(part, dict):
            yield from _lists_of_records(part, f"{prefix}{key}.")
        elif isinstance(part, list) and part and isinstance(part[0], dict):
            yield prefix + key, part


def _describes_tasks(record: Record) -> bool:
    header = find_header([[name for name, _ in _fields([record])]], Hints())
    return header is not None and header.describes_tasks


def _table_of_records(form: str, chunks: Iterable[Chunk], hints: Hints) -> Table:
    names: dict[str, None] = {}
    kept: dict[str, list[pa.Array]] = {}
    numbers: list[int] = []
    for places, items in chunks:
        fields = dict(_fields([item if isinstance(item, dict) else {} for item in items]))
        if not fields.keys() <= names.keys():
            names |= dict.fromkeys(fields)
            for name in map(list(names).__getitem__, columns_that_matter(list(names), hints)):
                kept.setdefault(name, [pa.nulls(len(numbers), pa.string())])
        for name, cells in kept.items():
            cells.append(as_text(fields.get(name, [None] * len(items))))
        numbers += places
        check_rows(len(numbers))
    lines = np.array(numbers, dtype=np.int64)
    columns = [Column.of(name, kept.pop(name), lines) for name in list(kept)]
    return Table(form, list(names), columns, lines)


def _fields(records: list[Record], prefix: str = "") -> Iterator[tuple[str, list[Any]]]:
    keys = dict.fromkeys(chain.from_iterable(records))
    if len(keys) > MAX_FIELDS:
        raise UserError(f"the records have more than the limit of {MAX_FIELDS:,} different fields")
    for key in keys:
        values = [record.get(key) for record in records]
        if dict in map(type, values):
            inner = [value if isinstance(value, dict) else {} for value in values]
            yield from _fields(inner, f"{prefix}{key}.")
        else:
            yield prefix + key, values
