"""Platforms, costs, bonuses, a range, overtime and the way home. The markets are made up."""

import json
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import to_builtins

from tests.agent.driver import DAY, FIXED, GOOD, HOUR, POOR, Driver
from tests.learners.driving import learner_of, seeded
from worthit.agent.places import cell_of
from worthit.learners.base import Offer, Reason
from worthit.learners.offer import Bonus
from worthit.learners.registry import LEARNERS

AUTO = {"name": "auto"}
KM = 1 / 111
HOME = cell_of(52.0, 13.0)


def north(km):
    return cell_of(52.0 + km * KM, 13.0)


def courier(offers=300, tip=0.0, **settings):
    """It has driven up and down one road at 30 km/h, and waited four minutes for each offer."""
    driver, chance = Driver(AUTO, **settings), Random(0)
    for _ in range(offers):
        start, end = chance.uniform(0, 12), chance.uniform(0, 12)
        km = abs(end - start)
        duration_s = 480 + 120 * km
        where = {"place": north(start), "destination": north(end), "home": HOME}
        quote = (3 + km) * chance.lognormvariate(0, 0.3)
        task = driver.offered(None, quote, duration_s, distance=km, waited_s=240.0, **where)
        if task.verdict.accept:
            driver.reports(task, quote * (1 + tip))
    return driver.agent


@pytest.fixture(scope="module")
def agent():
    return courier(cost_per_distance=0.1)


def tried(agent, left_h=4.0, duration_s=1200, quote=9.0, distance=6.0, **fields):
    offer = Offer(duration_s, quote, distance, shift_ends_at=DAY + left_h * HOUR, **fields)
    return agent.answer("", offer, now=0, at=DAY).verdict


def test_a_bonus_is_chased_within_reach_and_not_once_it_is_safe_or_lost(agent):
    safe, in_reach, lost = (
        tried(agent, bonuses=(Bonus(tasks, 50.0, 4 * HOUR),)).parts.get("bonus", 0.0)
        for tasks in (2, 13, 40)
    )
    assert (safe, lost) == pytest.approx((0, 0), abs=0.05)
    short = tried(agent, duration_s=600, bonuses=(Bonus(13, 50.0, 4 * HOUR),)).parts["bonus"]
    assert short < -1 < in_reach


def test_the_last_task_of_a_bonus_is_worth_all_of_it_only_if_it_counts_and_is_in_time(agent):
    def part(within_s, platform):
        bonuses = (Bonus(1, 50.0, within_s, "red"),)
        return tried(agent, bonuses=bonuses, platform=platform).parts.get("bonus", 0.0)

    assert part(1200, "red") < -25
    assert min(part(1200, "blue"), part(1100, "red")) >= 0


def test_a_bonus_is_chased_in_the_first_shift():
    verdict = tried(courier(offers=12), duration_s=600, bonuses=(Bonus(13, 50.0, 4 * HOUR),))
    assert verdict.parts["bonus"] < -1


@pytest.mark.parametrize(("ended_at", "earned"), [(600, 60), (1000, 10)])
def test_the_task_that_earns_a_bonus_adds_it_once(ended_at, earned):
    driver, bonuses = Driver(), (Bonus(1, 50.0, 900.0), Bonus(2, 70.0, 900.0))
    task = driver.reports(driver.offered(0, 10, bonuses=bonuses), 9, at=ended_at)
    task = driver.reports(task, 10, at=DAY, amend=True)
    assert (driver.agent.life.tally.total_reward, driver.agent.life.earnings.pay) == (earned,) * 2
    driver.voids(task)
    assert driver.agent.life.tally.total_reward == 0


def test_distance_is_dear_only_while_the_range_is_short(agent):
    ample, short = (tried(agent, distance_left=km).parts for km in (500.0, 25.0))
    assert "distance_left" not in ample
    assert short["distance_left"] > 2


def test_near_the_end_a_trip_toward_home_is_cheaper_and_one_away_may_not_fit(agent):
    def trip(to_km, left_h):
        return tried(agent, left_h, place=north(6), destination=north(to_km), home=HOME)

    assert trip(0, 0.9).break_even < trip(12, 0.9).break_even - 2
    assert trip(0, 8).break_even == pytest.approx(trip(12, 8).break_even, abs=0.05)
    assert (trip(0, 0.5).accept, trip(12, 0.5).reason) == (True, Reason.PAST_SHIFT_END)


def test_a_home_and_a_platforms_bonus_count_on_the_first_offer_that_has_them():
    driver = Driver(AUTO)
    for number in range(60):
        driver.offered(None, 6.0 + number % 7, waited_s=240.0, platform="red")
    toward, away = (
        tried(driver.agent, 0.6, place=north(6), destination=north(km), home=HOME) for km in (0, 9)
    )
    assert toward.break_even < away.break_even or away.reason is Reason.PAST_SHIFT_END
    chased = tried(driver.agent, platform="red", bonuses=(Bonus(4, 40.0, 2 * HOUR, "red"),))
    assert chased.parts["bonus"] < -1


def test_a_trip_must_leave_the_range_to_get_home(agent):
    toward, away = (
        tried(
            agent, quote=GOOD, place=north(6), destination=north(km), home=HOME, distance_left=12.0
        )
        for km in (0, 12)
    )
    assert (toward.accept, away.reason) == (True, Reason.OUT_OF_RANGE)


@pytest.mark.parametrize("policy", [AUTO, FIXED])
def test_with_overtime_a_good_task_may_end_a_little_late_and_a_poor_one_may_not(policy):
    agent = courier(overtime_per_hour=60) if policy is AUTO else Driver(overtime_per_hour=60).agent
    assert tried(agent, 1170 / HOUR, quote=60.0).accept
    late = tried(agent, 60 / HOUR, quote=15.0)
    assert (late.reason, late.least_quote) == (Reason.BELOW_THRESHOLD, late.break_even)
    assert late.break_even >= 19


@pytest.mark.parametrize("name", LEARNERS)
def test_a_range_and_a_cost_hold_under_every_policy(name):
    driver = Driver(learner_of(name).policy, min_accept_rate=1)
    too_far = driver.offered(0, GOOD, distance=5.0, distance_left=4.9).verdict
    assert (too_far.reason, too_far.least_quote) == (Reason.OUT_OF_RANGE, None)
    free, tolled = (tried(driver.agent, quote=GOOD, cost=cost) for cost in (None, 2.0))
    if name != "known_reward":
        assert tolled.break_even == pytest.approx(free.break_even + 2)


def test_a_reports_cost_replaces_the_offers_and_outlasts_a_late_tip():
    driver = Driver(cost_per_distance=0.5)
    driver.reports(driver.offered(0, GOOD, distance=2.0, cost=3.0), 10)
    task = driver.reports(driver.offered(700, GOOD, distance=0.0, cost=3.0), 10, stated_cost=4.0)
    driver.reports(task, 12, amend=True)
    assert driver.agent.life.earnings.pay == (10 - 1 - 3) + (12 - 4)


def test_the_least_quote_is_where_the_answer_turns_also_with_tips():
    agent = courier(tip=0.25)
    verdict = tried(agent, quote=4.0)
    assert verdict.least_quote < 0.85 * verdict.break_even
    above, below = (tried(agent, quote=verdict.least_quote + cent) for cent in (0.01, -0.01))
    assert (above.accept, below.accept) == (True, False)


def test_the_least_quote_heeds_the_limits():
    agent = Driver(limits={"min_reward": 12, "max_distance": 8}).agent
    assert [tried(agent, distance=km).least_quote for km in (6.0, 9.0)] == [12, None]


def test_each_platform_keeps_its_own_floor_on_its_least_bad_offers():
    driver, chance = Driver(min_accept_rate_by_platform={"red": 0.7, "blue": 0.3}), Random(0)
    tasks = {"red": [], "blue": [], "green": []}
    for _ in range(1500):
        platform = chance.choices(list(tasks), (1, 4, 1))[0]
        task = driver.offered(None, chance.uniform(0, 4.9), waited_s=60.0, platform=platform)
        tasks[platform].append(driver.reports(task) if task.verdict.accept else task)
    for platform, floor in (("red", 0.7), ("blue", 0.3), ("green", 0)):
        taken = [task.verdict.accept for task in tasks[platform]]
        shares = [sum(taken[n : n + 100]) / 100 for n in range(len(taken) - 99)]
        assert floor <= min(shares) <= max(shares) < floor + 0.15
    quotes = [task.offer.quote for task in tasks["blue"] if task.verdict.accept]
    assert sum(quotes) / len(quotes) > 3.5


def test_an_add_on_counts_for_its_platforms_floor():
    driver, taken = Driver(min_accept_rate_by_platform={"red": 0.8}), []
    for n in range(60):
        base = driver.offered(1000 * n, GOOD + n, platform="red")
        add_on = driver.offered(1000 * n + 100, POOR, 200, on=base, platform="red")
        for task in (base, add_on):
            taken.append(task.verdict.accept)
            if task.verdict.accept:
                driver.reports(task, GOOD, at=1000 * n + 800)
    assert 0.8 <= sum(taken[-100:]) / 100 < 0.9


def test_every_field_at_once_adds_up_and_survives_a_reload():
    driver = Driver(AUTO, overtime_per_hour=40, cost_per_distance=0.1)
    driver.agent = courier(overtime_per_hour=40, cost_per_distance=0.1)
    fields = {"place": north(6), "destination": north(9), "home": HOME, "platform": "red"}
    fields |= {"bonuses": (Bonus(3, 20.0, HOUR),), "distance_left": 9.0, "cost": 1.0}
    for n in range(30):
        driver.offered(n * 60, 5.0 + n % 7, distance=3.0, shift_ends_at=HOUR, **fields)
    verdict = tried(driver.agent, 1, **fields)
    assert set(verdict.parts) == {"time", "shift_end", "overtime", "bonus", "distance_left", "cost"}
    assert sum(verdict.parts.values()) == pytest.approx(verdict.break_even)
    driver.reload()
    assert tried(driver.agent, 1, **fields) == verdict


@pytest.mark.parametrize("overtime_per_hour", [15, 60])
def test_with_overtime_and_a_home_it_is_within_half_a_percent_of_the_exact_rule(overtime_per_hour):
    generator, last, chance_of_offer = np.random.default_rng(3), 360, 0.25
    minutes = np.ceil(4 + generator.gamma(2.5, 7, 200)).astype(int)
    pays = (2 + 0.4 * minutes) * generator.lognormal(0, 0.35, 200)
    values = np.r_[np.zeros(last), -overtime_per_hour / 60 * np.arange(200.0)]
    for k in reversed(range(last)):
        gains = pays + values[k + 1 + minutes] - values[k + 1]
        values[k] = values[k + 1] + chance_of_offer * gains.clip(min=0).mean()

    driver, regrets = Driver(AUTO, overtime_per_hour=overtime_per_hour), np.zeros(25)
    for day in range(25):
        k, fields = 0, {"place": "town", "destination": "town", "home": "town"}
        while (k := k + int(generator.geometric(chance_of_offer))) <= last:
            trip = generator.integers(200)
            pay, length, start = float(pays[trip]), int(minutes[trip]), day * DAY
            task = driver.offered(
                start + 60 * k, pay, 60.0 * length, shift_ends_at=start + 60 * last, **fields
            )
            gain = pay + values[k + length] - values[k]
            regrets[day] += max(gain, 0) - gain * task.verdict.accept
            if task.verdict.accept:
                driver.reports(task, pay, at=start + 60 * (k := k + length))
    assert regrets[10:].mean() < 0.005 * values[0]


MONEY = st.sampled_from([0.0, 5e-324, 1e-9, 9.0, 1e12])
SECONDS = st.sampled_from([0.0, 5e-324, 1e-3, 600.0, 1e9])
PLACES = st.sampled_from([None, "a", "b", HOME, north(9), cell_of(-52.0, -167.0)])
BONUSES = st.builds(
    Bonus, st.sampled_from([1, 3, 10_000]), MONEY, SECONDS, st.sampled_from([None, "red"])
)
ODD_FIELDS = st.fixed_dictionaries(
    {
        **dict.fromkeys(("distance", "cost", "distance_left"), st.none() | MONEY),
        **dict.fromkeys(("place", "destination", "home"), PLACES),
        "quote": st.none() | MONEY | st.just(-3.0),
        "duration_s": SECONDS,
        "waited_s": st.none() | SECONDS,
        "platform": st.sampled_from([None, "red"]),
        "bonuses": st.none() | st.tuples(BONUSES, BONUSES),
        "shift_ends_at": st.sampled_from([None, -1e9, 700.0, 5000.0, 7e9]),
    }
)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@seeded(60)
@given(
    st.lists(st.tuples(ODD_FIELDS, st.booleans()), min_size=4, max_size=14),
    st.none() | MONEY,
    st.integers(1, 2),
)
def test_extreme_values_in_every_field_give_finite_answers(steps, overtime_per_hour, slots):
    driver, running = Driver(AUTO, overtime_per_hour=overtime_per_hour, slots=slots), None
    for number in range(len(steps) % 2 * 6):
        driver.offered(60.0 * (number - 6), 5.0 + number, distance=2.0, waited_s=60.0)
    for number, (fields, is_done) in enumerate(steps):
        task = driver.offered(60.0 * number, on=running if number % 3 == 2 else None, **fields)
        json.dumps(to_builtins(task.verdict), allow_nan=False)
        if is_done:
            driver.reports(task, abs(fields["quote"] or 1.0), at=60.0 * number + 30)
        else:
            running = task
    driver.reload()
