from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from tests.tools.logs.samples import ENDS, PAY, SECONDS, STARTS, assert_is_the_sample, table
from worthit_tools.logs.hints import DateOrder, Unit


def spelled(moments, pattern):
    return [moment.strftime(pattern) for moment in moments]


def between(*pairs):
    return "start,end,pay\n" + "".join(f"{start},{end},10\n" for start, end in pairs)


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y-%m-%d %H:%M:%S +0000 UTC",
        "%Y-%m-%dT%H:%M:%S.123456789+05:30",
        "%Y/%m/%d %H:%M:%S",
        "%Y%m%dT%H%M%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%m/%d/%y, %I:%M:%S\u202f%p EDT",
        "%d/%m/%y %H:%M:%S",
        "%d.%m.%Y %H:%M:%S Uhr",
        "%d.%m.%Y %H.%M.%S",
        "%d-%b-%y %H:%M:%S",
        "%A, %B %dth, %Y at %I:%M:%S %p",
        "%a %b %d %H:%M:%S UTC %Y",
        "%a, %d %b %Y %H:%M:%S GMT",
        "%a %b %d %Y %H:%M:%S GMT-0700 (Pacific Daylight Time)",
        "%H:%M:%S %d/%m/%Y",
        "%d. Juni %Y, %H:%M:%S",
        "%d de junio de %Y %H:%M:%S",
        "%Y年%m月%d日 %H:%M:%S",
    ],
)
def test_a_moment_is_read_however_it_is_spelled(read, pattern):
    columns = {"start": spelled(STARTS, pattern), "end": spelled(ENDS, pattern), "pay": PAY}
    log = read(table({name: cells[::-1] for name, cells in columns.items()}, ";"))
    assert_is_the_sample(log)
    assert (log.at - log.at[0]).tolist() == pytest.approx(
        [(s - STARTS[0]).total_seconds() for s in STARTS]
    )


@pytest.mark.parametrize(
    "count",
    [
        lambda moment: int(moment.replace(tzinfo=UTC).timestamp()),
        lambda moment: int(moment.replace(tzinfo=UTC).timestamp() * 1000),
        lambda moment: (moment - datetime(1899, 12, 30)) / timedelta(days=1),
    ],
    ids=["unix seconds", "unix milliseconds", "spreadsheet days"],
)
def test_a_moment_may_be_a_number(read, count):
    log = read(table({"start": map(count, STARTS), "end": map(count, ENDS), "pay": PAY}))
    assert_is_the_sample(log)
    assert log.at[0] == STARTS[0].replace(tzinfo=UTC).timestamp()


def test_times_of_day_run_past_midnight_under_a_date_that_is_written_once(read):
    dates = ["21/06/2024", "", "", "22/06/2024"]
    clocks = {"From": spelled(STARTS, "%I:%M:%S %p"), "To": spelled(ENDS, "%H:%M:%S")}
    log = read(table({"Date": dates, **clocks, "Pay": PAY}))
    assert_is_the_sample(log)
    assert log.at.tolist() == [start.replace(tzinfo=UTC).timestamp() for start in STARTS]


@pytest.mark.parametrize(
    ("start", "end"), [("17h05", "17h35"), ("5pm", "5:30 p.m."), ("11:45 PM", "12:15 AM")]
)
def test_times_of_day_need_no_date(read, start, end):
    assert read(between((start, end))).duration_s.tolist() == [1800]


def test_an_end_just_before_its_start_is_no_task_of_a_day(read):
    log = read(between(("17:00", "17:20"), ("18:00", "17:50")))
    assert log.account.skipped == {"negative_duration": [3]}


def test_times_with_no_am_or_pm_pass_noon(read):
    assert read(between(("11:10", "11:30"), ("12:50", "1:10"))).duration_s.tolist() == [1200, 1200]


def test_start_and_end_may_count_time_from_any_origin_in_a_unit_that_is_given(read, refusal):
    text = between((0, 35), (40_000, 100_000))
    assert "--duration-unit" in refusal(text)
    assert read(text, duration_unit=Unit.SECONDS).duration_s.tolist() == [35, 60_000]


def test_a_date_alone_is_not_a_start(refusal):
    assert "no task duration" in refusal("Date,End Time,Pay\n2024-06-21,17:20,10\n")


def test_the_first_day_of_1970_stands_for_no_time(read):
    log = read(
        between((STARTS[0], ENDS[0]), ("1970-01-01 00:00:00", ENDS[1]), (STARTS[2], ENDS[2]))
    )
    assert log.duration_s.tolist() == [SECONDS[0], SECONDS[2]]


def test_offsets_carry_a_task_across_a_clock_change(read):
    text = between(("2024-03-10T01:50:00-05:00", "2024-03-10T03:10:00-04:00"))
    assert read(text).duration_s.tolist() == [1200]


@pytest.mark.parametrize(
    ("start", "end", "zone"),
    [
        ("2024-03-10 01:50", "2024-03-10 03:10", "America/Chicago"),
        ("2024-11-03 01:50", "2024-11-03 01:10", "America/Chicago"),
        ("2024-03-31 01:50", "2024-03-31 03:10", "europe/berlin"),
    ],
)
def test_a_task_across_a_clock_change_is_refused_until_the_zone_is_named(
    read, refusal, start, end, zone
):
    assert "--timezone" in refusal(between((start, end)))
    assert read(between((start, end)), timezone=zone).duration_s.tolist() == [1200]


def test_a_time_with_a_zone_is_not_subtracted_from_one_without(refusal):
    assert "--timezone" in refusal(between(("2024-06-21 10:00Z", "2024-06-21 12:20")))


def test_an_ambiguous_date_is_refused_only_if_the_result_depends_on_it(read, refusal):
    same_day = between(("03/04/2024 10:00", "03/04/2024 10:20"))
    assert read(same_day).duration_s.tolist() == [1200]
    overnight = between(("03/04/2024 23:50", "04/04/2024 00:10"))
    assert "--date-order dmy or --date-order mdy" in refusal(overnight)
    assert read(overnight, date_order=DateOrder.DAY_FIRST).duration_s.tolist() == [1200]


def test_dates_in_both_orders_are_refused(refusal):
    assert "different orders" in refusal("date,minutes,pay\n13/04/2024,5,5\n04/14/2024,5,6\n")


@pytest.mark.parametrize(
    ("per_second", "unit"), [(1, "seconds"), (1 / 60, "minutes"), (1000, "milliseconds")]
)
def test_a_bare_duration_gets_its_unit_from_start_and_end(read, per_second, unit):
    durations = [seconds * per_second for seconds in SECONDS]
    log = read(table({"start": STARTS, "end": ENDS, "duration": durations, "pay": PAY}))
    assert_is_the_sample(log)
    assert f"in {unit}" in log.account.columns["duration"]


def test_a_unit_that_the_times_contradict_is_refused_until_told(read, refusal):
    text = table({"start": STARTS, "end": ENDS, "duration_min": SECONDS, "pay": PAY})
    assert "says minutes, but the start and end times say seconds" in refusal(text)
    assert_is_the_sample(read(text, duration_unit=Unit.SECONDS))


def test_a_stated_duration_wins_over_rounded_times_unless_they_are_asked_for(read):
    text = "start,end,seconds,pay\n10:00,10:15,800,9\n"
    assert read(text).duration_s.tolist() == [800]
    assert read(text, time="start", end="end").duration_s.tolist() == [900]


def shifts(driver="a", first=datetime(2024, 6, 21, 9)):
    """Two days of eight tasks of 10 minutes, 5 minutes apart."""
    starts = [first + timedelta(days=day, minutes=15 * n) for day in range(2) for n in range(8)]
    return "".join(f"{start},600,8,{driver}\n" for start in starts)


def test_waits_come_from_timestamps_with_breaks_left_out(read):
    waits = read("start,seconds,pay,note\n" + shifts()).waits
    np.testing.assert_array_equal(waits.seconds, ([np.nan] + [300] * 7) * 2)


def test_waits_of_a_fleet_are_told_only_if_its_drivers_are_named(read):
    rows = shifts("a") + shifts("b", datetime(2024, 6, 21, 9, 2))
    assert "overlap" in read("start,seconds,pay,note\n" + rows).waits
    assert np.nanmean(read("start,seconds,pay,driver\n" + rows).waits.seconds) == 300


def test_a_skipped_task_is_not_counted_as_waiting(read):
    text = "start,seconds,pay,note\n" + shifts().replace("09:30:00,600,8", "09:30:00,600,")
    assert np.nanmax(read(text).waits.seconds) == 300


def test_logged_waits_are_believed(read):
    assert read("minutes,pay,Wait (min)\n10,5,2\n10,6,4\n").waits.seconds.tolist() == [120, 240]
