"""A log with both a booking time and a start. The bookings are made up."""

import csv
from datetime import datetime, timedelta

import numpy as np
import pytest

from worthit_tools.errors import UserError
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.reader import read_log

# The second was booked first. The first clashes with it, and the last begins as it ends.
THREE = """\
2025-03-02 09:00,2025-03-20 10:00,2,90
2025-03-01 09:00,2025-03-20 09:00,2,20
2025-03-03 09:00,2025-03-20 11:00,1,40
"""
HEADER = "booked_at,starts_at,hours,pay\n"


def requests(count):
    chance = np.random.default_rng(0)
    asked_h = chance.exponential(1, count).cumsum()
    starts_h, hours = np.ceil(asked_h + chance.exponential(60, count)), chance.integers(2, 9, count)
    pay = hours * chance.lognormal(3, 0.6, count)
    first = datetime(2025, 5, 13)
    return HEADER + "".join(
        f"{first + timedelta(hours=a):%F %T},{first + timedelta(hours=s)},{h},{p:.2f}\n"
        for a, s, h, p in zip(asked_h, starts_h, hours, pay, strict=True)
    )


@pytest.mark.parametrize(
    ("names", "booked"),
    [
        ("booked_at,starts_at", None),
        ("at,starts_at", None),
        ("Booking date,Start time", None),
        ("Reserved on,Check-in", None),
        ("created,pickup", "created"),
    ],
)
def test_bookings_are_read_in_the_order_in_which_they_were_made(saved, names, booked):
    log = read_log(saved(f"{names},hours,pay\n{THREE}"), Hints(booked=booked))

    assert log.line.tolist() == [3, 2, 4]
    assert ((log.starts_at - log.at) / 3600).tolist() == [19 * 24, 18 * 24 + 1, 17 * 24 + 2]
    assert log.duration_s.tolist() == [7200, 7200, 3600]


def test_a_hotels_dates_give_nights_and_bookings_that_come_through_the_day(saved):
    rows = "2025-01-14,2025-07-20,2025-07-23,300\n2025-01-14,2025-01-16,2025-01-17,80\n"
    log = read_log(saved("booking_date,arrival_date,checkout,price\n" + rows))

    assert (log.duration_s / 86_400).tolist() == [3, 1]
    assert ((log.starts_at - log.at) / 86_400).tolist() == [187, 1.5]


def test_a_task_with_one_time_starts_as_it_comes_and_one_with_none_is_left_out(saved):
    odd = ",2025-03-04 09:00,1,5\n2025-03-05 09:00,,1,5\n2025-03-09 09:00,2025-03-06 09:00,1,5\n"
    log = read_log(saved(HEADER + THREE + odd + ",,1,5\n"))

    assert log.line[log.starts_at == log.at].tolist() == [5, 6, 7]
    assert log.account.skipped == {"blank_start": [8]}
    assert "booked after its start" in " ".join(log.account.notes)


def test_a_ride_that_is_booked_minutes_before_is_no_booking_and_the_flag_can_say_so(saved):
    rides = "".join(f"2025-03-20 {h}:00,2025-03-20 {h}:10,0.5,9\n" for h in range(10, 20))

    assert read_log(saved("booked,start,hours,pay\n" + rides)).starts_at is None
    assert read_log(saved(HEADER + THREE), Hints(booked="none")).starts_at is None


def test_a_booking_is_lost_if_an_earlier_one_holds_its_time(worthit, saved, tmp_path):
    path = tmp_path / "decisions.csv"
    said = worthit("replay", saved(HEADER + THREE), "--threshold", 30, "--decisions", path)
    rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))

    assert [row["fixed_decision"] for row in rows] == ["reject", "accept", "reject"]
    assert [row["auto_decision"] for row in rows] == ["accept", "reject", "accept"]
    assert rows[0]["starts_at"] == "2025-03-20T09:00:00"
    assert "Up to 2 of these bookings run at once" in " ".join(said.split())


def test_a_busy_calendar_gains_about_as_much_as_by_the_best_threshold(replayed, saved, tmp_path):
    page = tmp_path / "report.html"
    (result,) = replayed(saved(requests(800)), "--slots", 2, "--report", page)["results"]
    auto, best = result["policies"]["auto"], result["policies"]["hindsight"]

    assert auto["gain_low"] > 0
    assert auto["per_hour"] > 0.97 * best["per_hour"]
    assert "put to the calendar" in page.read_text()


def test_days_after_the_last_request_are_not_scored(replayed, saved):
    path = saved(HEADER + THREE + "2025-03-20 10:30,2025-04-01 09:00,1,5000\n")
    (result,) = replayed(path, "--slots", 2)["results"]

    hours = 4 / result["offers_per_hour"]
    assert result["policies"]["accept_all"]["per_hour"] * hours == pytest.approx(20 + 90)


def test_a_history_with_one_booking_among_tasks_for_now_is_a_log_of_bookings(saved):
    rows = [f"t{day},2025-03-{day}T09:00:00Z,600,9," for day in range(10, 20)]
    rows[3] += "2025-03-25T10:00:00Z"
    log = read_log(saved("\n".join(["task_id,at,duration_s,reward,starts_at", *rows])))

    assert ((log.starts_at - log.at) / 3600).tolist() == [0] * 3 + [12 * 24 + 1] + [0] * 6


def test_a_live_service_gives_the_result_of_a_run_in_process(replayed, saved, service):
    flags = (saved(requests(55)), "--slots", 2)
    assert replayed(*flags, "--url", service.url) == replayed(*flags)


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        (HEADER + THREE, "--offers-per-hour 3", "at their own times"),
        (HEADER + THREE, "--policy fixed", "needs a --threshold"),
        (HEADER + THREE, "--booked pay", "holds no dates"),
        (HEADER + THREE, "--booked booked_at --warm-start inn", "teaches no calendar"),
        ("made,hours,pay\n2025-03-20 09:00,1,5\n", "--booked made", "needs each task's start"),
        (HEADER + "2025-03-01 09:00,2025-03-20 09:00,2,20\n", "", "no stream of bookings"),
    ],
)
def test_bookings_that_cannot_be_played_are_refused(worthit, saved, text, flags, cause):
    with pytest.raises(UserError, match=cause):
        worthit("replay", saved(text), *flags.split())
