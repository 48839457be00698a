"""Points on the map in one cell: "41.88, -87.63", or "POINT (-87.63 41.88)"."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from worthit_tools.logs.table import Column, mostly
from worthit_tools.play import Floats

_DEGREES = r"-?\d{1,3}\.\d+"
_POINT = rf"(?i)^(?P<wkt>point)?[ (\[]*(?P<first>{_DEGREES})[,; ]+(?P<second>{_DEGREES})[ )\]]*$"


def holds_points(column: Column) -> bool:
    return mostly(column.sample.matches(_POINT))


def read_points(column: Column) -> Floats:
    """A latitude and a longitude for each row."""
    encoded = column.cells.dictionary_encode()
    wkt, *numbers = pc.extract_regex(encoded.dictionary, _POINT).flatten()
    degrees = np.column_stack(
        [number.cast(pa.float64()).to_numpy(zero_copy_only=False) for number in numbers]
    )
    # Well-known text puts the longitude first.
    swapped = pc.not_equal(wkt.fill_null(""), "").to_numpy(zero_copy_only=False)
    return np.asarray(
        np.where(swapped[:, None], degrees[:, ::-1], degrees)[encoded.indices.to_numpy()]
    )
