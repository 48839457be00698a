"""What a workbook's sheets take once opened, told before the reader allocates it.

A sheet is held as one rectangle, so a stray cell in a far corner makes it huge. So does a long
text that the file stores once for many cells.
"""

import re
import zipfile
from collections.abc import Collection
from xml.etree import ElementTree

from worthit_tools.logs.parse.source import check_size

CELL_BYTES = 32
# A sheet larger than this is large for good reason, unless it shares a text longer than that.
LONGEST_SEARCHED, LONG_TEXT = 16 << 20, 1000

_ADVICE = "delete any cells far outside the table, or save the sheet as CSV"
_XLSX_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d+)"([^>/]*)>(?:<v>(\d+)<)?')
_ODS_ROW = re.compile(rb"(?s)<table:table-row\b([^>]*)(?<!/)>(.*?)</table:table-row>")
_ODS_CELL = re.compile(rb"(?s)<table:table-cell\b([^>]*?)(?:/>|>(.*?)</table:table-cell>)")


def check_xlsx(archive: zipfile.ZipFile, sheets: Collection[str]) -> None:
    if "xl/workbook.xml" not in archive.namelist():
        return
    shared = [name for name in archive.namelist() if name.lower() == "xl/sharedstrings.xml"]
    lengths = [len(text) for name in shared for text in archive.read(name).split(b"</si>")]
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    size = 0
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        if sheet.get("name") not in sheets:
            continue
        target = targets[{key.rpartition("}")[2]: value for key, value in sheet.items()}["id"]]
        part = archive.getinfo("xl/" + target.removeprefix("/").removeprefix("xl/"))
        if part.file_size > LONGEST_SEARCHED and max(lengths, default=0) < LONG_TEXT:
            continue
        columns, last_row = set(), b"0"
        for cell in _XLSX_CELL.finditer(archive.read(part)):
            letters, last_row, attributes, value = cell.groups()
            columns.add(letters)
            size += lengths[int(value)] if value and b't="s"' in attributes else 0
        size += CELL_BYTES * int(last_row) * max(map(_column_number, columns), default=0)
    check_size(size, _ADVICE)


def check_ods(archive: zipfile.ZipFile) -> None:
    if "content.xml" not in archive.namelist():
        return
    size = 0
    for sheet in archive.open("content.xml").read(LONGEST_SEARCHED).split(b"</table:table>"):
        row = last_row = last_column = 0
        for row_attributes, cells in _ODS_ROW.findall(sheet):
            rows, column = _repeats(row_attributes), 0
            row += rows
            for attributes, text in _ODS_CELL.findall(cells):
                column += _repeats(attributes)
                if b"value" in attributes:
                    last_row, last_column = row, max(column, last_column)
                    size += rows * _repeats(attributes) * len(text)
        size += CELL_BYTES * last_row * last_column
    check_size(size, _ADVICE)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**place for place, letter in enumerate(letters[::-1]))


def _repeats(attributes: bytes) -> int:
    found = re.search(rb'-repeated="(\d+)"', attributes)
    return int(found[1]) if found else 1
