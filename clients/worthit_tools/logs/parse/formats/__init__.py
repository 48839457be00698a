"""Each file format, read into a `Table`. The content tells the format, not the extension."""

from typing import IO

from worthit_tools.errors import UserError
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.parse.formats.delimited import read_delimited
from worthit_tools.logs.parse.formats.encoding import decoded
from worthit_tools.logs.parse.formats.parquet import read_parquet
from worthit_tools.logs.parse.formats.records import looks_like_json, read_json
from worthit_tools.logs.parse.formats.workbook import read_workbook
from worthit_tools.logs.parse.source import ZIP, peek
from worthit_tools.logs.table import Table

HEAD_CHARACTERS = 100_000
PARQUET = b"PAR1"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_table(stream: IO[bytes], hints: Hints) -> Table:
    mark = peek(stream, 4)
    if mark in (ZIP, OLD_EXCEL):
        return read_workbook(stream, hints)
    if hints.sheet is not None:
        raise UserError("--sheet is for a workbook, and this file is not one")
    if mark == PARQUET:
        return read_parquet(stream, hints)
    with decoded(stream, hints.encoding) as text:
        head = text.read(HEAD_CHARACTERS)
        text.seek(0)
        if not head.strip():
            raise UserError("the file is empty")
        if head.lstrip().lower().startswith(("%pdf", "<!doctype", "<html", "<?xml", "<table")):
            raise UserError("the file is a PDF, a web page or XML; save the log as CSV or xlsx")
        if looks_like_json(head):
            return read_json(text, hints)
        return read_delimited(text, head, hints)
