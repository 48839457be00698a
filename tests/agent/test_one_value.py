"""The terms of V together, and the level that they scale with. The markets are made up."""

import heapq
from random import Random
from statistics import median

import pytest

from tests.agent.driver import DAY, HOUR, Driver
from worthit.agent.outlook import history_of
from worthit.learners.auto.value.outlook import solve
from worthit.learners.base import Offer

AUTO = {"name": "auto"}


class Courier(Driver):
    """Works from 8 to 18, with a rush at noon. An outlook is solved only when asked for."""

    def __init__(self, seed=0, **settings):
        super().__init__(AUTO, **settings)
        self.chance, self.at, self.tasks = Random(seed), 8.0 * HOUR, {}

    def work(self, offers, pay=1.0, fate=lambda task: "completed"):
        chance = self.chance
        for _ in range(offers):
            rush = 11 <= self.at % DAY / HOUR < 14
            self.at += chance.expovariate((25 if rush else 12) / HOUR)
            if self.at % DAY > 18 * HOUR:
                self.at += 14 * HOUR
            duration_s = chance.uniform(600, 2400)
            quote = pay * (1.3 if rush else 1) * duration_s / 150 * chance.lognormvariate(0, 0.3)
            end = self.at // DAY * DAY + 18 * HOUR
            task = self.offered(self.at, quote, duration_s, shift_ends_at=end)
            if task.verdict.accept:
                self.at += duration_s
                ending = fate(task)
                task = self.reports(
                    task, quote * (ending == "completed"), ending=ending, at=self.at
                )
            self.tasks[task.serial] = task
        return self

    def solve(self):
        history = history_of(self.tasks.values(), 0.0)
        self.agent.learner.outlook = solve([history], "UTC", shared=False)
        return self

    def tried(self, hour, duration_s=1500, busy=None, **fields):
        at = (self.at // DAY + 1) * DAY + hour * HOUR
        return self.agent.answer(
            "", Offer(duration_s, 10, **fields), now=0, at=at, busy=busy
        ).verdict

    def shift_end(self):
        return (self.at // DAY + 1) * DAY + 18 * HOUR


@pytest.mark.parametrize("has_outlook", [False, True])
def test_a_trip_offered_during_another_is_priced_from_when_it_would_start(has_outlook):
    courier = Courier().work(400)
    if has_outlook:
        courier.solve()
    end = courier.shift_end()
    at_once, at_its_start = (courier.tried(h, 600, shift_ends_at=end) for h in (17, 17.8))
    courier.offered(end - HOUR - 60, 1000, duration_s=0.8 * HOUR + 60)
    queued = courier.tried(17, 600, busy=True, shift_ends_at=end)
    assert queued.break_even == pytest.approx(at_its_start.break_even, rel=0.1)
    assert queued.break_even < 0.5 * at_once.break_even


@pytest.mark.parametrize("has_outlook", [False, True])
@pytest.mark.parametrize("pay", [0.1, 0.7, 1.6])
def test_the_price_follows_a_lasting_change_of_pay_within_150_offers(pay, has_outlook):
    errors = []
    for seed in range(3):
        courier = Courier(seed).work(300)
        if has_outlook:
            courier.solve().work(150).solve()
        before = courier.tried(15).break_even
        errors.append(abs(courier.work(150, pay).tried(15).break_even / before / pay - 1))
    assert median(errors) < 0.1


def test_with_an_outlook_the_daily_rush_is_no_change_of_the_market():
    courier = Courier().work(500).solve()
    shifts = courier.agent.learner.shifts
    assert courier.work(800).agent.learner.shifts == shifts
    assert courier.tried(12).break_even > 1.15 * courier.tried(16).break_even


@pytest.mark.parametrize(
    ("settings", "fate"),
    [
        ({"offers_per_hour": 300}, lambda task: "completed"),
        ({}, lambda task: "cancelled" if task.serial % 3 else "completed"),
    ],
    ids=["a stated rate is wrong", "riders cancel at the end"],
)
def test_the_level_falls_to_what_is_really_earned(settings, fate):
    agent = Courier(**settings).work(1200, fate=fate).agent
    assert agent.learner.portrait().details["trust"] < 0.7
    assert agent.learner.threshold_per_hour == pytest.approx(agent.earned_per_hour, rel=0.3)


def test_the_level_rises_again_once_the_cause_is_gone():
    courier = Courier().work(500, fate=lambda task: "cancelled" if task.serial % 3 else "completed")
    assert courier.work(1500).agent.learner.portrait().details["trust"] > 0.9


def test_tasks_taken_against_advice_do_not_lower_the_level():
    driver, chance, at = Driver(AUTO), Random(0), 0.0
    for _ in range(600):
        task = driver.offered(at := at + chance.expovariate(1 / 60), chance.uniform(1, 10))
        driver.reports(task, task.offer.quote, at=(at := at + 600))
    assert driver.agent.learner.threshold_per_hour > 1.25 * driver.agent.earned_per_hour
    assert driver.agent.learner.portrait().details["trust"] == 1


def depot_after(offers, out_of_reach=0.0, slots=10):
    driver, chance, at, running = Driver(AUTO, slots=slots), Random(0), 0.0, []
    for _ in range(offers):
        at += chance.expovariate(2 * slots / HOUR)
        while running and running[0][0] <= at:
            end, _, task = heapq.heappop(running)
            driver.reports(task, task.offer.quote, at=end)
        duration_s = HOUR * chance.gammavariate(3, 1 / 3)
        quote = duration_s / 180 * chance.lognormvariate(0, 0.5)
        free = (slots - len(running)) * (chance.random() >= out_of_reach)
        task = driver.offered(at, quote, duration_s, free_slots=free)
        if task.verdict.accept:
            heapq.heappush(running, (at + duration_s, task.serial, task))
    return driver.agent, at


def test_offers_out_of_the_free_slots_reach_are_no_demand_for_them():
    within, beyond = (depot_after(600, share)[0].learner for share in (0.0, 0.7))
    assert beyond.threshold_per_hour < 0.3 * within.threshold_per_hour


def test_a_slots_price_falls_toward_the_end_of_the_shift():
    agent, at = depot_after(400)
    early, late = (
        agent.answer(
            "", Offer(1200, 5, free_slots=2, shift_ends_at=at + left_s), now=0, at=at
        ).verdict
        for left_s in (8 * HOUR, 1300)
    )
    assert late.break_even < 0.3 * early.break_even
    assert set(late.parts) == {"time", "slots", "shift_end"}
