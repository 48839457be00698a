import csv
import gzip
import subprocess
import sys

import pytest

from worthit_tools.errors import UserError

HOSTILE = "=1+1 <script>alert(1)</script> [bold]\a"


def one_line(text):
    return " ".join(text.split())


def test_the_advice_names_the_threshold_and_what_it_rests_on(worthit, replayed, example):
    best = replayed(example)["results"][0]["best_threshold_per_hour"]
    said = one_line(worthit("replay", example))
    assert f"only if it pays at least ${best:.2f} an hour" in said
    assert '"End" minus "Date" and "Start"' in said
    assert "counts as a break" in said
    assert "leaves out the offers that were declined" in said


def test_where_offers_are_scarce_the_advice_is_to_take_everything(worthit, example):
    assert "gains almost nothing" in one_line(worthit("replay", example, "--offers-per-hour", 1))


def test_a_gain_that_rests_on_one_task_is_pointed_out(worthit, saved):
    path = saved("minutes,pay\n" + "10,9\n" * 40 + "600,9\n")
    assert "one task, on line 42" in one_line(worthit("replay", path, "--offers-per-hour", 4))


@pytest.mark.parametrize("rows", ["5,0", "5,-9\n6,1", "0.0001,1e9\n1e6,0.0000001"])
def test_an_extreme_log_gives_a_whole_result(worthit, saved, tmp_path, rows):
    path, report = saved(f"minutes,pay\n{rows}\n"), tmp_path / "report.html"
    said = worthit("replay", path, "--offers-per-hour", 10, "--report", report)
    assert "Take everything" in said
    assert "nan" not in said
    assert "Take everything" in report.read_text()


def test_standard_input_may_be_packed(replayed, example):
    assert replayed("-", stdin=gzip.compress(example.read_bytes())) == replayed(example)


def test_a_mistake_is_one_message_and_no_traceback():
    command = [sys.executable, "-m", "worthit_tools", "replay", "-", "--json"]
    done = subprocess.run(command, input="duration,pay\n5,5\n", capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert "--duration-unit" in done.stderr


def test_the_decisions_add_up_to_the_result(replayed, example, tmp_path):
    path = tmp_path / "decisions.csv"
    rates = ("--offers-per-hour", 10, "--offers-per-hour", 20)
    result = replayed(example, *rates, "--decisions", path)
    rows = [
        row
        for row in csv.DictReader(path.read_text().splitlines())
        if row["offers_per_hour"] == "20"
    ]
    taken = [row for row in rows if row["auto_decision"] == "accept"]
    hours = len(rows) / 20 + sum(float(row["duration_s"]) for row in taken) / 3600
    earned = sum(float(row["reward"]) for row in taken) / hours
    assert len(rows) == result["tasks"]
    assert earned == pytest.approx(result["results"][1]["policies"]["auto"]["per_hour"])


def test_text_from_the_file_stays_text(worthit, saved, tmp_path):
    path = saved(
        f"minutes,pay,app,{HOSTILE}\n5,9,{HOSTILE},{HOSTILE}\n6,3,b,@SUM(A1)\n", "<img src=x>.csv"
    )
    report, decisions = tmp_path / "report.html", tmp_path / "decisions.csv"
    outputs = ("--report", report, "--decisions", decisions)
    said = worthit("replay", path, "--feature", HOSTILE, "--offers-per-hour", 9, *outputs)
    assert "[bold]" in said
    assert "\a" not in said
    page = report.read_text()
    assert "&lt;script&gt;" in page
    assert "<script" not in page
    assert "<img src=x" not in page
    cells = [cell for row in csv.reader(decisions.read_text().splitlines()) for cell in row]
    assert "'@SUM(A1)" in cells
    assert not any(cell.startswith(("=", "@")) for cell in cells)


def test_the_report_needs_nothing_beside_itself(worthit, example, tmp_path):
    worthit("replay", example, "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert page.count("src=") == page.count('src="data:image/png') == 4
    assert "http:" not in page


@pytest.mark.parametrize("flag", ["--report", "--decisions"])
def test_the_log_is_never_overwritten(worthit, saved, tmp_path, flag):
    path = saved("minutes,pay\n5,9\n")
    (tmp_path / "link").symlink_to(path)
    with pytest.raises(UserError, match="overwrite the log"):
        worthit("replay", path, flag, tmp_path / "link")
    assert path.read_text() == "minutes,pay\n5,9\n"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--policy best", "not one of auto"),
        ("--policy known_reward --hide-pay", "--hide-pay hides it"),
        ("--offers-per-hour 0", "positive number"),
        ("--offers-per-hour nan", "positive number"),
        ("--cost-per-distance -1", "what a mile or a kilometre costs"),
        ("--cost-per-distance nan", "what a mile or a kilometre costs"),
        ("--cost fuel", "--cost"),
        ("--threshold -1", "--threshold"),
        ("--report no/such/folder.html", "folder that exists"),
        ("--warm-start a --policy auto", "compares nothing"),
    ],
)
def test_a_wrong_flag_is_refused_with_the_cause(worthit, example, flags, cause):
    with pytest.raises(UserError, match=cause):
        worthit("replay", example, *flags.split())
