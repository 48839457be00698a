"""Cities: the oracle is right, regret measures pay, and `auto` wins most of the gain."""

import json
import math

import numpy as np
import pytest

from worthit.agent.agent import Agent
from worthit.agent.settings import Settings
from worthit.learners.auto.tuning import Tuning
from worthit.learners.base import Offer, Reason
from worthit_tools.advisers.local import LocalAdviser
from worthit_tools.advisers.outlooks import Outlooks
from worthit_tools.errors import UserError
from worthit_tools.simulator.cities.city import City, Hours, Trips
from worthit_tools.simulator.cities.oracle import Oracle
from worthit_tools.simulator.cities.phones import Phones
from worthit_tools.simulator.cities.play import Season, Threshold, best_threshold, total
from worthit_tools.simulator.cities.scenario import CityScenario
from worthit_tools.simulator.cities.summary import simulate_city
from worthit_tools.simulator.scenarios.catalogue import load_as

TOWN = """
kind = "city"
drivers = 3
days = 2
speed_kmh = 25
reach_km = 5
shifts = [{ starts_at_h = 9, hours = 4 }]
fares = { base = 3, per_km = 1 }
places = [
    { name = "square", lat = 48.0, lon = 2.0, offers_per_hour = 15 },
    { name = "hill", lat = 48.04, lon = 2.0, offers_per_hour = 2 },
]
"""


def built_in(name, **changes):
    return load_as(CityScenario, name).model_copy(update=changes).build()


def fleet_in(city, drivers, sends="coordinates", *, show_quote=True, **options):
    settings = Settings(cost_per_distance=city.cost_per_km)
    agents = [Agent.new(settings) for _ in range(drivers)]
    adviser = LocalAdviser(*agents, outlooks=Outlooks(group=True, **options))
    return Phones(adviser, city, sends, show_quote)


@pytest.fixture(scope="module")
def harbour():
    return Oracle(built_in("harbour"))


@pytest.fixture
def town(tmp_path):
    path = tmp_path / "town.toml"
    path.write_text(TOWN)
    return path


def test_the_oracle_matches_the_closed_form_for_one_task_that_fits_once():
    one = np.ones((1, 1))
    trips = Trips(hours=one, km=one, fare=10 * one, destination=np.zeros((1, 1), int))
    rates, none = np.full((168, 1), 2.0), np.zeros(1)
    city = City(["only"], np.zeros((1, 2)), rates, np.ones(168), trips, none, none, [])
    value = Oracle(city).values(Hours(0, 2))

    for left_h in (0.9, 1.2, 1.5, 1.9):
        exact = 10 * (1 - math.exp(-2 * max(left_h - 1, 0)))
        assert value(0, left_h) == pytest.approx(exact, abs=0.02)


@pytest.mark.parametrize("rule", [Threshold(None), Threshold(28)])
def test_the_oracles_value_less_regret_is_what_a_rule_really_earns(harbour, rule):
    books = total(Season(harbour, 100, range(6), seed=1).play(rule))

    assert books.regret > 0.04 * books.best
    assert books.best - books.regret == pytest.approx(books.earned, rel=0.015)


def test_a_group_wins_most_of_what_one_threshold_leaves(harbour):
    season = Season(harbour, 12, range(7), seed=2)
    ours, rule, everything = (
        total(season.play(fleet)[4:])
        for fleet in (fleet_in(harbour.city, 12), best_threshold([season]), Threshold(None))
    )

    assert ours.regret < 0.3 * everything.regret
    assert ours.expected_per_hour > 1.03 * rule.expected_per_hour


def test_with_pay_hidden_places_still_earn_more(harbour):
    season = Season(harbour, 10, range(7), seed=3)
    solved, plain = (
        total(season.play(fleet_in(harbour.city, 10, show_quote=False, **options))[4:])
        for options in ({}, {"tuning": Tuning(fewest_offers=10**9)})
    )

    assert solved.expected_per_hour > 1.02 * plain.expected_per_hour


def test_where_nothing_matters_places_cost_nothing():
    city = built_in("even_city")
    season = Season(Oracle(city), 8, range(6), seed=4)
    solved, plain = (
        total(season.play(fleet_in(city, 8, **options)))
        for options in ({}, {"tuning": Tuning(fewest_offers=10**9)})
    )

    assert solved.expected_per_hour > 0.997 * plain.expected_per_hour


def test_near_a_shifts_end_auto_prices_time_as_the_oracle_does():
    city = built_in("even_city", outskirts=None)
    oracle, fleet = Oracle(city), fleet_in(city, 4, "no places")
    Season(oracle, 4, range(25), seed=5).play(fleet)
    value, agent = oracle.values(Hours(7, 8)), fleet.adviser.agents[0]
    now = fleet.adviser.outlooks.tasks_of(0)[-1].at + 9e4
    hourly = value(0, 8) - value(0, 7)

    def answer(hours, left_h):
        offer = Offer(3600 * hours, 1000.0, 1.0, shift_ends_at=now + 3600 * left_h)
        return agent.answer("probe", offer, now=0, at=now).verdict

    for hours in (0.1, 0.25, 0.5):
        for left_h in hours + np.array([0.01, 0.05, 0.1, 0.2, 0.4, 0.8, 3]):
            exact = value(0, left_h) - value(0, left_h - hours)
            error = answer(hours, left_h).break_even - exact
            assert abs(error) < 0.04 * exact + 0.005 * hourly
        assert answer(hours, hours - 0.01).reason is Reason.PAST_SHIFT_END


def test_a_users_own_city_gives_the_same_result_for_the_same_seed(town):
    first, again, other = (
        simulate_city(str(town), ["auto", "accept_all"], None, seeds).as_json()
        for seeds in (range(2), range(2), range(2, 4))
    )

    assert first == again != other
    assert first["policies"]["accept_all"] == first["yardsticks"]["take_everything"]
    assert first["oracle_per_hour"] > first["yardsticks"]["best_rule"]["pay_per_hour"]
    json.dumps(first, allow_nan=False)


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ('"hill"', '"square"', "a name of its own"),
        ("lat = 48.04", "lat = 148", "places.1.lat"),
        ("days = 2", "demand = [1, 2]", "demand: List should have at least 24"),
        ("hours = 4 }", "hours = 16 }, { starts_at_h = 0, hours = 4 }", "must end before"),
        ("days = 2", "cost_per_km = 1000", "no trip in this city"),
    ],
)
def test_a_wrong_city_is_refused_with_the_cause(town, right, wrong, message):
    town.write_text(TOWN.replace(right, wrong))

    with pytest.raises(UserError, match=message):
        simulate_city(str(town), None, None, range(1))
