"""Parquet files."""

from itertools import product
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from worthit_tools.errors import UserError
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.parse.formats.cells import array_as_text
from worthit_tools.logs.parse.formats.encoding import LONGEST_LINE
from worthit_tools.logs.parse.formats.header import columns_that_matter
from worthit_tools.logs.parse.source import MAX_BYTES, check_rows, check_size
from worthit_tools.logs.table import Column, Table
from worthit_tools.logs.text import quoted

BATCH_ROWS = 8192
BYTES_A_VALUE = 8


def read_parquet(stream: IO[bytes], hints: Hints) -> Table:
    try:
        return _read(stream, hints)
    except MemoryError:
        raise
    except (pa.ArrowException, OSError) as error:
        raise UserError(f"the Parquet file cannot be read; it may be cut short: {error}") from None


def _read(stream: IO[bytes], hints: Hints) -> Table:
    file = pq.ParquetFile(stream)
    check_rows(file.metadata.num_rows)
    names = file.schema_arrow.empty_table().flatten().column_names
    kept: dict[str, list[pa.Array]] = {
        names[index]: [] for index in columns_that_matter(names, hints)
    }
    _check_unpacked_size(stream, file.metadata, list(kept))
    size = 0
    for batch in file.iter_batches(BATCH_ROWS, columns=list(kept), use_threads=False):
        flat = pa.Table.from_batches([batch]).flatten()
        for name, chunks in kept.items():
            chunks.append(array_as_text(flat[name].combine_chunks()))
            size += chunks[-1].nbytes
            _check_cell(name, pc.max(pc.binary_length(chunks[-1])).as_py() or 0)
        check_size(size)
    lines = np.arange(1, file.metadata.num_rows + 1)
    columns = [Column.of(name, kept.pop(name), lines) for name in list(kept)]
    return Table("Parquet", names, columns, lines)


def _check_unpacked_size(stream: IO[bytes], metadata: pq.FileMetaData, names: list[str]) -> None:
    """Before anything is kept. A text that repeats is stored once, so its copies are counted."""
    size, texts = 0, []
    for group, index in product(range(metadata.num_row_groups), range(metadata.num_columns)):
        chunk = metadata.row_group(group).column(index)
        if any(f"{chunk.path_in_schema}.".startswith(f"{name}.") for name in names):
            width = max(metadata.schema.column(index).length, BYTES_A_VALUE)
            unpacked = max(chunk.total_uncompressed_size, chunk.num_values * width)
            rows = max(metadata.row_group(group).num_rows, 1)
            _check_cell(chunk.path_in_schema, unpacked // rows)
            size += unpacked
            if chunk.physical_type == "BYTE_ARRAY":
                texts.append((group, chunk))
    check_size(size)
    size = 0
    for group, chunk in texts:
        path, rows = chunk.path_in_schema, chunk.num_values
        as_codes = None
        if "DELTA_BYTE_ARRAY" in chunk.encodings:
            # These cannot be read without their copies, but none is longer than all that is stored.
            rows = min(MAX_BYTES // (16 * chunk.total_uncompressed_size), rows)
        elif chunk.has_dictionary_page:
            as_codes = [path]
        else:
            size += chunk.total_uncompressed_size
            continue
        file = pq.ParquetFile(stream, metadata=metadata, read_dictionary=as_codes)
        for batch in file.iter_batches(max(rows, 1), [group], [path], use_threads=False):
            size += _text_bytes(batch.column(0))
            check_size(size)


def _check_cell(name: str, size: int) -> None:
    if size > LONGEST_LINE:
        raise UserError(
            f"a cell of {quoted(name)} is larger than the limit of {LONGEST_LINE:,} bytes; "
            "export the file without that column"
        )


def _text_bytes(values: pa.Array) -> int:
    if pa.types.is_nested(values.type):
        return _text_bytes(values.field(0) if pa.types.is_struct(values.type) else values.values)
    if pa.types.is_dictionary(values.type):
        return pc.sum(pc.binary_length(values.dictionary).take(values.indices)).as_py() or 0
    return int(values.nbytes)
