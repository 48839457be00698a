"""The made-up apps: that they have the habits they claim, and that their yardsticks are right."""

import math
from itertools import pairwise

import numpy as np
import pytest

from worthit_tools.advisers import EPOCH, Advice, Adviser
from worthit_tools.simulator.apps.app import App
from worthit_tools.simulator.apps.driver import pay_per_hour
from worthit_tools.simulator.apps.experiment import compare
from worthit_tools.simulator.apps.habits import TYPICAL, Habits
from worthit_tools.simulator.apps.optimum import solve_optimum
from worthit_tools.simulator.apps.rules import Rule
from worthit_tools.simulator.apps.variation import load_app


class Recorder(Adviser):
    """Advises every offer, and the first of a set."""

    def __init__(self):
        self.offers, self.reports, self.sets = {}, {}, 0

    def propose(self, offer, accept=True):
        task_id = str(len(self.offers))
        self.offers[task_id] = offer
        return Advice(accept, 0.0, task_id=task_id)

    def choose(self, offers):
        self.sets += 1
        return [self.propose(offer, accept=offer is offers[0]) for offer in offers]

    def complete(self, advice, report):
        self.reports[advice.task_id] = report

    def delays_s(self):
        """How much later than estimated each task was reported to end."""
        return np.array(
            [
                report.at - self.offers[task_id].at - self.offers[task_id].duration_s
                for task_id, report in self.reports.items()
            ]
        )


def calls(*habits, name="courier"):
    scenario, recorder = load_app(name, habits=habits), Recorder()
    recorder.earned = pay_per_hour(scenario, scenario.draw(0), App(recorder, scenario))
    return recorder


def test_every_habit_has_a_typical_value():
    assert TYPICAL.keys() == Habits.model_fields.keys()


def test_a_tidy_app_offers_on_duty_and_when_free_and_reports_on_time():
    tidy = calls()
    offers = list(tidy.offers.values())
    assert all((offer.at - EPOCH) % 86_400 < 8 * 3600 for offer in offers)
    assert all(first.at + first.duration_s <= second.at for first, second in pairwise(offers))
    assert len(offers) - len(tidy.reports) <= 1
    assert tidy.delays_s() == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize(
    "habit", ["offers_while_busy", "copies", "report_clock_s", "in_cents", "unreported"]
)
def test_a_habit_of_calling_changes_the_calls_but_not_what_can_be_earned(habit):
    tidy, untidy = calls(), calls(habit)
    assert untidy.earned == tidy.earned
    assert (untidy.offers, untidy.reports) != (tidy.offers, tidy.reports)


def test_habits_are_as_strong_as_they_are_set():
    tidy = calls()
    assert len(calls("copies=3").offers) == 3 * len(tidy.offers)
    assert sum(offer.quote > 300 for offer in calls("in_cents=7").offers.values()) == 7
    assert calls("report_clock_s=-60", "late_s=600").delays_s() == pytest.approx(540, abs=0.01)
    assert 0 < calls("queue_s=200").delays_s().max() <= 200
    for habit in ("timeouts=0.4", "unreported=0.4"):
        silent = calls(habit)
        assert len(silent.reports) / len(silent.offers) == pytest.approx(0.6, abs=0.1)
    endings = [report.ending for report in calls("lost_to_others=0.7").reports.values()]
    assert endings.count("skipped") / len(endings) == pytest.approx(0.7, abs=0.1)
    slow = calls("slow_kind=3", "timed_reports")
    assert {
        (offer.features["kind"], round(slow.reports[task_id].duration_s / offer.duration_s))
        for task_id, offer in slow.offers.items()
        if task_id in slow.reports
    } == {("groceries", 3), ("parcel", 1)}


def test_a_set_is_one_call_unless_the_app_goes_one_by_one():
    together, in_turn = calls(name="sets"), calls("one_by_one", name="sets")
    assert (len(together.offers), in_turn.sets) == (3 * together.sets, 0)
    assert together.earned == in_turn.earned


def test_a_depot_that_takes_everything_loses_what_erlang_says():
    scenario = load_app("exponential_depot", horizon_h=3000)
    terms = [10**busy / math.factorial(busy) for busy in range(6)]
    expected = 10 * 30 * (1 - terms[-1] / sum(terms))
    assert pay_per_hour(scenario, scenario.draw(0), Rule([0])) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("slots", [1, 5, 20])
def test_the_optimal_rule_earns_what_was_solved_for(slots):
    scenario = load_app("exponential_depot", slots=slots, horizon_h=25_000 / slots)
    optimum = solve_optimum(scenario)
    earned = pay_per_hour(scenario, scenario.draw(0), Rule(optimum.per_hour_by_free_slots))
    assert earned == pytest.approx(optimum.pay_per_hour, rel=0.02)
    # With every slot busy nothing can be taken, so the last slot's price is the mean slot's pay.
    assert optimum.per_hour_by_free_slots[0] == pytest.approx(optimum.pay_per_hour / slots)


def test_no_optimum_is_claimed_where_busy_slots_are_not_the_whole_state():
    assert solve_optimum(load_app("depot")) is None
    assert solve_optimum(load_app("exponential_depot", habits=["slow_kind"])) is None
    assert solve_optimum(load_app("exponential_depot", habits=["copies"])) is not None


@pytest.mark.parametrize(
    ("name", "habits"),
    [
        ("courier", ["copies=2", "lost_to_others", "slow_kind", "report_clock_s"]),
        ("sets", []),
        ("depot", ["uncounted_slots"]),
    ],
)
def test_a_live_service_gives_what_the_process_does(service, name, habits):
    scenario = load_app(name, horizon_h=6, habits=habits)
    here, live = (compare(scenario, ["auto"], range(1), url) for url in (None, service.url))
    assert live.policies["auto"] == pytest.approx(here.policies["auto"])
    assert live.warnings == here.warnings
