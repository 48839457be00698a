"""A file as columns of text, whatever its format was."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from worthit_tools.errors import UserError
from worthit_tools.logs.text import fold, listed, quoted, tidy
from worthit_tools.logs.vocabulary import roles_of
from worthit_tools.play import Floats

Mask = NDArray[np.bool_]
Ints = NDArray[np.int64]

SAMPLE_SIZE = 200
# How programs, spreadsheets and people write "no value".
NO_VALUE = pa.array(
    ["", "-", "--", "–", "—", "?", "n/a", "na", "#n/a", "nan", "nat", "null", "none", r"\n"]
)
LONGEST_NO_VALUE = 4


@dataclass(frozen=True, eq=False)
class Column:
    """Trimmed cells, with "" for a blank one, and the line that each came from."""

    name: str
    cells: pa.Array
    lines: Ints

    @classmethod
    def of(cls, name: str, chunks: list[pa.Array], lines: Ints) -> Self:
        def cleaned(cells: pa.Array) -> pa.Array:
            cells = pc.utf8_trim_whitespace(cells.fill_null(""))
            if (pc.min(pc.binary_length(cells)).as_py() or 0) > LONGEST_NO_VALUE:
                return cells
            return pc.if_else(pc.is_in(pc.ascii_lower(cells), NO_VALUE), "", cells)

        return cls(
            name, pa.chunked_array(map(cleaned, chunks), pa.string()).combine_chunks(), lines
        )

    def __str__(self) -> str:
        return quoted(self.name)

    @cached_property
    def filled(self) -> Mask:
        return as_mask(pc.not_equal(self.cells, ""))

    @cached_property
    def distinct(self) -> tuple[list[str], Ints]:
        """Each text once, and which of them each row has. Logs repeat themselves a great deal."""
        encoded = self.cells.dictionary_encode()
        return list(map(tidy, encoded.dictionary.to_pylist())), encoded.indices.to_numpy()

    @cached_property
    def sample(self) -> "Column":
        """Filled cells from all over the column: enough to tell what it holds."""
        rows = np.flatnonzero(self.filled)
        return self.take(rows[:: len(rows) // SAMPLE_SIZE + 1])

    def map(self, read: Callable[[str], Any]) -> Floats:
        """`read` of every cell, called once for each distinct text. None becomes NaN."""
        texts, codes = self.distinct
        return np.array([read(text) for text in texts], dtype=float)[codes]

    def reworded(self, reword: Callable[[str], str]) -> pa.Array:
        texts, codes = self.distinct
        return pa.array([reword(text) for text in texts], pa.string()).take(codes)

    def where(self, holds: Callable[[str], object]) -> Mask:
        return self.map(lambda text: bool(holds(text))) > 0

    def has_one_of(self, values: Iterable[str]) -> Mask:
        """As someone would type them: in any letter case, and 17 for 17.0."""

        def plain(text: str) -> str:
            return re.sub(r"(?<=\d)\.0+$|\.$", "", fold(text))

        wanted = set(map(plain, values))
        return self.where(lambda text: plain(text) in wanted)

    def matches(self, pattern: str) -> Mask:
        return as_mask(pc.match_substring_regex(self.cells, pattern, ignore_case=True))

    def take(self, rows: Mask | Ints) -> "Column":
        if rows.dtype == bool and rows.all():
            return self
        cells = self.cells.filter(rows) if rows.dtype == bool else self.cells.take(rows)
        return Column(self.name, cells, self.lines[rows])

    def cite(self, rows: Mask) -> str:
        """The first of these cells, for a message."""
        row = int(rows.argmax())
        return f"{quoted(self.cells[row].as_py())} in column {self}, line {self.lines[row]}"


@dataclass(frozen=True)
class Table:
    """`names` has every column's name; `columns` has only those that may matter."""

    form: str
    names: list[str]
    columns: list[Column]
    lines: Ints
    misaligned: list[int] = field(default_factory=list)
    """The lines that were left out, as their cells cannot be matched to the names."""
    point_is_usual: bool = True
    """Whether the format itself speaks for 1.234 being a little over one."""

    def take(self, rows: Mask) -> "Table":
        if rows.all():
            return self
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])

    @cached_property
    def sample_rows(self) -> Ints:
        """Rows from all over the table: enough to tell how its columns relate."""
        return np.arange(0, len(self.lines), len(self.lines) // (2 * SAMPLE_SIZE) + 1)

    def find(self, name: str) -> Column | None:
        for spelling in (tidy, fold, bare_name):
            found = [column for column in self.columns if spelling(column.name) == spelling(name)]
            if len(found) == 1:
                return found[0]
        return None

    def named(self, name: str, flag: str) -> Column:
        column = self.find(name)
        if column is None:
            raise UserError(f"{flag}: no column is named {quoted(name)}. {self.describe()}")
        return column

    def describe(self) -> str:
        described = f"The columns are {listed(self.names)}."
        may_be_data = any(re.search(r"^\W*\d|\d:\d", name) for name in self.names)
        if may_be_data or sum(bool(roles_of(name)) for name in self.names) < 2:
            described += " If the file has no header, give its names in order with --names."
        return described


def bare_name(name: str) -> str:
    """A name as someone might type it: "Trip_Time (min)" is "triptime"."""
    return "".join(filter(str.isalnum, fold(name).partition("(")[0])) or fold(name)


def as_mask(truths: pa.Array) -> Mask:
    return np.asarray(truths.fill_null(False).to_numpy(zero_copy_only=False), dtype=bool)


def mostly(truths: Mask) -> bool:
    return bool(2 * truths.sum() > len(truths))


def nearly_all(truths: Mask) -> bool:
    """Four in five: a rule that holds for a real file still has its slips and special cases."""
    return bool(len(truths) and 5 * truths.sum() >= 4 * len(truths))
