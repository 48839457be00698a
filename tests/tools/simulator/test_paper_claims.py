"""The paper's theorems, and the regret of its authors' code, checked on seeded runs."""

import math

import numpy as np
import pytest

from worthit_tools.advisers.throwaway import open_adviser
from worthit_tools.play import play
from worthit_tools.simulator.briefing import settings_for
from worthit_tools.simulator.experiment import Estimate, Result, plan_runs
from worthit_tools.simulator.scenarios import Market, Scenario, load_scenario
from worthit_tools.simulator.value import solve_value

STEADY = ["affine", "concave", "finite", "two_bands", "jump", "heavy_tails", "all_good"]


def result_of(name, policy, horizon_h, runs):
    plan = plan_runs(load_scenario(name), policy, horizon_h, range(runs))
    return Result([run.score() for run in plan])


@pytest.mark.parametrize("name", STEADY)
def test_the_value_function_lies_between_its_affine_bounds(name):
    """Proposition 2.1: w(t) ≤ v(t) ≤ w(t − C), where w(t) = c*·(T − t)."""
    market = load_scenario(name).markets[0]
    value, best = solve_value(market), market.best_threshold_per_hour
    longest_h = market.durations.max_s / 3600
    assert np.all(best * value.left_h <= value.value)
    assert np.all(value.value <= best * (value.left_h + longest_h))
    # The solver is not told c*, so that its slope ends there is a check of both.
    assert np.diff(value.value)[-1] / value.left_h[1] == pytest.approx(best, rel=1e-3)


def test_the_finite_horizon_rule_earns_the_value_function_and_beats_the_threshold_rule():
    market, horizon_h = load_scenario("affine").markets[0], 2
    optimal, stationary = (
        [score.paper_regret for score in result_of("affine", rule, horizon_h, 1500).scores]
        for rule in ("oracle_finite_horizon", "oracle")
    )
    earned = Estimate.of(market.best_threshold_per_hour * horizon_h - np.array(optimal))
    assert earned.mean == pytest.approx(
        solve_value(market)(horizon_h), abs=3 * earned.standard_error
    )
    assert np.mean(optimal) < np.mean(stationary)


@pytest.mark.parametrize("seed", range(5))
def test_zeroing_the_pay_of_poor_tasks_leaves_the_threshold_unchanged(seed):
    """Lemma 4.3."""
    concave = load_scenario("concave").markets[0]
    ((worth_from_h, worth_to_h),) = concave.spans_above(concave.best_threshold_per_hour)
    generator = np.random.default_rng(seed)

    def threshold_if_paid_only_between(start_h, stop_h):
        pay = [
            {"coefficients": [0]},
            {"from_s": start_h * 3600, "coefficients": concave.pay[0].coefficients},
            {"from_s": stop_h * 3600, "coefficients": [0]},
        ]
        return Market.model_validate(concave.model_dump() | {"pay": pay}).best_threshold_per_hour

    start_h, stop_h = generator.uniform(0, worth_from_h), generator.uniform(worth_to_h, 3)
    best = concave.best_threshold_per_hour
    assert threshold_if_paid_only_between(start_h, stop_h) == pytest.approx(best, rel=1e-12)
    assert threshold_if_paid_only_between(worth_from_h + 0.2, stop_h) < 0.99 * best


@pytest.mark.parametrize(
    ("name", "policy", "leaves_zero"),
    [
        ("affine", "bandit:constants=theory", False),
        ("concave", "bandit:constants=theory", False),
        ("affine", "bandit", True),
        ("finite", "finite", True),
    ],
)
def test_the_lower_threshold_stays_at_or_below_the_best(name, policy, leaves_zero):
    """Proposition 4.4. The proof's margin holds ĉ⁻ at 0 this long, so the tighter ones run too."""
    scenario, horizon_h = load_scenario(name), 20_000
    for seed in range(2):
        draw = scenario.draw(horizon_h, seed)
        with open_adviser(settings_for(scenario, policy, horizon_h)) as adviser:
            highest = play(adviser, draw.offers, horizon_s=draw.horizon_s).threshold_per_hour.max()
        assert highest <= scenario.best_threshold_per_hour
        assert (highest > 0) == leaves_zero


def test_the_proofs_margin_is_sound_where_it_lets_the_lower_threshold_rise():
    """Proposition 4.4 again. With flat pay and one wide bin, ĉ is too high and ξ must cover it."""
    market = {
        "offers_per_hour": 0.001,
        "durations": {"kind": "uniform", "max_s": 2_000_000},
        "pay": [{"coefficients": [1]}],
        "noise": {"kind": "normal", "scale": 0.3},
    }
    scenario, horizon_h = Scenario.model_validate({"markets": [market]}), 1e7
    settings = settings_for(scenario, "bandit:constants=theory,bins=1,holder_constant=0", horizon_h)
    draw = scenario.draw(horizon_h, seed=0)
    with open_adviser(settings) as adviser:
        highest = play(adviser, draw.offers, horizon_s=draw.horizon_s).threshold_per_hour.max()
        estimate = adviser.agents[0].learner.portrait().details["estimate_per_hour"]
    assert 0 < highest <= scenario.best_threshold_per_hour < estimate


@pytest.mark.parametrize("name", ["affine", "concave", "finite"])
@pytest.mark.parametrize("horizon_h", [10, 1000])
def test_algorithm_1_stays_within_the_bound_of_theorem_3_3(name, horizon_h):
    low, high = load_scenario(name).markets[0].reward_range
    bound = (high - low) * 3 * math.sqrt(math.pi / 2) * math.sqrt(horizon_h + 1)
    result = result_of(name, "known_reward", horizon_h, runs=10)
    assert result.paper_regret.mean <= bound
    assert result.regret.mean < 0.5


@pytest.mark.parametrize(
    ("name", "policy", "horizon_h", "runs", "authors"),
    [
        ("affine", "accept_all", 1000, 10, 29.4),
        ("affine", "bandit", 1000, 10, 26.5),
        ("affine", "bandit", 10_000, 5, 200),
        ("affine", "monotone", 10_000, 5, 181),
        ("concave", "bandit", 10_000, 2, 177),
        ("finite", "bandit", 10_000, 2, 198),
        ("finite", "finite", 100_000, 1, 522),
    ],
)
def test_regret_matches_the_authors_code(name, policy, horizon_h, runs, authors):
    assert result_of(name, policy, horizon_h, runs).regret.mean == pytest.approx(authors, rel=0.15)


@pytest.mark.parametrize("name", ["affine", "shift"])
def test_both_forms_of_regret_agree_on_average(name):
    result = result_of(name, "accept_all", 1000, runs=60)
    paper = result.paper_regret
    assert paper.mean == pytest.approx(result.regret.mean, abs=3 * paper.standard_error)
    assert result.regret.standard_error < paper.standard_error


@pytest.mark.parametrize("name", [*STEADY, "shift"])
def test_the_threshold_rule_has_no_regret(name):
    assert result_of(name, "oracle", 500, runs=2).regret.mean == 0
