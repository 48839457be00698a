from datetime import datetime, timedelta
from random import Random

import numpy as np
import pytest

from tests.tools.logs.samples import RIDES, assert_are_the_rides, rides

WITH_THE_DRIVE_S = [(ride.end - ride.asked).total_seconds() for ride in RIDES]


@pytest.mark.parametrize("names", ["Hours,Minutes", "trip_hrs,trip_mins", "Duration Hours,Min"])
def test_a_duration_over_two_columns_is_added_up(read, names):
    log = read(rides(f"{names},pay", lambda r: f"{5 * r.minutes // 60},{5 * r.minutes % 60},9"))
    assert log.duration_s.tolist() == [300 * ride.minutes for ride in RIDES]


def test_of_two_durations_that_agree_the_finer_is_used(read):
    text = rides("time_hrs,time_min,pay", lambda r: f"{r.minutes / 60:.1f},{r.minutes},{r.pay}")
    assert_are_the_rides(read(text))


def test_another_column_of_time_is_pointed_out_and_can_be_added(read):
    text = rides("drive_min,shop_min,pay", lambda r: f"{r.minutes - 5},5,{r.pay}")
    assert "--duration drive_min+shop_min" in read(text).account.notes[0]
    assert_are_the_rides(read(text, duration="drive_min+shop_min"))


@pytest.mark.parametrize(
    "names",
    [
        "Request Time,Begin Trip Time,Dropoff Time",
        "accepted_at,picked_up_at,delivered_at",
        "en_route_at,started_at,ended_at",
    ],
)
def test_the_drive_to_the_pickup_is_work_and_not_waiting(read, names):
    text = rides(f"{names},pay", lambda r: f"{r.asked},{r.start},{r.end},{r.pay}")
    log = read(text)
    assert log.duration_s.tolist() == WITH_THE_DRIVE_S
    assert log.waits.seconds[1:].tolist() == [(r.asked - r.free).seconds for r in RIDES[1:]]
    assert_are_the_rides(read(text, time=names.split(",")[1]))


def test_a_booking_made_the_day_before_is_no_drive(read):
    def row(ride):
        return f"{ride.asked - timedelta(hours=9)},{ride.start},{ride.end},{ride.pay}"

    assert_are_the_rides(read(rides("requested_at,start,end,pay", row)))


@pytest.mark.parametrize(("label", "pay"), [("Idle", "0"), ("Waiting for order", ""), ("P1", "0")])
def test_rows_that_log_waiting_give_the_waits(read, label, pay):
    def row(r):
        return f"{label},{r.free},{r.start},{pay}\nRide,{r.start},{r.end},{r.pay}"

    log = read(rides("type,start,end,pay", row))
    assert_are_the_rides(log)
    assert log.waits.seconds.tolist() == [(r.start - r.free).seconds for r in RIDES]


@pytest.mark.parametrize("hours_apart", [24, 50, 170])
def test_time_off_is_not_waiting(read, hours_apart):
    def row(ride):
        return f"{ride.start + timedelta(hours=hours_apart * ride.number)},{8 * ride.minutes},60"

    assert "time off" in read(rides("start,minutes,pay", row)).waits


def test_a_thin_sample_of_a_fleet_tells_no_offer_rate(read):
    text = rides("taxi,start,end,pay", lambda r: f"T{r.number % 13},{r.start},{r.end},{r.pay}")
    assert "thin sample" in read(text).waits


def test_the_minutes_that_stacked_orders_share_count_once(read):
    def row(r):
        return f"{r.start},{r.end},{r.pay}\n{r.start + timedelta(minutes=1)},{r.end},4"

    log = read(rides("start,end,pay", row))
    assert log.busy_s.sum() == sum(60 * ride.minutes for ride in RIDES)
    assert np.nansum(log.waits.seconds) == sum((r.start - r.free).seconds for r in RIDES[1:])
    assert "stacked" in log.account.notes[0]


def test_a_long_wait_is_no_break_where_waits_are_long(read):
    random, now, lines, waits_s = Random(0), datetime(2025, 5, 14), [], []
    for number in range(100):
        zone = "Town" if number % 5 else "Airport"
        lines.append(f"{now},10,9,{zone}\n")
        waits_s.append(round(random.uniform(0.5, 1.5) * (120 if number % 5 else 2700)))
        now += timedelta(seconds=600 + waits_s[-1])
    log = read("start,minutes,pay,destination\n" + "".join(lines))
    assert log.waits.seconds[1:].tolist() == waits_s[:-1]


@pytest.mark.parametrize(
    ("name", "cell"),
    [("start_local", "2025-05-14T09:00:00.000Z"), ("start_utc", "2025-05-14 07:00:00")],
)
def test_a_columns_name_tells_its_zone(read, name, cell):
    log = read(f"{name},minutes,pay\n{cell},5,9\n", timezone="Europe/Paris")
    assert log.time_of_day_s[0] == 9 * 3600
    assert log.at[0] % 86_400 == 7 * 3600
