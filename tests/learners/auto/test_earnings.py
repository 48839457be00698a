"""The claims of docs/auto.md, on fewer seeds and through the service's own agent."""

from functools import cache
from statistics import fmean

import numpy as np
import pytest

from loadtest.auto import trials
from loadtest.auto.markets import Simulated, Trips
from loadtest.auto.trials import Earnings, new_agent, taken_by
from tests.tools.logs.samples import SHARED_DATA, needs_shared_data
from worthit_tools.advisers.local import LocalAdviser
from worthit_tools.logs.reader import read_log
from worthit_tools.play import Offers, play
from worthit_tools.simulator.regret import regret
from worthit_tools.simulator.scenarios import load_scenario


@cache
def new_york():
    return read_log(SHARED_DATA / "nyc_taxi_2019-03.csv")


@pytest.mark.parametrize("name", ["affine", "concave", "finite"])
def test_regret_in_the_papers_scenarios_is_at_most_8_after_1000_hours(name):
    draws = [load_scenario(name).draw(1000, seed) for seed in range(12)]
    runs = [play(LocalAdviser(new_agent()), d.offers, horizon_s=d.horizon_s) for d in draws]
    assert fmean(map(regret, draws, runs)) <= 8


def test_most_of_the_gap_is_won_where_two_bands_of_duration_pay():
    assert Earnings.on(Simulated(load_scenario("two_bands")), range(4), 2000).share_of_gap >= 0.85


def test_next_to_nothing_is_lost_where_every_task_is_worth_taking():
    assert Earnings.on(Simulated(load_scenario("all_good")), range(3), 1000).gain > -0.005


def test_a_newcomer_to_a_group_has_under_a_third_of_a_lone_agents_regret():
    source = Simulated(load_scenario("concave"))
    experience = trials.group_experience(source, members=15, offers=300)
    alone, grouped = (trials.early_regret(source, range(10), e) for e in (None, experience))
    assert grouped <= alone / 3


@needs_shared_data
@pytest.mark.parametrize(("shown", "share"), [("show_quote", 0.95), ("show_distance", 0.8)])
def test_most_of_the_gap_is_won_on_real_trips(shown, share):
    trips = Trips(new_york(), 30, **{shown: True})
    assert Earnings.on(trips, range(2), len(new_york())).share_of_gap >= share


@needs_shared_data
@pytest.mark.parametrize(("shown", "share"), [("quote", 0.95), ("distance", 0.8)])
def test_most_of_the_gap_is_won_on_real_trips_in_their_own_order(shown, share):
    log = new_york()
    column = {"quote": log.reward} if shown == "quote" else {"distance": log.distance}
    offers = Offers(np.full(len(log), 120.0), log.duration_s, log.reward, **column)
    taken = play(LocalAdviser(new_agent()), offers).accepted
    per_hour = 3600 * log.reward[taken].sum() / (120 * len(log) + log.duration_s[taken].sum())
    assert per_hour >= 47.989 + share * (51.625 - 47.989)


@needs_shared_data
def test_under_one_percent_is_lost_on_real_trips_where_offers_are_scarce():
    assert Earnings.on(Trips(new_york(), 4, show_distance=True), range(2), 1000).gain > -0.01


@needs_shared_data
def test_the_floor_on_real_trips_holds_and_beats_taking_whichever_comes():
    stretch = Trips(new_york(), 30, show_quote=True).stretch(0, 3000)
    taken, plain = (
        taken_by(new_agent(min_accept_rate=0.7), stretch),
        trials.plain_floor(stretch, 0.7),
    )
    assert trials.least_share_taken(taken) >= 0.7
    earned = [
        trials.earnings_per_hour([stretch], lambda _, rule=rule: rule) for rule in (taken, plain)
    ]
    assert earned[0] > earned[1]
