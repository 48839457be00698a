"""Excel and OpenDocument workbooks."""

import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import IO
from xml.etree.ElementTree import ParseError

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from worthit_tools.errors import UserError
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.parse.formats.cells import cell_as_text
from worthit_tools.logs.parse.formats.grid import NO_HEADER, Row, table_of
from worthit_tools.logs.parse.formats.header import SEARCHED_ROWS, Header, find_header
from worthit_tools.logs.parse.formats.sheet_sizes import check_ods, check_xlsx
from worthit_tools.logs.parse.source import DAMAGED, ZIP, peek
from worthit_tools.logs.table import Table
from worthit_tools.logs.text import fold, listed, quoted


def read_workbook(stream: IO[bytes], hints: Hints) -> Table:
    try:
        sheets = _open_sheets(stream, hints.sheet)
    except (CalamineError, LookupError, ParseError, *DAMAGED) as error:
        raise UserError(
            f"the workbook cannot be opened ({error}); save it again as xlsx or CSV, "
            "without a password"
        ) from None
    found = [(sheet, header) for sheet in sheets if (header := _header_of(sheet, hints))]
    if not found:
        raise UserError(NO_HEADER)
    found = [(sheet, header) for sheet, header in found if header.describes_tasks] or found
    if len(found) > 1:
        names = listed(sheet.name for sheet, _ in found)
        raise UserError(f"the workbook has several tables; choose one with --sheet: {names}")
    sheet, header = found[0]
    return table_of(f"sheet {quoted(sheet.name)} of a workbook", header, _rows(sheet), hints)


def _open_sheets(stream: IO[bytes], asked: str | None) -> list[CalamineSheet]:
    archive = zipfile.ZipFile(stream) if peek(stream, len(ZIP)) == ZIP else None
    if archive:
        # Opening an OpenDocument file reads all of its sheets at once.
        check_ods(archive)
    stream.seek(0)
    workbook = CalamineWorkbook.from_filelike(stream)
    names = _sheet_names(workbook, asked)
    if archive:
        check_xlsx(archive, names)
    return [workbook.get_sheet_by_name(name) for name in names]


def _sheet_names(workbook: CalamineWorkbook, asked: str | None) -> list[str]:
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if asked is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    names = [sheet.name for sheet in sheets if fold(sheet.name) == fold(asked)]
    if not names:
        raise UserError(
            f"--sheet: no sheet is named {quoted(asked)}. The sheets are "
            f"{listed(workbook.sheet_names)}."
        )
    return names[:1]


def _header_of(sheet: CalamineSheet, hints: Hints) -> Header | None:
    top = [list(map(cell_as_text, cells)) for _, cells in islice(_rows(sheet), SEARCHED_ROWS)]
    return find_header(top, hints) if top else None


def _rows(sheet: CalamineSheet) -> Iterator[Row]:
    return enumerate(sheet.iter_rows() if sheet.start else [], start=1)
