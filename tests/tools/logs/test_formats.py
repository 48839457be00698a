import bz2
import gzip
import io
import json
import lzma
import zipfile
from datetime import UTC, time, timedelta
from decimal import Decimal
from random import Random

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.tools.logs.samples import CLEAN, ENDS, PAY, SECONDS, STARTS, assert_is_the_sample, table
from worthit_tools.errors import UserError
from worthit_tools.logs.parse import source
from worthit_tools.logs.parse.formats import encoding

HEADER, *ROWS = CLEAN.splitlines()
BODY = "\n".join(ROWS) + "\n"
RECORDS = [
    {"start": start.isoformat(), "duration_s": seconds, "pay": pay}
    for start, seconds, pay in zip(STARTS, SECONDS, PAY, strict=True)
]
COLUMNS = {name: [record[name] for record in RECORDS] for name in RECORDS[0]}


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(content)
    return content.getvalue()


def parquet(columns):
    content = io.BytesIO()
    pq.write_table(pa.table(columns), content)
    return content.getvalue()


SHEET = [["Start", "End", "Pay"], *zip(STARTS, ENDS, PAY, strict=True)]
LENGTHS = [timedelta(seconds=seconds) for seconds in SECONDS]
SAVED = {
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": table({"seconds": SECONDS, "pay": PAY}, "   "),
    "a separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "a markdown table": "".join(
        f"| {row.replace(',', ' | ')} |\n" for row in [HEADER, "-,-,-", *ROWS]
    ),
    "quotes after spaces": "".join(
        '"' + row.replace(",", '", "') + '"\n' for row in [HEADER, *ROWS]
    ),
    "a separator after each row": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "capitals": CLEAN.upper(),
    "a title and details": "My trips\nDriver,A. Example\nTotal pay,1266.31\n\n" + CLEAN,
    "a summary above": "Total time,Total pay\n6319,1266.31\n\n" + CLEAN,
    "a row of units": "start,duration,pay\n,(s),EUR\n" + BODY,
    "blank rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "the header again": "\n".join([HEADER, *ROWS[:2], "\ufeff" + HEADER, *ROWS[2:]]),
    "a total": CLEAN + "Grand total:,6319,1266.31\n",
    "a total with no label": CLEAN + ",6319,1266.31\n",
    "bare sums": table({"seconds": [*SECONDS, 6319], "pay": [*PAY, 1266.31]}),
    "a subtotal": "\n".join([HEADER, *ROWS[:3], "Summe 21.06.2024,6014,1262.06", ROWS[3]]),
    "newest first": "\n".join([HEADER, *reversed(ROWS)]),
    "any order": "\n".join([HEADER, ROWS[2], ROWS[0], ROWS[3], ROWS[1]]),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped(trips=CLEAN),
    "json lines": "\n\n".join(map(json.dumps, RECORDS)),
    "a json array": json.dumps(RECORDS, indent=2),
    "json in an envelope": json.dumps({"links": [{"rel": "self"}], "data": {"trips": RECORDS}}),
    "json by id": json.dumps(dict(enumerate(RECORDS))),
    "json by column": json.dumps(COLUMNS),
    "json rows": json.dumps(
        {"columns": list(COLUMNS), "data": [list(r.values()) for r in RECORDS]}
    ),
    "nested json": json.dumps(
        [{**r, "pay": {"amount": r["pay"], "currency": "EUR"}} for r in RECORDS]
    ),
    "xlsx": workbook(trips=[["My trips"], [], *SHEET, ["Total", None, sum(PAY)]]),
    "xlsx beside notes": workbook(notes=[["Name", "Car"], ["A", "B"]], trips=SHEET),
    "xlsx with durations": workbook(trips=[["Duration", "Pay"], *zip(LENGTHS, PAY, strict=True)]),
    "xlsx with time cells": workbook(
        trips=[["Trip time", "Pay"]]
        + [[time(s // 3600, s // 60 % 60, s % 60), p] for s, p in zip(SECONDS, PAY, strict=True)]
    ),
    "gzipped xlsx": gzip.compress(workbook(trips=SHEET)),
    "parquet": parquet({"start": STARTS, "end": ENDS, "pay": PAY}),
    "parquet with rich types": parquet(
        {
            "start": [start.replace(tzinfo=UTC) for start in STARTS],
            "duration": LENGTHS,
            "fare": [{"amount": Decimal(f"{pay:.3f}")} for pay in PAY],
            "status": pa.array(["done"] * 4).dictionary_encode(),
        }
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_log_saved_in_another_way_gives_the_same_tasks(read, form):
    log = read(SAVED[form])
    assert_is_the_sample(log)
    assert not log.account.skipped


@pytest.mark.parametrize(
    ("page", "duration", "pay", "sign"),
    [
        ("cp1252", "Durée (s)", "Prix", "€"),
        ("mac_roman", "Durée (s)", "Prix", "€"),
        ("cp1250", "Czas trwania (s)", "Kwota", "zł"),
        ("cp1251", "Длительность, сек", "Сумма", "руб."),
        ("gb18030", "时长(秒)", "金额", "元"),
        ("cp932", "所要時間(秒)", "金額", "円"),
    ],
)
def test_a_legacy_code_page_is_recognised(read, page, duration, pay, sign):
    text = table({duration: SECONDS, pay: [f"{each} {sign}" for each in PAY]}, ";")
    assert_is_the_sample(read(text.encode(page)))


def test_a_stray_byte_in_a_note_harms_nothing(read):
    text = table({"seconds": SECONDS, "pay": [f"€{pay}" for pay in PAY], "note": "abc@"})
    assert_is_the_sample(read(text.encode().replace(b"@", b"\xe9")))


def test_a_file_with_no_header_is_read_by_the_names_given(read, refusal):
    assert "--names" in refusal(BODY)
    assert_is_the_sample(read(BODY, names=("time", "duration_s", "reward")))
    assert "no row has that many" in refusal(BODY, names=("duration_s", "reward"))


def test_a_workbook_with_several_logs_asks_for_the_sheet(read, refusal):
    content = workbook(May=SHEET[:2], June=SHEET)
    assert '--sheet: "May", "June"' in refusal(content)
    assert_is_the_sample(read(content, sheet="june"))


def test_a_typed_number_is_never_taken_for_thousands(read):
    rows = [["Minutes", "Pay", "Tip"], [10, 1.234, "0,50"], [20, 2, "1,50"]]
    assert read(workbook(trips=rows)).reward.tolist() == [1.234, 2]


def test_a_sheet_gives_its_own_row_numbers_and_durations_past_a_day(read):
    rows = [[], [], [None, "Duration", "Pay"], [None, timedelta(hours=26), 90], [None, None, 5]]
    log = read(workbook(jobs=rows))
    assert (log.line.tolist(), log.duration_s.tolist()) == ([4], [26 * 3600])
    assert log.account.skipped == {"blank_duration": [5]}


@pytest.mark.parametrize("block_bytes", [1, 17, 64, 1 << 20])
def test_lines_are_counted_alike_wherever_a_block_ends(read, monkeypatch, block_bytes):
    monkeypatch.setattr(encoding, "BLOCK_BYTES", block_bytes)
    log = read(
        'seconds,pay,note\n60,1,a\n\n60,2,"two\nlines"\n60,3\n60,4,5,split\n0,5,\n60,6,5" x\n'
    )
    assert log.line.tolist() == [2, 4, 6, 9]
    assert log.reward.tolist() == [1, 2, 3, 6]
    assert log.account.skipped == {"misaligned": [7], "zero_duration": [8]}


def test_a_short_row_between_spaces_is_not_guessed_at(read):
    log = read("seconds pay tip\n" + "60 5 1\n" * 4 + "60    1\n")
    assert log.account.skipped == {"misaligned": [6]}


def test_names_that_repeat_are_told_apart_by_the_row_above(read):
    text = "Pickup,,Dropoff,,\nDate,Time,Date,Time,Fare\n2024-06-21,23:50,2024-06-23,00:10,9\n"
    assert read(text).duration_s.tolist() == [86_400 + 1200]


def test_a_json_field_that_appears_late_is_read(read, monkeypatch):
    monkeypatch.setattr(encoding, "BLOCK_BYTES", 1)
    records = [*RECORDS[:3], RECORDS[3] | {"tip": 1}]
    assert read("\n".join(map(json.dumps, records)), reward="pay+tip").reward[-1] == PAY[-1] + 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEADER, "no tasks"),
        ("[]", "no tasks"),
        ("%PDF-1.7", "PDF"),
        ("seconds,pay\n60,10,72\n90,4,13\n", "lines 2, 3: the cells do not match"),
        ('seconds,pay,note\n60,1,"oops\n60,2,b\n60,3,c\n', "line 2 opens a quote"),
        (CLEAN + "pay,start,duration_s\n5,2024-06-23,60\n", "line 6 starts another table"),
        ('{"pay": 1}\n{"pay": 2}\n{"pay": \n', "line 3 is not valid JSON"),
        (gzip.compress(CLEAN.encode())[:-20], "cut short"),
        (SAVED["parquet"][:-20], "cut short"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "cannot be opened"),
        (zipped(trips=CLEAN, payments=CLEAN), '"trips", "payments"'),
        (Random(0).randbytes(5000), "not text"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_a_broken_file_is_refused_with_the_cause(refusal, content, cause):
    assert cause in refusal(content)


@pytest.mark.parametrize("form", ["tabs", "gzip", "bzip2", "xz", "zip", "xlsx", "parquet"])
def test_a_file_past_the_size_limit_is_refused_also_once_unpacked(refusal, monkeypatch, form):
    long = CLEAN + BODY * 500
    content = {
        "tabs": lambda: long,
        "gzip": lambda: gzip.compress(long.encode()),
        "bzip2": lambda: bz2.compress(long.encode()),
        "xz": lambda: lzma.compress(long.encode()),
        "zip": lambda: zipped(trips=long),
        "xlsx": lambda: workbook(trips=SHEET * 100),
        "parquet": lambda: parquet({"start": STARTS * 500, "end": ENDS * 500, "pay": PAY * 500}),
    }[form]()
    monkeypatch.setattr(source, "MAX_BYTES", 30_000)
    assert form == "tabs" or len(content) < 30_000
    assert "limit" in refusal(content)


@pytest.mark.parametrize("form", ["tabs", "json lines", "xlsx", "parquet"])
def test_a_file_past_the_row_limit_is_refused(refusal, monkeypatch, form):
    monkeypatch.setattr(source, "MAX_ROWS", 3)
    assert "limit of 3 rows" in refusal(SAVED[form])


def test_a_damaged_file_is_read_or_refused_but_never_crashes(read):
    random, outcomes = Random(0), set()
    texts = [content for content in SAVED.values() if isinstance(content, str)]
    for _ in range(120):
        letters = list(random.choice(texts))
        for _ in range(random.randint(1, 6)):
            letters[random.randrange(len(letters))] = random.choice([*'",;:.-\n\0 {}[]09eé', ""])
        try:
            outcomes.add(bool((read("".join(letters)).duration_s > 0).all()))
        except UserError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


@pytest.mark.parametrize(
    "row",
    [
        "2024-06-21 09:05,Zip,Completed,Harbour,Airport,Delivery,Card,12,9.5",
        '"Jun 21, 2024 9:05 AM",Noodle Bar,Delivery fee,Main St,12 min 3 sec,$9.50',
    ],
)
def test_a_wordy_file_with_no_header_is_told_of_names(refusal, row):
    assert "--names" in refusal(f"{row}\n" * 5)


def test_a_header_that_lacks_a_name_is_not_blamed_on_quotes(read, refusal):
    text = "start,duration_s,pay\n" + "".join(f"7,{line}\n" for line in BODY.splitlines())
    assert "lacks its name" in refusal(text)
    assert "quotes" not in refusal(text)
    assert_is_the_sample(read(text, names=("van", "start", "duration_s", "pay")))
    assert "quotes" in refusal("seconds,pay\n60,10,72\n90,4,13\n")
