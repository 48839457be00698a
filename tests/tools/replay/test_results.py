from dataclasses import replace

import numpy as np
import pytest

from tests.tools.logs.samples import SHARED_DATA, needs_shared_data
from worthit.learners.registry import LEARNERS
from worthit_tools.logs.log import Waits
from worthit_tools.logs.reader import read_log
from worthit_tools.replay.hindsight import best_threshold
from worthit_tools.replay.run import HINDSIGHT, Options, replay
from worthit_tools.replay.scores import Scorer


@needs_shared_data
@pytest.mark.parametrize(
    ("name", "best", "accepting_all"),
    [
        ("nyc_taxi_2019-03.csv", [26.751, 40.850, 51.625], [26.743, 40.554, 47.989]),
        ("chicago_taxi_portal.csv", [25.962, 41.170, 53.327], [25.273, 38.967, 46.531]),
    ],
)
def test_real_trips_give_their_known_thresholds(replayed, name, best, accepting_all):
    results = replayed(SHARED_DATA / name, "--policy", "known_reward")["results"]
    assert [result["offers_per_hour"] for result in results] == [4, 12, 30]
    for result, threshold, baseline in zip(results, best, accepting_all, strict=True):
        policies = result["policies"]
        assert result["best_threshold_per_hour"] == pytest.approx(threshold, abs=5e-4)
        assert policies["accept_all"]["per_hour"] == pytest.approx(baseline, abs=5e-4)
        assert policies["known_reward"]["per_hour"] == pytest.approx(threshold, rel=0.03)


@pytest.mark.parametrize("seed", range(5))
def test_no_choice_of_tasks_earns_more_than_the_best_threshold(seed):
    random = np.random.default_rng(seed)
    reward, duration_s = random.integers(-3, 12, 10) * 1.0, random.integers(1, 5, 10) * 600.0
    choices = (np.arange(1024)[:, None] >> np.arange(10)) & 1
    most = (choices @ reward / (3000 + choices @ duration_s)).max() * 3600
    assert best_threshold(reward, duration_s, idle_s=3000) == pytest.approx(most)


def test_the_interval_holds_the_true_pay_about_as_often_as_it_claims():
    random, held = np.random.default_rng(0), 0
    for seed in range(100):
        duration_s = random.exponential(900, 60)
        reward = duration_s / 90 + random.exponential(5, 60)
        scorer = Scorer(reward, duration_s, random.exponential(300, 60), seed)
        per_hour = scorer.score(np.ones(60, dtype=bool)).per_hour
        held += per_hour.low <= 15 / 1200 * 3600 <= per_hour.high
    assert 88 <= held <= 99


def test_no_policy_is_swayed_by_a_later_row(example):
    log = read_log(example)
    later = np.where(np.arange(len(log)) < 100, 1, 7)
    changed = replace(
        log, reward=log.reward * later, waits=Waits(log.waits.seconds / later, log.waits.break_s)
    )
    options = Options(policies=["auto", "known_reward", "fixed"])
    first, second = (replay(each, options).results[0].lines for each in (log, changed))
    for name in options.policies:
        assert (
            first[name].threshold_per_hour[:100].tolist()
            == second[name].threshold_per_hour[:100].tolist()
        )
        assert first[name].accepted[:100].tolist() == second[name].accepted[:100].tolist()
    assert first[HINDSIGHT].accepted[:100].sum() > second[HINDSIGHT].accepted[:100].sum()


def test_hidden_pay_of_a_rejected_task_never_reaches_the_policy(example):
    log, options = read_log(example), Options(hide_pay=True, offers_per_hour=[60])
    first = replay(log, options).results[0].lines["auto"]
    assert not first.accepted.all()
    changed = replace(log, reward=np.where(first.accepted, log.reward, 1000))
    second = replay(changed, options).results[0].lines["auto"]
    assert second.threshold_per_hour.tolist() == first.threshold_per_hour.tolist()


@pytest.mark.parametrize("policy", LEARNERS)
def test_every_policy_can_be_played_and_none_beats_hindsight(replayed, example, policy):
    (result,) = replayed(example, "--policy", policy)["results"]
    played = result["policies"][policy]
    assert played["low"] <= played["per_hour"] <= played["high"]
    assert 0 < played["per_hour"] <= result["best_threshold_per_hour"]


def test_the_example_gives_back_the_offer_rate_it_was_made_with(replayed, example):
    (result,) = replayed(example)["results"]
    assert result["offer_rate_from"] == "timestamps"
    assert result["offers_per_hour"] == pytest.approx(15, rel=0.15)
    assert result["policies"]["auto"]["gain_low"] > 0


def test_each_way_of_choosing_is_scored_with_its_waits(replayed, saved):
    path = saved("minutes,pay,accepted,wait_min\n30,20,no,10\n30,2,yes,10\n10,9,yes,10\n")
    (result,) = replayed(path, "--threshold", 45)["results"]
    earned = {name: policy["per_hour"] for name, policy in result["policies"].items()}
    del earned["auto"]
    by_minute = {"accept_all": 31 / 100, "actual": 11 / 70, "fixed": 9 / 40, "hindsight": 29 / 70}
    assert earned == pytest.approx({name: 60 * pay for name, pay in by_minute.items()})
    assert (result["offers_per_hour"], result["offer_rate_from"]) == (6, "waits")


def test_the_assumed_offer_rates_suit_the_length_of_the_tasks(replayed, saved):
    results = replayed(saved("hours,reward\n20,5\n30,9\n"))["results"]
    assert [result["offers_per_hour"] for result in results] == [0.04, 0.12, 0.3]
