"""A file's bytes: from a path or standard input, unpacked, and within the size limit."""

import bz2
import gzip
import lzma
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from worthit_tools.errors import UserError
from worthit_tools.logs.text import listed

MAX_BYTES = 1 << 30
MAX_ROWS = 5_000_000
BLOCK_BYTES = 1 << 20
STANDARD_INPUT = Path("-")

ZIP = b"PK\x03\x04"
_UNPACKERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
# zipfile raises RuntimeError for a member that needs a password.
DAMAGED = (EOFError, OSError, RuntimeError, lzma.LZMAError, zipfile.BadZipFile, zlib.error)


@contextmanager
def open_source(path: Path) -> Iterator[IO[bytes]]:
    """The unpacked bytes, as a stream that can be read more than once."""
    with ExitStack() as stack:
        stream = (
            sys.stdin.buffer if path == STANDARD_INPUT else stack.enter_context(path.open("rb"))
        )
        if not stream.seekable():
            stream = _spool(stream, stack)
        check_size(stream.seek(0, 2))
        try:
            stream = _unpack(stream, stack)
        except DAMAGED as error:
            raise UserError(f"the file cannot be unpacked; it may be cut short: {error}") from None
        stream.seek(0)
        yield stream


def peek(stream: IO[bytes], size: int) -> bytes:
    stream.seek(0)
    head = stream.read(size)
    stream.seek(0)
    return head


def check_size(size: int, advice: str = "export a shorter period or fewer columns") -> None:
    if size > MAX_BYTES:
        raise UserError(
            f"the file holds more than the limit of {MAX_BYTES >> 20:,} MiB, unpacked; {advice}"
        )


def check_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise UserError(
            f"the file has more than the limit of {MAX_ROWS:,} rows; export a shorter period"
        )


def _unpack(stream: IO[bytes], stack: ExitStack) -> IO[bytes]:
    head = peek(stream, 8)
    for mark, unpacker in _UNPACKERS.items():
        if head.startswith(mark):
            # Measured first, so that a file past the limit never fills the disk.
            for _ in _blocks(unpacker(stream)):
                pass
            stream.seek(0)
            return _spool(unpacker(stream), stack)
    return _unzip(stream, stack) if head.startswith(ZIP) else stream


def _unzip(stream: IO[bytes], stack: ExitStack) -> IO[bytes]:
    archive = zipfile.ZipFile(stream)
    check_size(sum(member.file_size for member in archive.infolist()))
    if _WORKBOOK_PARTS.intersection(archive.namelist()):
        return stream
    names = [name for name in archive.namelist() if not name.endswith("/")]
    names = [name for name in names if not Path(name).name.startswith(".")]
    if len(names) != 1:
        raise UserError(f"unpack the archive and name one of its files: {listed(names)}")
    return _spool(archive.open(names[0]), stack)


def _spool(stream: IO[bytes], stack: ExitStack) -> IO[bytes]:
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    copy.writelines(_blocks(stream))
    return copy


def _blocks(stream: IO[bytes]) -> Iterator[bytes]:
    size = 0
    while block := stream.read(BLOCK_BYTES):
        size += len(block)
        check_size(size)
        yield block
