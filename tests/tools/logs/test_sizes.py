"""A small file that would open into a huge one is refused before it is opened."""

import gzip
import io
import zipfile

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from worthit_tools.logs.parse import source
from worthit_tools.logs.parse.formats import encoding, parquet, records

ROWS, LONG = 300, "x" * 2000
PARQUET = {
    "codes": ([LONG], {}),
    "plain": ([LONG], {"use_dictionary": False}),
    "prefixes": ([LONG], {"use_dictionary": False, "column_encoding": {"a": "DELTA_BYTE_ARRAY"}}),
    "list": ([[LONG]], {}),
    "record": ([{"b": 1, "c": LONG}], {}),
    "map": (pa.array([[("key", LONG)]], pa.map_(pa.string(), pa.string())), {}),
    "numbers": ([[1.5] * 250], {}),
}


@pytest.fixture
def lower_the_limit(monkeypatch):
    return lambda: monkeypatch.setattr(source, "MAX_BYTES", 200_000)


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def xlsx(edit=lambda book: None):
    book = openpyxl.Workbook()
    for row in (["minutes", "pay"], [5, 9]):
        book.active.append(row)
    edit(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def xlsx_with_a_shared_text():
    archive = zipfile.ZipFile(io.BytesIO(xlsx()))
    parts = {name: archive.read(name) for name in archive.namelist()}
    rows = "".join(f'<row r="{n}"><c r="C{n}" t="s"><v>0</v></c></row>' for n in range(3, ROWS))
    sheet = "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].decode().replace("</sheetData>", f"{rows}</sheetData>")
    return zipped(parts | {"xl/sharedStrings.xml": f"<sst><si><t>{LONG}</t></si></sst>"})


def ods():
    def row(times, *texts):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        cells = "".join(map(cell.format, texts)) or "<table:table-cell/>"
        return f'<table:table-row table:number-rows-repeated="{times}">{cells}</table:table-row>'

    rows = row(1, "minutes", "pay", "note") + row(ROWS, 5, 9, LONG) + row(1_000_000)
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest></manifest:manifest>",
            "content.xml": f'<table:table table:name="trips">{rows}</table:table>',
        }
    )


@pytest.mark.parametrize("form", PARQUET)
def test_parquet_is_measured_before_it_is_read(read, refusal, lower_the_limit, monkeypatch, form):
    cells, options = PARQUET[form]
    columns = {"minutes": [5] * ROWS, "pay": [9] * ROWS, "a": pa.array(cells).take([0] * ROWS)}
    pq.write_table(pa.table(columns), file := io.BytesIO(), compression="zstd", **options)
    assert len(read(file.getvalue())) == ROWS
    lower_the_limit()
    monkeypatch.delattr(parquet, "array_as_text")
    assert len(file.getvalue()) < 20_000
    assert "limit" in refusal(file.getvalue())


@pytest.mark.parametrize(
    "save",
    [lambda: xlsx(lambda book: book.active.cell(900, 30, "x")), xlsx_with_a_shared_text, ods],
)
def test_a_workbook_is_measured_as_it_would_be_once_open(read, refusal, lower_the_limit, save):
    assert read(save()).reward[0] == 9
    lower_the_limit()
    assert "limit" in refusal(save())


def test_a_huge_sheet_does_not_stand_in_the_way_of_another(read):
    content = xlsx(lambda book: book.create_sheet("Notes").cell(1_000_000, 900, "x"))
    assert len(read(content, sheet="Sheet")) == 1


def test_a_json_array_is_counted_before_it_is_held(refusal, monkeypatch):
    monkeypatch.setattr(source, "MAX_ROWS", 3)
    monkeypatch.delattr(records, "_table_of_document")
    assert "limit of 3 rows" in refusal("[" + '{"pay": 1}, ' * 9 + "{}]")


def test_a_line_with_no_end_is_refused(refusal):
    content = gzip.compress(b"minutes,pay\n5,9\n" + b"x" * 2 * encoding.LONGEST_LINE)
    assert "a line is longer" in refusal(content)


def test_a_lack_of_memory_is_not_blamed_on_the_file(refusal, monkeypatch):
    pq.write_table(pa.table({"minutes": [5], "pay": [9]}), file := io.BytesIO())
    monkeypatch.setattr(parquet, "array_as_text", lambda _: pa.allocate_buffer(1 << 60))
    assert "not enough memory" in refusal(file.getvalue())


@pytest.mark.parametrize(
    "cells", [[LONG], [[1.5] * 250], [LONG, *[""] * ROWS]], ids=["text", "list", "one of many"]
)
def test_one_huge_cell_of_parquet_is_refused(refusal, monkeypatch, cells):
    columns = {"minutes": [5] * len(cells), "pay": [9] * len(cells), "a": cells}
    pq.write_table(pa.table(columns), file := io.BytesIO())
    monkeypatch.setattr(parquet, "LONGEST_LINE", 1000)
    assert "without that column" in refusal(file.getvalue())
