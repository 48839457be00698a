"""What the reader infers must fit the rest of the file. Every file here is made up."""

from datetime import datetime, timedelta
from random import Random

import numpy as np
import pytest

from tests.tools.logs.samples import RIDES, assert_are_the_rides, rides
from worthit_tools.logs.hints import Unit

WORK_S = sum(60 * ride.minutes for ride in RIDES)
WAITS_S = [(ride.start - ride.free).seconds for ride in RIDES]


def day(ride):
    """Four rides a day."""
    return datetime(2025, 5, 14) + timedelta(days=ride.number // 4)


def sheet_number(moment):
    return (moment - datetime(1899, 12, 30)) / timedelta(days=1)


def notes(log):
    return " ".join(log.account.notes)


@pytest.mark.parametrize(
    "when",
    [
        lambda r: f"{day(r):%m/%d/%Y} 12:00:00 AM",
        lambda r: f"{day(r):%Y-%m-%d}T05:00:00.000Z",
        lambda r: day(r) + timedelta(hours=17, minutes=r.number // 4),
        lambda r: day(r) + timedelta(hours=22, seconds=41 * r.number),
    ],
    ids=["midnight", "local midnight in UTC", "the shift's start", "typed in at night"],
)
def test_times_that_are_not_the_tasks_own_merge_nothing(read, when):
    log = read(rides("Timestamp,Minutes,Pay", lambda r: f"{when(r)},{r.minutes},{r.pay}"))
    assert log.busy_s.sum() == WORK_S
    assert isinstance(log.waits, str)
    assert "stacked" not in notes(log) + log.waits


@pytest.mark.parametrize("days_apart", [1, 9])
def test_chance_overlaps_in_a_thin_sample_are_not_stacked_orders(read, days_apart):
    def row(r):
        start = RIDES[0].start + timedelta(days=days_apart * (r.number - r.odd_one))
        return f"{start + timedelta(minutes=3 * r.odd_one)},{r.minutes},{r.pay}"

    text = rides("start,minutes,fare", row)
    assert read(text).busy_s.sum() == WORK_S
    assert "each counts in full" in notes(read(text))
    assert read(text, stacked=True).busy_s.sum() < WORK_S


@pytest.mark.parametrize("minute", [0, 7])
def test_batches_that_share_their_start_are_still_merged(read, minute):
    def row(r):
        start = datetime(2025, 5, 14, 9, minute) + timedelta(hours=r.number % 8, days=r.number // 8)
        return "\n".join([f"{start},50,{r.pay}"] * 2)

    assert read(rides("start,minutes,pay", row)).busy_s.sum() == 50 * 60 * len(RIDES)


@pytest.mark.parametrize(
    ("names", "when"),
    [
        ("Date,Time", lambda r: f"{r.start.date()} 00:00:00,{r.start:%H:%M}"),
        ("Datum,Uhrzeit", lambda r: f"{r.start.date()} 04:00:00,{r.start:%H:%M}"),
        ("Date,Start", lambda r: f"{r.start.date()},{'forgot' if r.odd_one else r.start.time()}"),
        ("Start", lambda r: r.start.date() if r.odd_one else r.start),
        ("Date/Time", lambda r: r.end),
        ("Date,Time", lambda r: f"{r.start:%Y-%m-%d,%H}:00"),
    ],
    ids=["midnight", "another time", "unreadable", "only a date", "the end", "rounded"],
)
def test_work_and_waits_add_up_to_the_day(read, names, when):
    log = read(rides(f"{names},Minutes,Pay", lambda r: f"{when(r)},{r.minutes},{r.pay}"))
    assert log.busy_s.sum() == WORK_S
    assert np.nanmean(log.waits.seconds) == pytest.approx(np.mean(WAITS_S[1:]), rel=0.05)


def test_tasks_with_no_time_and_no_place_in_the_order_give_no_offer_rate(read):
    timed = rides("start,minutes,pay", lambda r: f"{r.start},{r.minutes},{r.pay}")
    assert "would pass for waiting" in read(timed + ",9,7\n" * 5).waits


def test_a_paid_task_of_unknown_length_is_not_waiting(read):
    log = read(rides("start,end,pay", lambda r: f"{r.start},{'' if r.odd_one else r.end},{r.pay}"))
    assert np.nanmax(log.waits.seconds) <= max(WAITS_S)


def test_every_label_that_is_never_paid_is_waiting_but_a_break(read):
    def row(r):
        label = ["Waiting", "Moving downtown", "Circling"][r.number % 3]
        lunch = "Lunch,30,\n" * (r.number == 8)
        return f"{lunch}{label},{WAITS_S[r.number] // 60},0\nTrip,{r.minutes},{r.pay}"

    log = read(rides("what,minutes,pay", row))
    assert_are_the_rides(log)
    assert log.waits.seconds.tolist() == WAITS_S


@pytest.mark.parametrize("label", ["Drive", ""])
def test_unpaid_rows_that_take_turns_with_the_tasks_are_waiting_under_any_label(read, label):
    def row(r):
        mode = "Idle" if r.odd_one else label
        return f"{mode},{WAITS_S[r.number] // 60},\nDrive,{r.minutes},{r.pay}"

    assert read(rides("mode,minutes,pay", row)).waits.seconds.tolist() == WAITS_S


def test_a_task_whose_pay_was_left_out_is_not_waiting(read):
    def row(r):
        pay = "" if r.number == 5 else r.pay
        return f"Idle,{WAITS_S[r.number] // 60},\nDrive,{r.minutes},{pay}"

    assert read(rides("mode,minutes,pay", row)).waits.seconds.sum() == sum(WAITS_S)


def test_waiting_rows_give_no_offer_rate_beside_more_unpaid_rows_of_no_known_kind(read):
    text = rides("mode,minutes,pay", lambda r: f"Idle,1,\n,4,\n,5,\nRide,{r.minutes},{r.pay}")
    assert isinstance(read(text).waits, str)


@pytest.mark.parametrize(("name", "minutes"), [("Wait (min)", 2), ("Idle (min)", 90)])
def test_logged_waits_that_the_times_contradict_give_way(read, name, minutes):
    text = rides(f"start,end,{name},pay", lambda r: f"{r.start},{r.end},{minutes},{r.pay}")
    assert read(text).waits.seconds[1:].tolist() == WAITS_S[1:]
    assert set(read(text, wait=name).waits.seconds) == {60 * minutes}


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("Online Time,Active Time", lambda r: f"{r.end - r.free},{r.end - r.start}"),
        ("Total (min),Engaged (min)", lambda r: f"{(r.end - r.free).seconds // 60},{r.minutes}"),
        ("Logged in mins,Trip mins", lambda r: f"{(r.end - r.free).seconds // 60},{r.minutes}"),
        ("Min worked,Active min", lambda r: f"{(r.end - r.free).seconds // 60},{r.minutes}"),
        ("Start,End,Active minutes", lambda r: f"{r.free},{r.end},{r.minutes}"),
    ],
)
def test_time_online_holds_the_work_and_the_rest_is_waiting(read, names, cells):
    log = read(rides(f"{names},Pay", lambda r: f"{cells(r)},{r.pay}"))
    assert_are_the_rides(log)
    assert log.waits.seconds.tolist() == WAITS_S
    assert "--duration" not in notes(log)


@pytest.mark.parametrize("names", ["Total min,Drive min", "Duration (min),Active (min)"])
def test_a_time_that_holds_the_other_is_never_offered_for_adding(read, names):
    log = read(rides(f"{names},Pay", lambda r: f"{r.minutes + 6},{r.minutes},{r.pay}"))
    assert "+" not in notes(log)


@pytest.mark.parametrize("blank", ["", 0])
def test_a_blank_duration_is_end_minus_start_unless_those_are_rough(read, blank):
    def text(rounded):
        def row(r):
            minutes = blank if r.odd_one else r.minutes
            return f"{rounded(r.start)},{rounded(r.end)},{minutes},{r.pay}"

        return rides("start,end,minutes,pay", row)

    assert_are_the_rides(read(text(str)))
    rough = read(text(lambda moment: moment.replace(minute=moment.minute // 30 * 30)))
    assert_are_the_rides(rough, [ride for ride in RIDES if not ride.odd_one])


@pytest.mark.parametrize(("times", "kept"), [(1.04, 16), (1.4, 13)])
def test_a_blank_pay_is_filled_only_from_about_the_same_money(read, times, kept):
    def row(r):
        return f"{r.minutes},{'' if r.odd_one else r.pay},{r.pay * times:.2f},2.5"

    log = read(rides("minutes,driver_pay,fare,base_fare", row))
    assert len(log) == kept
    assert log.reward[:2].tolist() == [ride.pay for ride in RIDES[:2]]
    assert "base_fare" not in notes(log)


@pytest.mark.parametrize(
    "name",
    [
        "Time on road (hrs)",
        "Hours Online",
        "Arbeitszeit (Std)",
        "No. of hours",
        "Time to complete (h)",
        "Block Length (hrs)",
    ],
)
def test_the_only_column_of_hours_is_the_duration(read, name):
    assert_are_the_rides(read(rides(f"{name},Pay", lambda r: f"{r.minutes / 60},{r.pay}")))


@pytest.mark.parametrize(
    "name",
    [
        "Earnings (tolls included)",
        "Pay after fees and tax",
        "Total w/ tips & tolls",
        "Payout ex VAT",
        "earnings_net_of_tolls",
        "Total earnings for the day",
        "Pay per trip",
        "Gross (pre-tax)",
        "Earnings/Tips",
        "Fare (with surge and wait time)",
    ],
)
def test_a_pay_whose_name_says_more_is_still_the_pay(read, name):
    assert_are_the_rides(read(rides(f"Minutes,{name}", lambda r: f"{r.minutes},{r.pay}")))


@pytest.mark.parametrize("rate", ["Rate", "Trip Rate", "All-in rate"])
def test_a_rate_is_the_whole_pay_only_if_the_file_shows_it(read, refusal, rate):
    by_size = rides(f"Minutes,{rate}", lambda r: f"{r.minutes},{r.pay}")
    assert_are_the_rides(read(by_size))
    assert "leave out --reward-per" in notes(read(by_size, reward_per=Unit.HOURS))
    by_mile = rides("Minutes,Miles,Rate,RPM", lambda r: f"9,{r.minutes},80,{80 / r.minutes:.2f}")
    assert set(read(by_mile).reward) == {80}
    random = Random(0)
    hourly = rides(f"Minutes,{rate}", lambda r: f"{r.minutes},{random.choice([60, 80, 95])}")
    assert "--reward-per h" in refusal(hourly)
    per_km = rides(f"Minutes,km,{rate}", lambda r: f"{r.minutes},{r.pay},{2 + r.odd_one / 10}")
    assert f'--reward "km*{rate}"' in refusal(per_km)


def test_a_rate_per_distance_is_never_offered_as_one_per_hour(read, refusal):
    text = rides("minutes,km,rate_per_km", lambda r: f"{r.minutes},2,{r.pay / 2:.4f}")
    assert '--reward "km*rate_per_km"' in refusal(text)
    assert_are_the_rides(read(text, reward="km*rate_per_km"))


@pytest.mark.parametrize("are_numbers", [lambda r: r.odd_one, lambda r: not r.odd_one])
@pytest.mark.parametrize(
    ("as_text", "as_number"),
    [
        ("{:%d/%m/%Y %H:%M}".format, sheet_number),
        ("{:%I:%M %p}".format, lambda moment: sheet_number(moment) % 1),
    ],
    ids=["moments", "times of day"],
)
def test_a_sheets_numbers_are_read_among_its_text(read, are_numbers, as_text, as_number):
    def row(r):
        write = as_number if are_numbers(r) else as_text
        return f"{write(r.start)},{write(r.end)},{r.pay}"

    assert_are_the_rides(read(rides("start,end,pay", row)))


def test_a_drive_that_is_not_known_is_pointed_out(read):
    def row(r):
        return f"{'' if r.odd_one else r.asked},{r.start},{r.end},{r.pay}"

    assert "not known on lines 4, 9, 14" in notes(read(rides("accepted_at,start,end,pay", row)))
