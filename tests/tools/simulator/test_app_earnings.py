"""What the default policy earns through untidy apps. docs/simulator.md has the longer runs."""

import pytest

from worthit_tools.simulator.apps.experiment import compare
from worthit_tools.simulator.apps.summary import gain
from worthit_tools.simulator.apps.variation import load_app

# So few runs leave a standard error of about 1%. A habit that is misread costs 8% or more.
SEEDS = range(3)
MOST_LOSS = 0.04


def played(name, seeds=SEEDS, **changes):
    found = compare(load_app(name, **changes), ["auto"], seeds)
    return found, lambda yardstick: gain(found.policies["auto"], yardstick).mean


@pytest.mark.parametrize(
    ("habits", "warning"),
    [
        ("offers_while_busy", None),
        ("copies", None),
        ("lost_to_others", None),
        ("slow_kind", None),
        ("report_clock_s=-3600", "wrong_clock"),
        ("in_cents", "wrong_unit"),
        ("unreported=0.8", "missing_reports"),
        ("copies=2 late_s timeouts queue_s", None),
    ],
)
def test_no_habit_costs_a_courier_much_and_those_that_should_warn_do(habits, warning):
    found, gain_on = played("courier", habits=habits.split())
    assert gain_on(found.best_rule) > -MOST_LOSS
    assert gain_on(found.take_everything) > -0.005
    assert warning is None or found.warnings["auto"][warning] == len(SEEDS)


@pytest.mark.parametrize("habits", [[], ["uncounted_slots"]])
@pytest.mark.parametrize("slots", [2, 20])
def test_a_depot_comes_near_its_optimum_whoever_counts_the_slots(slots, habits):
    found, gain_on = played(
        "exponential_depot",
        range(1 + len(habits)),
        slots=slots,
        horizon_h=1500 / slots,
        habits=habits,
    )
    assert gain_on(found.optimal_rule) > -MOST_LOSS
    # A miscount advises tasks that no slot is free for, and those rightly lack their reports.
    assert habits or not found.warnings["auto"]


@pytest.mark.parametrize("habits", ["copies=2", "timeouts", "timeouts=0.1 uncounted_slots"])
def test_advice_that_a_depot_does_not_take_leaves_it_ahead_of_taking_everything(habits):
    found, gain_on = played("depot", range(1), horizon_h=200, habits=habits.split())
    assert gain_on(found.take_everything) > 0.03


def test_choosing_from_a_set_beats_going_through_it():
    together, gain_on = played("sets", horizon_h=200)
    in_turn, _ = played("sets", horizon_h=200, habits=["one_by_one"])
    assert gain_on(together.best_rule) > -MOST_LOSS
    assert gain_on(in_turn.policies["auto"]) > 0.05
