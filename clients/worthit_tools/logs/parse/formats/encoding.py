"""Bytes as text, in whatever encoding they were saved."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, TextIO

import charset_normalizer

from worthit_tools.errors import UserError
from worthit_tools.logs.parse.source import BLOCK_BYTES, peek
from worthit_tools.logs.text import fold, quoted
from worthit_tools.logs.vocabulary import known_words

LONGEST_LINE = 4_000_000
SAMPLE_BYTES = 1 << 16
CONTROL_CODES_IN_BINARY = 4
# UTF-32 comes first, as its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# What spreadsheets write, the most usual first. A free guess on a short file is often exotic.
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "gb18030", "cp932", "cp949", "cp950", "mac_roman"]


@contextmanager
def decoded(stream: IO[bytes], encoding: str | None) -> Iterator[TextIO]:
    """A stray byte becomes U+FFFD: harmless in a note, and it makes a number unreadable."""
    encoding = encoding or _detect(stream)
    stream.seek(0)
    try:
        text = io.TextIOWrapper(stream, encoding, errors="replace")
    except LookupError:
        raise UserError(f"--encoding: {quoted(encoding)} is unknown; try utf-8 or cp1252") from None
    try:
        yield text
    except UnicodeError:
        raise UserError(f"the file is not in {encoding}; name its --encoding") from None
    finally:
        text.detach()


def blocks_of_lines(text: TextIO) -> Iterator[tuple[str, int]]:
    """The rest of the text in blocks of whole lines, each with its number of lines."""
    while block := text.read(BLOCK_BYTES) + text.readline(LONGEST_LINE):
        if len(block) - block.rfind("\n") > LONGEST_LINE:
            raise UserError(f"a line is longer than the limit of {LONGEST_LINE:,} characters")
        yield block, block.count("\n") + (not block.endswith("\n"))


def _detect(stream: IO[bytes]) -> str:
    head = peek(stream, SAMPLE_BYTES)
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    if len(set(head) & set(range(1, 9))) >= CONTROL_CODES_IN_BINARY:
        raise UserError("the file is not text, a workbook or Parquet; save the log as CSV or xlsx")
    sample = _lines_beyond_ascii(stream)
    as_utf8 = sample.decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    if 2 * broken <= sum(not letter.isascii() for letter in as_utf8):
        return "utf-8"
    return _code_page(sample)


def _code_page(sample: bytes) -> str:
    """The one under which most signs and words make sense, and then the least garbled."""
    chaos = {}
    # Lone accented letters and signs are too little for statistics, and are mostly Western.
    if re.search(rb"[\x80-\xff]{3}", sample):
        matches = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=1.0)
        chaos = {page: match.chaos for match in matches for page in match.could_be_from_charset}
    return min(_CODE_PAGES, key=lambda page: (-_sense(sample, page), chaos.get(page, 2.0)))


def _sense(sample: bytes, page: str) -> int:
    words = set(re.findall(r"[^\W\d_]+|[€£¥]", sample.decode(page, errors="replace")))
    beyond_ascii = (fold(word) for word in words if not word.isascii())
    return sum(word in "€£¥" or (len(word) > 1 and word in known_words()) for word in beyond_ascii)


def _lines_beyond_ascii(stream: IO[bytes]) -> bytes:
    while block := stream.read(BLOCK_BYTES):
        if not block.isascii():
            lines = (line for line in block.splitlines() if not line.isascii())
            return b"\n".join(lines)[:SAMPLE_BYTES]
    return b""
