"""The export file: JSON Lines, with a header first and a count last that shows it is whole."""

import codecs
import gzip
import io
import json
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, Any, cast

from worthit.store.codec import FORMAT
from worthit_tools.errors import UserError

Record = dict[str, Any]

GZIP_MAGIC = b"\x1f\x8b"
# The largest state in base64, and its settings.
LONGEST_LINE = 350 * 2**20


def write_export(path: Path, records: Iterable[Record]) -> None:
    """An earlier file at `path` stays until the new one is whole."""
    if path.is_dir() or not path.parent.is_dir():
        raise UserError(f"{path} cannot be written: name a file in a folder that exists")
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".worthit-") as folder:
        draft = Path(folder) / path.name
        draft.touch(mode=0o600)
        with (gzip.open if path.suffix == ".gz" else open)(draft, "wt") as file:
            now = datetime.now(UTC).isoformat(timespec="seconds")
            print(json.dumps({"kind": "header", "format": FORMAT, "exported_at": now}), file=file)
            count = 0
            for record in records:
                print(json.dumps(record), file=file)
                count += 1
            print(json.dumps({"kind": "end", "records": count}), file=file)
        draft.replace(path)


def read_export(path: Path) -> Iterator[tuple[int, Record | str]]:
    """Each record with its line number, or what is wrong with that line."""
    lines = _lines(path)
    number, header = next(lines, (1, None))
    _check_header(path, header)
    count, end = 0, None
    for number, record in lines:
        if record is not None and record.get("kind") == "end":
            end = record
            continue
        count += 1
        yield number, "it is not a JSON object" if record is None else record
    if end is None:
        yield number, "the file is cut short after this line"
    elif end.get("records") != count:
        yield number, f"the file should hold {end.get('records')} records, but has {count}"


def _check_header(path: Path, header: Record | None) -> None:
    if not header or header.get("kind") != "header" or not isinstance(header.get("format"), int):
        raise UserError(f"{path} does not start with the header that `worthit export` writes")
    if header["format"] > FORMAT:
        raise UserError(
            f"{path} has format {header['format']}, and this release reads up to {FORMAT};"
            " upgrade worthit"
        )


def _lines(path: Path) -> Iterator[tuple[int, Record | None]]:
    with ExitStack() as stack:
        raw: io.BufferedReader | gzip.GzipFile = stack.enter_context(path.open("rb"))
        if raw.peek(2).startswith(GZIP_MAGIC):
            raw = stack.enter_context(gzip.GzipFile(fileobj=raw))
        try:
            # An export is ASCII, but an editor or a shell may have saved it again.
            is_utf16 = raw.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
            encoding = "utf-16" if is_utf16 else "utf-8-sig"
            text = io.TextIOWrapper(cast(IO[bytes], raw), encoding, errors="replace")
            for number, line in enumerate(iter(lambda: text.readline(LONGEST_LINE), ""), 1):
                if line.strip():
                    yield number, _object_in(line)
        except (EOFError, zlib.error, gzip.BadGzipFile):
            # The missing count then tells that the file is cut short.
            return


def _object_in(line: str) -> Record | None:
    try:
        value = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return value if isinstance(value, dict) else None
