"""Cities in which idle drivers move: the oracle is right, and the advice earns and does no harm."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

from tests.tools.simulator.test_cities import TOWN, built_in, fleet_in
from worthit_tools.simulator.cities.city import City, Drives, Hours, Trips
from worthit_tools.simulator.cities.habit import STAY_PUT, Habit
from worthit_tools.simulator.cities.oracle import Oracle
from worthit_tools.simulator.cities.play import Season, Threshold, total
from worthit_tools.simulator.cities.shift import Shift
from worthit_tools.simulator.cities.summary import simulate_city


@pytest.fixture(scope="module")
def harbour():
    return Oracle(built_in("harbour", moves=True))


def played(season, sends="coordinates", *, group=True, **app):
    phones = replace(fleet_in(season.oracle.city, season.drivers, sends), **app)
    phones.adviser.outlooks.group = group
    return season.play(phones)


def dead_end():
    """Shifts start where no offer comes. Half an hour away, one task of an hour pays 10."""
    one, none, apart = np.ones((2, 1)), np.zeros(2), 1 - np.eye(2)
    trips = Trips(hours=one, km=0 * one, fare=10 * one, destination=np.ones((2, 1), int))
    rates = np.tile([1e-9, 2.0], (168, 1))
    city = City(["dead", "busy"], np.zeros((2, 2)), rates, np.ones(168), trips, none, none, [])
    drives = Drives(apart / 2, apart)
    return Oracle(replace(city, shifts=[Hours(0, 2.4)], cost_per_km=1.0, drives=drives))


def test_the_oracle_matches_the_closed_form_for_one_drive_to_one_task():
    value = dead_end().values(Hours(0, 2.4))

    for left_h in (1.0, 1.52, 1.8, 2.4):
        exact = max(10 * (1 - math.exp(-2 * (left_h - 1.5))) - 1, 0)
        assert value(0, left_h) == pytest.approx(exact, abs=0.03)


def test_waiting_where_no_offer_comes_loses_all_and_turning_back_is_counted():
    stuck, restless = (Shift(dead_end(), 0, 0, 0) for _ in range(2))
    while stuck.idle:
        stuck.go(0)
    restless.go(1)
    restless.go(0)

    assert stuck.books.regret == pytest.approx(stuck.books.best)
    assert (restless.books.moves, restless.books.returns, restless.books.earned) == (2, 1, -2)


@pytest.mark.parametrize("moves", [False, True])
def test_the_oracles_value_less_regret_is_what_a_habit_really_earns(harbour, moves):
    rule = Threshold(20, Habit.of(harbour.city, 0) if moves else STAY_PUT)
    books = total(Season(harbour, 100, range(6), seed=1).play(rule))

    assert bool(books.moves) == moves
    assert books.regret > 0.05 * books.best
    assert books.best - books.regret == pytest.approx(books.earned, rel=0.015)


@pytest.mark.parametrize(("sends", "lists_moves"), [("labels", False), ("coordinates", True)])
def test_advice_beats_staying_put_and_sends_nobody_back(harbour, sends, lists_moves):
    season = Season(harbour, 12, range(6), seed=2)
    advised = total(played(season, sends, lists_moves=lists_moves)[3:])
    staying = total(played(season, sends, callers=0)[3:])

    assert advised.regret < 0.035 * advised.best
    assert advised.expected_per_hour > 1.01 * staying.expected_per_hour
    assert advised.moves > 50
    assert advised.returns == staying.moves == 0


@pytest.mark.parametrize(("sends", "group"), [("coordinates", True), ("labels", False)])
def test_where_places_are_alike_advice_costs_nothing_from_the_first_day(sends, group):
    season = Season(Oracle(built_in("even_city", moves=True)), 8 if group else 30, range(5), seed=0)
    advised, staying = (played(season, sends, group=group, callers=n) for n in (None, 0))

    for days in range(1, 6):
        pay, plain = (total(each[:days]).expected_per_hour for each in (advised, staying))
        assert pay > 0.997 * plain


def test_drivers_who_never_ask_lose_nothing_beside_some_who_do(harbour):
    season = Season(harbour, 16, range(6), seed=4, first_scored=8)
    beside, without = (total(played(season, "labels", callers=n)) for n in (8, 0))

    assert beside.moves == 0
    assert beside.expected_per_hour > 0.995 * without.expected_per_hour


def test_a_run_with_moves_compares_the_advice_with_a_habit_and_with_staying_put(tmp_path):
    (town := tmp_path / "town.toml").write_text(TOWN)
    found = simulate_city(str(town), ["accept_all"], None, range(2), moves=True).as_json()
    asking, habit, staying = found["policies"].values()

    assert asking == staying == found["yardsticks"]["take_everything"]
    assert habit["moves_per_hour"] > 0
    assert habit["pay_per_hour"] > staying["pay_per_hour"]
    json.dumps(found, allow_nan=False)
