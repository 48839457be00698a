"""The memory that an object holds, with all that only it refers to."""

import gc
import sys
from collections.abc import Iterable
from types import FunctionType, ModuleType

import numpy as np
from msgspec import Struct, structs

# Settings, constants and small numbers have a reference from every agent.
MOST_OWNERS = 16
NEVER_OWNED = (type, ModuleType, FunctionType)
BLOCK_BYTES = 16


def weigh(root: object) -> int:
    """In bytes. It takes about a microsecond for each object.

    >>> weigh({"label": bytes(10_000)}) // 1000
    10
    """
    total, seen, unvisited = 0, {id(root)}, [root]
    while unvisited:
        whole = unvisited.pop()
        total += -(-sys.getsizeof(whole) // BLOCK_BYTES) * BLOCK_BYTES
        for part in _parts(whole):
            is_shared = sys.getrefcount(part) > MOST_OWNERS or isinstance(part, NEVER_OWNED)
            if not is_shared and id(part) not in seen:
                seen.add(id(part))
                unvisited.append(part)
    return total


def _parts(whole: object) -> Iterable[object]:
    """The collector knows nothing of most structs, of text keys, or of an array's base."""
    if isinstance(whole, Struct):
        return (*structs.astuple(whole), *gc.get_referents(whole))
    if isinstance(whole, dict):
        return (*whole, *whole.values())
    if isinstance(whole, np.ndarray):
        return (whole.base,)
    return gc.get_referents(whole)
