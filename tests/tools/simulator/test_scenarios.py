import numpy as np
import pytest

from worthit_tools.errors import UserError
from worthit_tools.simulator.briefing import offers_for, settings_for
from worthit_tools.simulator.scenarios import SCENARIO_NAMES, load_scenario

OWN = """
[[markets]]
offers_per_hour = 4
durations = { kind = "choice", values_s = [0, 900, 3600] }
pay = [{ coefficients = [1] }, { from_s = 900, coefficients = [10] }]
"""


def own_scenario(tmp_path, text):
    path = tmp_path / "own.toml"
    path.write_text(text)
    return load_scenario(str(path))


@pytest.mark.parametrize(
    ("name", "best"), [("affine", 0.429199), ("concave", 0.177760), ("finite", 0.173313)]
)
def test_the_papers_scenarios_have_their_known_thresholds(name, best):
    assert load_scenario(name).best_threshold_per_hour == pytest.approx(best, abs=5e-7)


@pytest.mark.parametrize("name", SCENARIO_NAMES)
def test_the_closed_form_threshold_is_the_root_of_phi_over_drawn_offers(name):
    for market in load_scenario(name).markets:
        duration_s = market.durations.draw_s(np.random.default_rng(0), 400_000)
        best = market.best_threshold_per_hour
        surplus = np.maximum(market.mean_reward(duration_s) - best * duration_s / 3600, 0)
        assert market.offers_per_hour * surplus.mean() == pytest.approx(best, rel=0.005)


@pytest.mark.parametrize("name", SCENARIO_NAMES)
def test_a_draw_outlasts_the_horizon_of_a_policy_that_rejects_everything(name):
    for horizon_h in (0.01, 10, 5000):
        draw = load_scenario(name).draw(horizon_h, seed=0)
        assert draw.offers.waited_s.sum() > draw.horizon_s


def test_the_extra_scenarios_are_what_they_say():
    def spans(name):
        market = load_scenario(name).markets[0]
        return market.spans_above(market.best_threshold_per_hour)

    (_, first_ends), (second_starts, _) = spans("two_bands")
    assert first_ends < second_starts
    assert spans("all_good") == [(0, pytest.approx(3))]
    before, after = load_scenario("jump").markets[0].mean_reward(np.array([7199.0, 7200.0]))
    assert after > 4 * before
    shifting = load_scenario("shift").draw(1000, seed=0)
    old, new = np.split(shifting.best_threshold_per_hour, shifting.shifts)
    assert new.min() > 1.5 * old.max()


@pytest.mark.parametrize("name", ["affine", "concave", "heavy_tails"])
def test_noise_has_mean_zero_and_its_stated_variance(name):
    noise = load_scenario(name).markets[0].noise
    drawn = noise.draw(np.random.default_rng(0), 400_000)
    assert drawn.mean() == pytest.approx(0, abs=0.005)
    assert drawn.var() == pytest.approx(noise.variance, rel=0.1)


def test_a_seed_gives_the_same_offers_whatever_the_horizon():
    scenario = load_scenario("heavy_tails")
    short, long = scenario.draw(100, seed=5).offers, scenario.draw(1000, seed=5).offers
    assert list(short) == list(long)[: len(short)]
    assert list(short) != list(scenario.draw(100, seed=6).offers)


def test_a_policy_is_given_the_papers_constants():
    settings = settings_for(load_scenario("concave"), "bandit:bins=20,constants=theory", 100)
    told = settings.policy
    assert (settings.offers_per_hour, told.horizon_s, told.max_duration_s) == (1, 360_000, 10_800)
    assert (told.min_reward, told.max_reward) == pytest.approx((-0.2, 19 / 30))
    assert (told.noise_variance, told.bins, told.constants) == (pytest.approx(0.1), 20, "theory")


def test_a_quote_is_shown_only_where_the_policy_needs_it_or_the_scenario_says_so(tmp_path):
    hidden, shown = load_scenario("affine"), own_scenario(tmp_path, "show_quote = true" + OWN)
    assert offers_for(hidden, "auto", hidden.draw(10, 0)).quote is None
    assert offers_for(hidden, "known_reward", hidden.draw(10, 0)).quote is not None
    assert offers_for(shown, "auto", shown.draw(10, 0)).quote is not None


def test_an_offer_rate_that_shifts_must_be_learned(tmp_path):
    slower = OWN.replace("offers_per_hour = 4", "starts_at = 0.5\noffers_per_hour = 1")
    assert settings_for(own_scenario(tmp_path, OWN + slower), "auto", 10).offers_per_hour is None


def test_a_users_scenario_has_the_threshold_worked_out_by_hand(tmp_path):
    # Three offers cost 3/4 h of waiting. The first two pay 11 in 1/4 h; the third pays 10 an hour.
    assert own_scenario(tmp_path, OWN).best_threshold_per_hour == pytest.approx(11)


def test_a_market_that_only_loses_money_has_a_threshold_of_zero(tmp_path):
    losing = OWN.replace("[1]", "[-1]").replace("[10]", "[-10]")
    assert own_scenario(tmp_path, losing).best_threshold_per_hour == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("markets = [", "is not TOML"),
        ("", "markets: Field required"),
        (OWN.replace("= 4", "= nan"), "markets.0.offers_per_hour"),
        (OWN.replace("[10]", '["exit()"]'), "coefficients.0: Input should be a valid number"),
        (OWN.replace("choice", "zipf"), "'uniform', 'choice', 'lognormal'"),
        (OWN.replace("from_s = 900", "from_s = 0"), "from_s of pay must start at 0 and rise"),
        (OWN + OWN, "starts_at of markets must start at 0 and rise"),
        (OWN + "colour = 1", "colour: Extra inputs"),
    ],
)
def test_a_mistake_in_a_scenario_file_is_named(tmp_path, text, message):
    with pytest.raises(UserError, match=message):
        own_scenario(tmp_path, text)
