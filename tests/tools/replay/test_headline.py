import re
from dataclasses import replace

import numpy as np
import pytest

from tests.tools.replay.trips import WAIT_S, as_csv, earned, trips
from worthit_tools.logs.reader import read_log
from worthit_tools.replay.costs import NO_COSTS
from worthit_tools.replay.hindsight import best_threshold
from worthit_tools.replay.rules import find_rules
from worthit_tools.replay.streams import Stream

QUICKLY = ("--policy", "accept_all")
WITH_FUEL = ("--cost-per-distance", 0.3)
TRIPS = trips(400) | {"tolls": None}


@pytest.fixture
def headline(worthit, saved):
    def first_lines(columns, *flags):
        return worthit("replay", saved(as_csv(columns)), *QUICKLY, *flags).partition("\n\n")[0]

    return first_lines


def with_tips(columns, seed=1):
    tips = np.random.default_rng(seed).choice([0, 0, 0, 2, 12], len(columns["pay"]))
    return columns | {"quote": columns["pay"], "pay": columns["pay"] + tips}


def test_a_driver_who_follows_the_first_lines_gains_what_they_say(headline):
    lead, *facts = (text := headline(TRIPS, *WITH_FUEL)).splitlines()
    assert re.fullmatch(r"Tomorrow, .* at least \d+\.\d\d an hour after costs\.", lead)
    assert len(facts) == 5
    formula = re.search(r"([\d.]+) a minute plus ([\d.]+) a mile", text)
    a_minute, a_mile = map(float, formula.groups())
    low, high = map(float, re.search(r"Likely (\S+)% to (\S+)%", text).groups())

    later = trips(50_000, seed=1)
    pay, minutes, miles = later["pay"], later["minutes"], later["miles"]
    choosy, everything = (
        earned(pay - 0.3 * miles, minutes, pay >= least)
        for least in (a_minute * minutes + a_mile * miles, 0)
    )
    assert 0 < low < 100 * (choosy / everything - 1) < high


def test_the_headline_says_when_fuel_is_left_out_and_only_then(headline):
    text = headline(TRIPS)
    assert "an hour before fuel" in text
    assert "Fuel is left out. Add it with --cost-per-distance" in text
    assert "after costs other than fuel" in headline(trips(400))
    assert "fuel" not in headline(TRIPS, "--cost-per-distance", 0).lower()
    assert "fuel" not in headline(TRIPS | {"miles": None}).lower()


def test_of_three_assumed_markets_the_headline_has_one_and_calls_it_a_guess(
    headline, replayed, saved
):
    untimed = TRIPS | {"waited_s": None}
    text, results = headline(untimed), replayed(saved(as_csv(untimed)), *QUICKLY)["results"]
    shown = [f"{result['best_threshold_per_hour']:.2f}" in text for result in results]
    assert shown == [False, True, False]
    assert "A wait of 5 minutes. That is a guess" in text


def test_the_threshold_does_not_foresee_tips_and_so_agrees_with_auto(replayed, saved):
    tipped = with_tips(trips(1500) | {"tolls": None})
    (result,) = replayed(saved(as_csv(tipped)), *WITH_FUEL, "--policy", "auto")["results"]
    rule, auto = result["rule"], result["policies"]["auto"]
    expected = tipped["quote"] + 2.8 - 0.3 * tipped["miles"]
    true = best_threshold(expected, 60 * tipped["minutes"], 1500 * WAIT_S)
    assert rule["threshold_per_hour"] == pytest.approx(true, rel=0.02)
    assert auto["threshold_per_hour"] == pytest.approx(true, rel=0.07)
    assert result["best_threshold_per_hour"] > 1.1 * true
    assert rule["least_quote"]["base"] == pytest.approx(-2.8, abs=0.5)


def test_the_least_pay_is_for_what_an_offer_shows(headline):
    shown = TRIPS | {"quote": TRIPS["pay"] / 2, "expected_minutes": TRIPS["minutes"] / 1.5}
    plain, scaled = (" ".join(headline(each).split()) for each in (TRIPS, shown))
    a_minute = [float(re.search(r"([\d.]+) a minute", text)[1]) for text in (plain, scaled)]
    assert a_minute[1] == pytest.approx(a_minute[0] * 1.5 / 2, abs=0.01)
    assert "tasks paid 100% more and took 50% longer" in scaled


def test_the_range_holds_what_the_rule_goes_on_to_gain_and_seldom_promises_more(saved):
    later = with_tips(trips(20_000, seed=1000))
    pay, minutes = later["pay"], later["minutes"]
    blank, held, too_high = read_log(saved(as_csv(trips(100)))), 0, 0
    for seed in range(100):
        past = with_tips(trips(100, seed), seed)
        log = replace(
            blank, duration_s=60 * past["minutes"], reward=past["pay"], quote=past["quote"]
        )
        stream = Stream(log.reward, log.duration_s, log.waits.seconds)
        rule, _ = find_rules(log, NO_COSTS, stream, None, seed)
        taken = later["quote"] >= rule.least_quote.base + rule.least_quote.per_hour * minutes / 60
        gain = earned(pay, minutes, taken) - earned(pay, minutes, pay > 0)
        held += rule.score.gain_per_hour.low <= gain <= rule.score.gain_per_hour.high
        too_high += gain < rule.score.gain_per_hour.low
    assert 88 <= held < 100
    assert too_high <= 5


def test_no_task_helps_to_set_the_threshold_that_judges_it(replayed, saved):
    """Without any one of the four poor tasks, the rich one lifts the threshold above it."""
    path = saved("minutes,pay,waited_s\n" + "10,5,200\n" * 4 + "10,12.5,200\n")
    (result,) = replayed(path, *QUICKLY)["results"]
    assert result["policies"]["hindsight"]["accept_rate"] == 1
    assert result["rule"]["accept_rate"] == 0.2


def test_a_short_log_gives_no_range(headline):
    text = headline(trips(12))
    assert "Not at all, from only 12 tasks" in text
    assert "Likely" not in text


def test_with_pay_hidden_no_rule_on_pay_is_given(headline):
    assert "no rule on pay can be followed" in headline(TRIPS, "--hide-pay")


def test_no_rule_per_mile_beats_the_one_that_is_named(replayed, saved):
    (result,) = replayed(saved(as_csv(TRIPS)), *WITH_FUEL, *QUICKLY)["results"]
    net, per_mile = TRIPS["pay"] - 0.3 * TRIPS["miles"], TRIPS["pay"] / TRIPS["miles"]
    best = max(per_mile, key=lambda least: earned(net, TRIPS["minutes"], per_mile >= least))
    assert result["distance_rule"]["pay_per_distance"] == pytest.approx(best)
    assert 0 < result["distance_rule"]["gain"] < result["rule"]["gain"]


def test_pay_is_broken_down_by_app_and_shop_after_costs(replayed, said, saved):
    rows = "30,10,20,Swift,Deli\n30,0,10,Hopper,Deli\n60,10,31,Swift,\n"
    flags = (saved(f"minutes,miles,pay,app,store\n{rows}"), *WITH_FUEL, *QUICKLY)
    result = replayed(*flags)
    apps, shops = (
        [(each["name"], each["tasks"], each["pay_per_hour"]) for each in result[key]]
        for key in ("by_platform", "by_shop")
    )
    assert apps == [("Swift", 2, 30), ("Hopper", 1, 20)]
    assert shops == [("Deli", 2, 27), ("(not given)", 1, 28)]
    assert "By app Pay is after costs" in said(*flags)


def test_the_report_opens_with_the_same_lines(headline, tmp_path):
    lead, least_pay, *_ = headline(TRIPS, *WITH_FUEL, "--report", tmp_path / "a.html").splitlines()
    page = (tmp_path / "a.html").read_text()
    assert f"<body>\n<h1>{lead}</h1>" in page
    example = re.search(r": ([\d.]+) for (\d+ minutes)", least_pay)
    assert re.search(rf"<td>{example[2]}</td>.*>{example[1]}<", page)
