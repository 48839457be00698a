"""Checks where output is to go, before any long work and before anything is overwritten."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from worthit_tools.errors import UserError
from worthit_tools.logs.parse.source import STANDARD_INPUT


def check_destinations(source: Path, outputs: dict[str, Path | None]) -> None:
    paths = {flag: path for flag, path in outputs.items() if path is not None}
    if len({path.resolve() for path in paths.values()}) < len(paths):
        raise UserError(f"{' and '.join(paths)} name the same file")
    for flag, path in paths.items():
        if path.is_dir() or not path.parent.is_dir():
            raise UserError(f"{flag}: {path} is not a file in a folder that exists")
        with suppress(OSError):
            read = os.fstat(sys.stdin.fileno()) if source == STANDARD_INPUT else source.stat()
            if os.path.samestat(read, path.stat()):
                raise UserError(f"{flag} would overwrite the log itself; give it another name")
