"""A copy of the service without deduplication, to show that the checker can fail."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import worthit

CHECK = "look_up(first_id, first_known_id - 1)"
# A commit that only checks still looks, since that is how a report finds its task.
CHECK_UNLESS_WRITING = f"if new_version == '' or version ~= seen_version then {CHECK} end"


@contextmanager
def without_deduplication(folder: Path) -> Iterator[None]:
    """Services started within the block commit an offer without asking whether its id is known."""
    copy = shutil.copytree(Path(worthit.__file__).parent, folder / "sabotaged" / "worthit")
    script = copy / "store" / "lua" / "commit.lua"
    if CHECK not in (source := script.read_text()):
        raise LookupError(f"commit.lua no longer holds {CHECK}")
    script.write_text(source.replace(CHECK, CHECK_UNLESS_WRITING))
    search_path = filter(None, [str(copy.parent), os.environ.get("PYTHONPATH")])
    with patch.dict(os.environ, PYTHONPATH=os.pathsep.join(search_path)):
        yield
