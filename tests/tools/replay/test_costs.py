import csv

import numpy as np
import pytest

from tests.tools.replay.trips import WAIT_S, as_csv, earned, trips
from worthit.learners.registry import LEARNERS
from worthit_tools.errors import UserError

FUEL = 0.3
WITH_FUEL = ("--cost-per-distance", FUEL)
QUICKLY = ("--policy", "accept_all")
# Too few for an outlook, which a live service would solve at a moment of its own choosing.
TRIPS = trips(50)
NET = TRIPS["pay"] - TRIPS["tolls"] - FUEL * TRIPS["miles"]


@pytest.fixture
def log(saved):
    return saved(as_csv(TRIPS))


def threshold(result):
    return result["results"][0]["best_threshold_per_hour"]


def test_the_best_threshold_is_the_root_of_the_papers_equation_after_costs(replayed, log):
    result = replayed(log, *WITH_FUEL, *QUICKLY)
    best = threshold(result)
    surplus = np.maximum(NET - best * TRIPS["minutes"] / 60, 0).mean()
    assert 3600 / WAIT_S * surplus == pytest.approx(best, rel=1e-7)
    assert result["results"][0]["rule"]["threshold_per_hour"] == best
    assert result["total_reward"] == pytest.approx(TRIPS["pay"].sum())
    assert result["total_reward"] - result["total_cost"] == pytest.approx(NET.sum())


def test_auto_ends_where_a_live_agent_with_that_cost_does(replayed, log, client, agent_id):
    client.configure_agent(agent_id, {"cost_per_distance": FUEL})
    taken, pays = [], TRIPS["pay"] - TRIPS["tolls"]
    for minutes, miles, pay in zip(TRIPS["minutes"], TRIPS["miles"], pays, strict=True):
        answer = client.propose(
            agent_id, duration_s=60 * minutes, quote=pay, distance=miles, waited_s=WAIT_S
        )
        taken.append(answer.accepted)
        if answer.accepted:
            client.complete(agent_id, answer.task_id, reward=pay)

    auto = replayed(log, *WITH_FUEL)["results"][0]["policies"]["auto"]
    assert auto["threshold_per_hour"] == pytest.approx(answer.threshold_per_hour, rel=1e-7)
    assert auto["per_hour"] == pytest.approx(earned(NET, TRIPS["minutes"], np.array(taken)))
    assert 0.2 < auto["accept_rate"] < 0.9


@pytest.mark.parametrize("slots", [1, 3])
def test_every_figure_is_that_of_a_log_with_the_costs_already_off(replayed, saved, example, slots):
    _, _, *lines = example.read_text().splitlines()
    rows = [line.replace("$", "").split(",") for line in lines[:150]]
    net = "".join(f"{','.join(row[:3])},{float(row[4]) - FUEL * float(row[3])}\n" for row in rows)
    gross = "".join(",".join(row) + "\n" for row in rows)
    flags = ("--threshold", 20.001, "--slots", slots, *QUICKLY)
    before = replayed(saved(f"Date,Start,End,Miles,Earnings\n{gross}"), *flags, *WITH_FUEL)
    after = replayed(saved(f"Date,Start,End,Earnings\n{net}"), *flags)
    for result in (before, after):
        del result["results"][0]["distance_rule"]
        del result["results"][0]["rule"]["least_quote"]["per_distance"]
    assert (before["results"], before["by_hour"]) == (after["results"], after["by_hour"])
    assert before["by_hour"]


@pytest.mark.parametrize("policy", LEARNERS)
def test_a_blank_distance_is_not_free_under_any_policy(replayed, saved, policy):
    path = saved("minutes,miles,pay,waited_s\n10,5,9,60\n20,,9,60\n30,15,20,60\n")
    result = replayed(path, *WITH_FUEL, "--policy", policy)
    assert result["total_cost"] == pytest.approx(FUEL * 30)


def test_the_flag_beats_a_column_of_rates_and_each_row_bears_its_own(replayed, saved):
    path = saved("minutes,miles,pay,cost_per_distance\n10,5,9,0.2\n20,10,19,0.2\n30,10,20,0.5\n")
    assert replayed(path, *QUICKLY)["total_cost"] == pytest.approx(8)
    assert replayed(path, *QUICKLY, "--cost-per-distance", 0.1)["total_cost"] == pytest.approx(2.5)


def test_cost_none_leaves_the_tolls_in(replayed, log):
    assert replayed(log, *QUICKLY, "--cost", "none")["total_cost"] == 0


def test_a_cost_per_distance_without_distances_is_refused(worthit, saved):
    with pytest.raises(UserError, match="name its column with --distance"):
        worthit("replay", saved("minutes,pay\n5,9\n"), *WITH_FUEL)


def test_a_cost_in_cents_is_pointed_out(said, log):
    assert "and not in cents?" in said(log, *QUICKLY, "--cost-per-distance", 30)


def test_the_decisions_show_each_tasks_cost(replayed, log, tmp_path):
    replayed(log, *WITH_FUEL, *QUICKLY, "--decisions", tmp_path / "decisions.csv")
    rows = list(csv.DictReader((tmp_path / "decisions.csv").read_text().splitlines()))
    assert [float(row["reward"]) - float(row["cost"]) for row in rows] == pytest.approx(NET)


def test_a_warm_start_and_its_history_agree_with_the_replay(
    replayed, worthit, saved, client, service, agent_id
):
    path, live = saved(as_csv(trips(300))), ("--url", service.url)
    best = threshold(replayed(path, *WITH_FUEL, *QUICKLY))
    done = replayed(path, *WITH_FUEL, "--warm-start", agent_id, *live)["warm_start"]
    assert client.get_agent(agent_id)["settings"]["cost_per_distance"] == FUEL
    assert done["threshold_per_hour"] == pytest.approx(best, rel=0.05)

    history = replayed(saved(worthit("history", agent_id, "-", *live), "seen.csv"), *QUICKLY)
    assert history["cost_per_distance"] == FUEL
    assert threshold(history) == pytest.approx(best)


def test_a_warm_start_says_which_cost_the_agent_goes_by(said, log, client, service, agent_id):
    client.configure_agent(agent_id, {"cost_per_distance": 0.2})
    flags = (log, "--warm-start", agent_id, "--url", service.url)
    with pytest.raises(UserError, match=r"cost_per_distance of 0\.2, not 0\.3"):
        said(*flags, *WITH_FUEL)
    assert client.get_agent(agent_id)["offers_seen"] == 0
    assert "an hour after costs, at its own 0.20 a mile" in said(*flags)


def test_a_new_group_and_its_members_get_the_cost(replayed, saved, client, service, agent_id):
    path = saved(f"driver,minutes,miles,pay,waited_s\n{agent_id}-a,10,5,9,60\n")
    flags = ("--agent", "driver", "--warm-start", agent_id, "--as-group", "--url", service.url)
    replayed(path, *WITH_FUEL, *flags)
    assert client.get_agent(f"{agent_id}-a")["settings"]["cost_per_distance"] == FUEL


def test_a_couriers_history_is_read_back_with_its_fees_and_apps(
    replayed, worthit, client, service, agent_id, tmp_path
):
    client.configure_agent(agent_id, {"policy": {"name": "fixed", "threshold_per_hour": 1}})
    for n in range(40):
        bonus = {"tasks_left": 10 - n % 10, "reward": 20, "within_s": 3600}
        day = {"home": "hill", "distance_left": 200 - 3 * n, "bonuses": [bonus], "waited_s": 60}
        order = {"duration_s": 600 + n, "quote": 9, "platform": ("red", "blue")[n % 2], "cost": 1}
        client.propose(agent_id, task_id=f"order-{n}", **order, **day)
        if n == 5:
            client.propose(agent_id, task_id="extra", adds_to="order-5", **order)
            client.complete(agent_id, "extra", reward=9, cost=3)
        client.complete(agent_id, f"order-{n}", reward=9)
    worthit("history", agent_id, tmp_path / "seen.csv", "--url", service.url)

    rows = list(csv.DictReader((tmp_path / "seen.csv").read_text().splitlines()))
    assert (rows[6]["adds_to"], rows[0]["home"]) == ("order-5", "hill")
    assert sum(float(row["bonus_earned"] or 0) for row in rows) == 80
    result = replayed(tmp_path / "seen.csv", *QUICKLY)
    assert (result["total_reward"], result["total_cost"]) == (41 * 9, 40 + 3)
    assert len(result["by_platform"]) == 2
    assert not {"home", "distance_left", "least_quote"} & set(result["columns"].values())
