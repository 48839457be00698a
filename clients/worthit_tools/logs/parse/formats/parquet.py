"""Parquet files."""

from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from worthit_tools.errors import UserError
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.parse.formats.cells import array_as_text
from worthit_tools.logs.parse.formats.header import columns_that_matter
from worthit_tools.logs.parse.source import check_rows, check_size
from worthit_tools.logs.table import Column, Table

BATCH_ROWS = 8192


def read_parquet(stream: IO[bytes], hints: Hints) -> Table:
    try:
        return _read(pq.ParquetFile(stream), hints)
    except (pa.ArrowException, OSError) as error:
        raise UserError(f"the Parquet file cannot be read; it may be cut short: {error}") from None


def _read(file: pq.ParquetFile, hints: Hints) -> Table:
    check_rows(file.metadata.num_rows)
    names = file.schema_arrow.empty_table().flatten().column_names
    kept: dict[str, list[pa.Array]] = {
        names[index]: [] for index in columns_that_matter(names, hints)
    }
    size = 0
    for batch in file.iter_batches(BATCH_ROWS, columns=list(kept), use_threads=False):
        flat = pa.Table.from_batches([batch]).flatten()
        for name, chunks in kept.items():
            chunks.append(array_as_text(flat[name].combine_chunks()))
            size += chunks[-1].nbytes
        check_size(size)
    lines = np.arange(1, file.metadata.num_rows + 1)
    columns = [Column.of(name, kept.pop(name), lines) for name in list(kept)]
    return Table("Parquet", names, columns, lines)
