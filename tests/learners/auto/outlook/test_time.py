"""What the table makes of hours, weekdays, lasting changes and the end of a shift."""

import math
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from tests.learners.auto.outlook.town import (
    DAY,
    HOUR,
    MONDAY,
    Town,
    alone,
    hour_of,
    price,
    together,
    usual,
)
from worthit.learners.auto.value.outlook import History, PastOffer

ONE_PLACE = {None: 6}


def rush(at):
    return 4 if 15 <= hour_of(at) < 17 else 1


def test_the_hour_alone_raises_the_price_of_time_in_a_rush():
    table = alone(Town(ONE_PLACE, demand=rush).history(days=20))
    lull, peak = (price(table, at=MONDAY + hour * HOUR)[0] for hour in (10, 15.7))

    assert peak > 1.2 * lull
    assert usual(table, MONDAY + 16 * HOUR)[0] > 1.8
    assert usual(table, MONDAY + 10 * HOUR)[0] < 1


def test_a_task_that_runs_into_a_surge_gives_up_more():
    table = alone(Town(ONE_PLACE, pay=lambda at: 2 if hour_of(at) >= 15 else 1).history(days=20))
    early, late = (price(table, at=MONDAY + h * HOUR, time_s=2 * HOUR)[0] for h in (11, 14))

    assert late / early == pytest.approx(1.5, abs=0.15)


def test_one_wet_evening_is_no_daily_rush():
    town = Town({None: 12}, demand=lambda at: rush(at) if 3 <= (at - MONDAY) / DAY < 4 else 1)

    assert not together(town.group(days=8)).view()["by_hour"]


def test_weekdays_are_told_apart_once_they_have_repeated():
    town = Town(ONE_PLACE, demand=lambda at: 3 if (at - MONDAY) // DAY % 7 >= 5 else 1)
    table = together(town.group(members=4, days=21))
    saturday, tuesday = (price(table, at=MONDAY + (day + 0.5) * DAY)[0] for day in (26, 22))

    assert saturday > 1.2 * tuesday
    assert len(table.view()["hours"]) == 168
    assert not together(town.group(members=4, days=4)).view()["by_weekday"]


def test_a_rush_stays_at_its_local_hour_when_the_clocks_change():
    paris = ZoneInfo("Europe/Paris")
    town = Town(
        {None: 10},
        pay=lambda at: 2 if datetime.fromtimestamp(at, paris).hour == 14 else 1,
        first_day=datetime(2024, 3, 21, tzinfo=ZoneInfo("UTC")).timestamp(),
    )
    table = alone(town.history(days=20), "Europe/Paris")
    pay = [
        usual(table, datetime(2024, 4, 20, hour, 30, tzinfo=paris).timestamp())[1]
        for hour in (13, 14, 15)
    ]

    assert pay[1] > 1.5 * max(pay[0], pay[2])


def test_the_table_stands_at_the_latest_level_of_pay():
    fallen = Town(pay=lambda at: 0.5 if at > MONDAY + 10 * DAY else 1)
    before, after = (together(town.group(days=13)) for town in (Town(), fallen))

    assert after.stored.threshold_per_s / before.stored.threshold_per_s == pytest.approx(0.5, 0.1)


def test_a_wait_that_the_shifts_end_cuts_short_still_counts():
    town = Town({"hub": 20, "edge": 0.7}, hours=1.5, tells_shift_end=True)
    places = together(town.group(members=10, days=30)).view()["places"]

    edge = next(place for place in places if place["label"] == "edge")
    assert edge["offers_per_hour"] == pytest.approx(0.7, rel=0.25)


def test_a_lunch_break_is_not_a_wait():
    history = Town({"hub": 20}).history(days=20)
    history.offers = [offer for offer in history.offers if hour_of(offer.at) != 12]
    for before, offer in zip(history.offers, history.offers[1:], strict=False):
        if hour_of(before.at) < 12 < hour_of(offer.at):
            offer.waited_s = None

    assert alone(history).view()["offers_per_hour"] == pytest.approx(20, rel=0.12)


def test_near_a_shifts_end_the_price_follows_the_closed_form():
    """Every task pays 10 and takes an hour. With t < 2 hours left, V = 10·(1 − e^(−λ(t − 1)))."""
    offers = [
        PastOffer(MONDAY + 1800 * n, HOUR, 10, None, 1800, None, None, 2e9) for n in range(99)
    ]
    table, now = alone(History(offers)), MONDAY + 100 * HOUR

    for left_h in (1.05, 1.25, 1.5, 1.9):
        given_up, _ = price(table, at=now, time_s=HOUR, shift_ends_at=now + left_h * HOUR)
        assert given_up == pytest.approx(10 * (1 - math.exp(-2 * (left_h - 1))), abs=0.25)
    given_up, _ = price(table, at=now, time_s=HOUR, shift_ends_at=now + 30 * HOUR)
    assert given_up == pytest.approx(10 / 1.5, rel=1e-3)


def test_a_last_rides_destination_does_not_matter():
    table = alone(Town(tells_shift_end=True).history(days=20))
    end = MONDAY + 18 * HOUR

    last, early = (price(table, "hub", "edge", at=end - s, shift_ends_at=end) for s in (700, 9000))
    assert last[1] == pytest.approx(0, abs=0.05)
    assert early[1] < -4
