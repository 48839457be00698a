"""A courier's whole day."""

import pytest

from worthit_tools.errors import UserError
from worthit_tools.simulator.couriers.experiment import Run, compare, settings_for
from worthit_tools.simulator.couriers.orders import Orders
from worthit_tools.simulator.couriers.rules import Rule
from worthit_tools.simulator.couriers.scenario import CourierScenario
from worthit_tools.simulator.couriers.shift import Books, Shift, play
from worthit_tools.simulator.scenarios.catalogue import load_as

WEEK = load_as(CourierScenario, "two_apps").lasting(7 * 24)
ORDERS = Orders(WEEK)
# What `best_rule` finds for this courier.
BEST_RULE = Rule(20.9, "hour")


def advised(seed, orders=ORDERS, policy="auto", without=None, url=None):
    settings = settings_for(orders.scenario, policy, without)
    return Run(orders, settings, without, seed, url).score(lambda _: None)


def test_advice_earns_more_than_the_best_rule_and_keeps_both_floors_by_itself():
    runs = [advised(seed) for seed in range(3)]
    by_rule = [play(ORDERS, BEST_RULE, seed) for seed in range(3)]
    assert sum(books.earned for books in runs) > 1.03 * sum(books.earned for books in by_rule)
    assert all(books.add_ons and books.bonuses and not books.taken_for_a_floor for books in runs)


def test_a_rule_that_refuses_everything_is_held_to_each_floor():
    books = play(Orders(WEEK.model_copy(update={"range_km": 1000})), Rule(1e9, "hour"), seed=0)
    for app in WEEK.apps:
        taken = books.taken[app.name]
        assert sum(taken) / len(taken) == pytest.approx(app.min_accept_rate, abs=0.02)


def test_a_rule_that_takes_everything_still_gets_home_on_its_battery():
    orders, books = Orders(WEEK.model_copy(update={"range_km": 30})), Books()
    for day in range(WEEK.days):
        shift = Shift(orders, Rule(0, "km"), books, day)
        shift.work(str(day))
        assert 0 <= shift.km_left < 10
    assert books.out_of_range


def test_a_floor_is_left_to_the_courier_if_the_app_names_no_platform():
    choosy, day = "fixed:threshold_per_hour=100", Orders(WEEK.lasting(24))
    assert advised(0, day, choosy).taken_for_a_floor == 0
    assert advised(0, day, choosy, without="platform").taken_for_a_floor > 0


def test_a_live_service_gives_the_same_day(service):
    day = Orders(WEEK.lasting(24))
    assert advised(0, day, url=service.url) == advised(0, day)


def test_an_unknown_field_cannot_be_left_out():
    with pytest.raises(UserError, match="no field 'tips'; choose from cost, platform"):
        compare(WEEK, ["auto"], range(1), without=["tips"])
