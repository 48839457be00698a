from dataclasses import replace

import numpy as np
import pytest

from examples.make_fleet import HEADER, ZONES, rows
from worthit_tools.logs.reader import read_log
from worthit_tools.replay.market import offer_rates, offers_of
from worthit_tools.replay.when_where.chain import Chain, Rounds
from worthit_tools.replay.when_where.profiles import ratio
from worthit_tools.replay.when_where.study import study

ALIKE = {f"Zone {number}": (6, 0.1) for number in range(10)}
TOWN = HEADER + "".join(rows(drivers=6, days=7, seed=1))
QUICKLY = ("--policy", "accept_all")


def held_out(log):
    offers = offers_of(log, offer_rates(log)[0], hide_pay=False)
    return study(log, log.waits, offers, seed=0).holdout


def test_each_place_and_hour_shows_the_wait_it_was_made_with(replayed, saved):
    result = replayed(saved(TOWN), *QUICKLY)
    assert [place["name"] for place in result["by_place"]] == list(ZONES)
    for place in result["by_place"]:
        # Waits are halved in two of the nine hours.
        assert place["wait_s"]["value"] == pytest.approx(52 * ZONES[place["name"]][0], rel=0.2)
    waits_s = {hour["name"][:2]: hour["wait_s"]["value"] for hour in result["by_hour"]}
    assert waits_s["17"] + waits_s["18"] < 0.75 * (waits_s["14"] + waits_s["15"])


def test_coordinates_are_gathered_into_areas(replayed, saved):
    text = TOWN.replace("From zone,To zone", "pickup_lat,pickup_lon,dropoff_lat,dropoff_lon")
    for number, zone in enumerate(ZONES):
        text = text.replace(zone, f"-33.{number}5,151.2")
    places = replayed(saved(text), *QUICKLY)["by_place"]
    slowest = max(places, key=lambda place: place["wait_s"]["value"])
    assert len(places) == len(ZONES)
    assert slowest["name"].startswith("near -33.3")


def test_waits_cut_off_by_the_end_of_the_log_do_not_flatter_its_last_hour(replayed, saved):
    one_day = [row for row in rows(200, 1, 0, {"Town": (30, 1)}) if row.split()[1] < "17"]
    hours = replayed(saved(HEADER + "".join(one_day)), *QUICKLY)["by_hour"]
    assert min(hour["wait_s"]["high"] for hour in hours if hour["wait_s"]) > 1800


def test_an_interval_holds_the_true_wait_about_as_often_as_it_claims():
    samples = np.random.default_rng(0).exponential(300, (1000, 15))
    estimates = [ratio(waits_s, np.ones(15)) for waits_s in samples]
    assert 920 <= sum(each.low <= 300 <= each.high for each in estimates) <= 975


def test_the_chain_charges_a_task_with_the_wait_where_it_ends():
    """From area 0, every other task ends in area 1, where the wait is an hour."""
    waited_at, dropoff = np.tile([0, 0, 1], 30), np.tile([0, 1, 0], 30)
    rounds = Rounds(
        free_at_s=np.zeros(90),
        waited_at=waited_at,
        waited_s=np.where(waited_at, 3600.0, 300.0),
        pickup=waited_at,
        dropoff=dropoff,
        duration_s=np.full(90, 600.0),
        reward=np.full(90, 10.0),
    )
    chain = Chain(rounds, shift_s=1e9, seed=0)
    assert chain.per_hour(dropoff >= 0)[0] == pytest.approx(30 / 6000 * 3600, rel=1e-3)
    assert chain.per_hour(dropoff == 0)[0] == pytest.approx(10 / 1200 * 3600, rel=1e-3)


def test_a_real_gain_from_places_is_found_at_about_its_size(saved):
    held = held_out(read_log(saved(TOWN)))
    assert held.shows_a_gain
    # By the town's own figures, never going to the hills gains 18%.
    gain, everything = held.auto.gain_per_hour, held.accept_all.per_hour.value
    assert gain.low < 0.18 * everything < gain.high


@pytest.mark.parametrize("seed", range(3))
def test_no_gain_is_claimed_where_places_are_alike(saved, seed):
    assert not held_out(read_log(saved(HEADER + "".join(rows(1, 10, seed, ALIKE))))).shows_a_gain


def test_no_gain_is_claimed_from_a_pattern_that_only_the_learned_rows_have(saved):
    log = read_log(saved(TOWN))
    waits_s = log.waits.seconds.copy()
    later = np.flatnonzero(~np.isnan(waits_s) & (np.arange(len(log)) >= len(log) // 2))
    waits_s[later] = np.random.default_rng(0).permutation(waits_s[later])
    held = held_out(replace(log, waits=replace(log.waits, seconds=waits_s)))
    assert held.auto.accept_rate < 0.9
    assert held.gain_over_threshold.value < 0


def test_tips_do_not_pass_for_a_gain_from_places(saved):
    log = read_log(saved(HEADER + "".join(rows(1, 10, 0, ALIKE))))
    assert not held_out(replace(log, quote=0.6 * log.reward)).shows_a_gain


def test_a_log_with_no_waits_is_described_but_claims_nothing(said, saved):
    text = said(saved(without_drivers()), *QUICKLY)
    assert "By drop-off place" in text
    assert "No gain is claimed" in text
    assert "Wait, in" not in text


def without_drivers():
    return "".join(line.partition(",")[2] for line in TOWN.splitlines(keepends=True))


def test_a_places_name_stays_text_in_the_report(worthit, saved, tmp_path):
    hostile = r"<b>$\nope{$ 東京"
    path = saved("".join(TOWN.replace("Hills", hostile).splitlines(keepends=True)[:200]))
    worthit("replay", path, *QUICKLY, "--report", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "&lt;b&gt;$" in page
    assert "<b>" not in page
