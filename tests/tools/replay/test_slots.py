from datetime import datetime, timedelta

import numpy as np
import pytest

from worthit_tools.errors import UserError


def jobs(count, mean_gap_s, grid_s=1):
    random = np.random.default_rng(0)
    starts_s = random.exponential(mean_gap_s, count).cumsum() // grid_s * grid_s
    minutes = random.exponential(30, count) + 1
    pay = minutes * random.lognormal(0, 0.7, count)
    return "start,minutes,pay\n" + "".join(
        f"{datetime(2025, 5, 13) + timedelta(seconds=start_s)},{length:.1f},{amount:.2f}\n"
        for start_s, length, amount in zip(starts_s, minutes, pay, strict=True)
    )


def test_an_offer_that_finds_no_free_slot_is_lost(replayed, saved):
    path = saved("minutes,pay,waited_s\n60,1,600\n60,2,600\n10,40,600\n10,8,3000\n")
    (result,) = replayed(path, "--slots", 2, "--threshold", 1.5)["results"]
    earned = {name: line["per_hour"] * 4800 / 3600 for name, line in result["policies"].items()}
    del earned["auto"]
    assert earned == pytest.approx({"accept_all": 11, "fixed": 50, "hindsight": 50})


def test_a_busy_fleet_gains_about_as_much_as_by_the_best_threshold(replayed, saved):
    (result,) = replayed(saved(jobs(1500, 120)), "--slots", 5)["results"]
    auto, best = result["policies"]["auto"], result["policies"]["hindsight"]
    assert result["offers_per_hour"] == pytest.approx(30, rel=0.1)
    assert auto["gain_low"] > 0
    assert auto["per_hour"] > 0.95 * best["per_hour"]


def test_a_fleet_with_room_for_everything_is_told_to_take_it(said, saved):
    text = said(saved(jobs(200, 600)), "--slots", 50, "--policy", "accept_all")
    assert "take every task that finds a free slot" in text


def test_rounded_times_are_not_taken_for_bursts(replayed, saved):
    def share_that_fits(grid_s):
        path = saved(jobs(3000, 30, grid_s))
        result = replayed(path, "--slots", 30, "--policy", "accept_all")["results"][0]
        return result["policies"]["accept_all"]["accept_rate"]

    assert share_that_fits(grid_s=900) == pytest.approx(share_that_fits(grid_s=1), rel=0.05)


def test_a_live_service_gives_a_fleet_the_result_of_a_run_in_process(replayed, saved, service):
    flags = (saved(jobs(60, 120)), "--slots", 3)
    assert replayed(*flags, "--url", service.url) == replayed(*flags)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--slots 0", "from 1 to 1,000"),
        ("--slots 1001", "from 1 to 1,000"),
        ("--slots 2 --policy bandit", "one task at a time"),
        ("--slots 2 --policy fixed", "needs a --threshold"),
        ("--slots 2 --warm-start vans --as-group", "without --slots"),
    ],
)
def test_slots_that_cannot_be_played_are_refused(worthit, example, flags, cause):
    with pytest.raises(UserError, match=cause):
        worthit("replay", example, *flags.split())
