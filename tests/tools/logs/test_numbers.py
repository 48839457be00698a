import numpy as np
import pytest

from tests.tools.logs.samples import SECONDS, assert_is_the_sample, table
from worthit_tools.logs.hints import DecimalMark, Unit


def paying(*cells):
    return table({"seconds": [600] * len(cells), "pay": cells}, ";")


def lasting(*cells, name="duration"):
    return table({name: cells, "pay": range(5, 5 + len(cells))}, ";")


@pytest.mark.parametrize(
    "cells",
    [
        "$9.50|$1,234.56|$18|$4.25",
        "9,50 €|1.234,56 €|18,- €|4,25 €",
        "9,5|1\u202f234,56|18|4,25",
        "CHF 9.50|CHF 1'234.56|CHF 18.–|CHF 4.25",
        "kr. 9,50|kr. 1.234,56|kr. 18|kr. 4,25",
        "R$ 9,50|R$ 1.234,56|R$ 18,00|R$ 4,25",
        "9.5 USD|$1234.56|+18|４.２５",
        "9.5e0|1.23456E+03|1.8e1|425e-2",
        "9.500|1234.560|18.000|4.250",
    ],
)
def test_pay_is_read_however_it_is_spelled(read, cells):
    assert_is_the_sample(read(table({"seconds": SECONDS, "pay": cells.split("|")}, ";")))


@pytest.mark.parametrize(
    "cell", ["-4.13", "(4.13)", "($4.13)", "$-4.13", "-$4.13", "4.13-", "−4,13"]
)
def test_a_loss_is_negative_and_pointed_out(read, cell):
    log = read(paying("10", cell))
    assert log.reward.tolist() == [10, -4.13]
    assert "negative on line 3" in " ".join(log.account.notes)


@pytest.mark.parametrize(
    "cell", ["about 5", "10k", "5%", "1,2,3", "5-6", "inf", "1e999", "#DIV/0!"]
)
def test_pay_that_is_no_number_is_skipped_and_never_guessed(read, cell):
    log = read(paying("10", cell, "12"))
    assert log.account.skipped == {"unreadable_reward": [3]}


def test_a_number_that_may_have_decimals_or_thousands_is_refused_until_told(read, refusal):
    text = paying("950", "1,250")
    assert '"1,250" in column "pay", line 3' in refusal(text)
    assert "--decimal" in refusal(text)
    assert read(text, decimal=DecimalMark.POINT).reward.tolist() == [950, 1250]
    assert read(text, decimal=DecimalMark.COMMA).reward.tolist() == [950, 1.25]


def test_the_rest_of_the_file_settles_a_thousands_mark(read):
    assert read("seconds;pay\n1.875;10,72\n").duration_s.tolist() == [1875]
    assert read('seconds,pay\n"1,875",10.72\n').duration_s.tolist() == [1875]
    assert read("seconds,pay\n60,1.875\n").reward.tolist() == [1.875]


def test_thousands_after_a_currency_are_not_taken_for_decimals(refusal):
    assert "--decimal" in refusal("seconds,pay\n60,Rp 25.000\n")


def test_pay_in_two_currencies_is_not_added_up(read, refusal):
    assert "mixes currencies" in refusal(paying("$5", "€6"))
    text = "seconds,fare,currency\n60,5,USD\n60,600,JPY\n"
    assert "--where" in refusal(text)
    assert read(text, where=("currency=usd",)).reward.tolist() == [5]


def test_distances_share_one_unit_and_a_blank_one_is_not_zero(read):
    text = table({"seconds": SECONDS, "pay": SECONDS, "distance": ["2 km", "800 m", "", "3.5km"]})
    np.testing.assert_array_equal(read(text).distance, [2, 0.8, np.nan, 3.5])


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ("1:02:05", 3725),
        ("26:00:00", 93_600),
        ("0:00:01.5", 1.5),
        ("1-02:03:04", 93_784),
        ("1 day, 2:03:04", 93_784),
        ("0 days 00:15:56", 956),
        ("PT1H2M5S", 3725),
        ("P1DT0.5S", 86_400.5),
        ("1h30", 5400),
        ("1,5 Std.", 5400),
        ("1:30 h", 5400),
        ("15:56 min", 956),
        ("15'56\"", 956),
        ("1 hour and 2 minutes", 3720),
        ("15M 56S", 956),
        ("250ms", 0.25),
    ],
)
def test_a_duration_that_names_its_units_needs_no_flag(read, cell, seconds):
    assert read(lasting(cell)).duration_s.tolist() == [seconds]


@pytest.mark.parametrize("cell", ["P1M", "5 miles", "1:75:00", "soon"])
def test_what_is_no_duration_is_skipped(read, cell):
    assert read(lasting("5 min", cell, "6 min")).account.skipped == {"unreadable_duration": [3]}


@pytest.mark.parametrize(
    ("name", "cell", "seconds"),
    [
        ("Duration (min)", "15", 900),
        ("durationMs", "1500", 1.5),
        ("TRIPSECONDS", "15", 15),
        ("Hours", "0,1", 360),
        ("Duration (hh:mm)", "1:30", 5400),
        ("Duration (mm:ss)", "1:30", 90),
    ],
)
def test_a_name_gives_its_column_a_unit(read, name, cell, seconds):
    assert read(lasting(cell, name=name)).duration_s.tolist() == [seconds]


@pytest.mark.parametrize("cells", [("15", "20"), ("15:30", "20:00"), ("15", "1h 5m")])
def test_a_duration_with_no_unit_is_refused_until_told(read, refusal, cells):
    assert "--duration-unit" in refusal(lasting(*cells))
    assert read(lasting(*cells), duration_unit=Unit.MINUTES).duration_s[0] in (900, 930)


def test_minutes_that_a_spreadsheet_took_for_hours_are_pointed_out(read):
    assert "0:15:56" in read(lasting("15:56:00", "6:50:00")).account.notes[0]
    assert not read(lasting("00:15:00", "0:06:00")).account.notes


def test_two_parts_beside_hours_in_three_are_minutes_and_seconds(read):
    assert read(lasting("15:56", "1:02:05")).duration_s.tolist() == [956, 3725]
