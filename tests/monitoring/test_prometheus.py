"""A real Prometheus scrapes two workers, while markets shift or hold, and advice helps or harms."""

import itertools
import json
import re

import pytest
import yaml

from tests.monitoring.market import Market
from tests.monitoring.programs import program
from tests.monitoring.prometheus import DEPLOY, prometheus_for
from tests.monitoring.rollout import GOOD_THRESHOLD, HARMFUL_THRESHOLD, play_depot
from tests.monitoring.rush_town import RUSH_HOURS, RushTown
from tests.monitoring.scraping import until
from worthit_client import Client
from worthit_tools.launch import LocalService

KEY = "a-key-for-prometheus-to-send"
DRIFT_ALERTS = 'ALERTS{alertname="WorthitThresholdDrift"}'
EVER_PENDING = f"count_over_time({DRIFT_ALERTS}[1h])"
FIRING = DRIFT_ALERTS.replace("}", ', alertstate="firing"}')
SURE_GAINS = 'worthit_gain_per_hour{figure="measured_gain", bound="low"} > 0'
WORKING_HOURS = range(6, 20)


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    program("prometheus")
    folder = tmp_path_factory.mktemp("prometheus")
    flags = ("--workers", 2, "--api-key", KEY, "--survey-every-s", 0.1, "--watch", "falling-0")
    with (
        LocalService(folder, *flags) as service,
        prometheus_for(service, KEY, folder) as prometheus,
        Client(service.url, key=KEY, deadline_s=60) as client,
    ):
        markets = {name: Market(client, name) for name in ("falling", "rising", "steady")}
        for market in markets.values():
            market.play(400)
        until(lambda: len(prometheus.query("worthit_threshold_drift_ratio")) == len(markets))
        yield prometheus, markets, client


@pytest.fixture(scope="module")
def depots(stack):
    """Nobody asks for their impacts, so the gauges come from the background work alone."""
    prometheus, _, client = stack
    play_depot(client, "well-advised", GOOD_THRESHOLD)
    play_depot(client, "ill-advised", HARMFUL_THRESHOLD)
    until(lambda: "well-advised" in groups_in(prometheus, SURE_GAINS))


def groups_in(prometheus, expression):
    return {series["metric"]["group"] for series in prometheus.query(expression)}


def wait_for_an_evaluation(prometheus):
    def last_evaluation():
        rules = [rule for group in prometheus.get("rules")["groups"] for rule in group["rules"]]
        return next(r["lastEvaluation"] for r in rules if r["name"] == "WorthitThresholdDrift")

    before = last_evaluation()
    until(lambda: last_evaluation() != before)


def test_a_market_shift_fires_the_drift_alert_and_a_steady_market_does_not(stack):
    prometheus, markets, _ = stack
    wait_for_an_evaluation(prometheus)
    assert groups_in(prometheus, EVER_PENDING) == set()

    markets["steady"].play(100)
    markets["falling"].play(100, pay_factor=0.5)
    markets["rising"].play(100, pay_factor=2)

    until(lambda: groups_in(prometheus, FIRING) >= {"falling", "rising"})
    assert groups_in(prometheus, EVER_PENDING) == {"falling", "rising"}
    assert prometheus.query("worthit_market_shifts_total > 0")


def test_a_week_of_rushes_fires_no_drift_alert_and_a_lasting_fall_in_pay_does(stack):
    prometheus, _, client = stack
    town, ratios = RushTown(client, "rush-town"), []
    for day, hour in itertools.product(range(7), WORKING_HOURS):
        town.play(day, hour)
        # An hour passes faster than a scrape, so each is checked here too.
        ratios += [client.get_agent(driver.name)["drift_ratio"] or 1 for driver in town.drivers]
        if hour == RUSH_HOURS[-1]:
            wait_for_an_evaluation(prometheus)
    assert client.group_outlook("rush-town")["by_hour"]
    assert 0.8 < min(ratios) < 1 < max(ratios) < 1.25
    assert "rush-town" in groups_in(prometheus, "worthit_threshold_drift_ratio")
    assert "rush-town" not in groups_in(prometheus, EVER_PENDING)

    for hour in WORKING_HOURS:
        town.play(7, hour, pay_factor=0.6)
    until(lambda: "rush-town" in groups_in(prometheus, FIRING))


@pytest.mark.parametrize("alert", ["WorthitAdviceHarms", "WorthitAdviceLooksHarmful"])
@pytest.mark.usefixtures("depots")
def test_a_harmful_threshold_fires_an_alert_and_a_good_one_never_does(stack, alert):
    prometheus, *_ = stack
    firing = f'ALERTS{{alertname="{alert}", alertstate="firing"}}'
    until(lambda: "ill-advised" in groups_in(prometheus, firing))
    ever_pending = f'count_over_time(ALERTS{{alertname="{alert}"}}[1h])'
    assert groups_in(prometheus, ever_pending) == {"ill-advised"}


@pytest.mark.usefixtures("depots")
def test_every_query_of_the_dashboard_returns_data(stack):
    prometheus, markets, _ = stack
    dashboard = json.loads((DEPLOY / "grafana/dashboards/worthit.json").read_text())
    waiting = {
        target["expr"].replace("$__rate_interval", "1m").replace("$group", ".*")
        for panel in dashboard["panels"]
        for target in panel.get("targets", [])
    }
    assert waiting

    def all_have_data():
        markets["steady"].play(10)
        waiting.difference_update([query for query in waiting if prometheus.query(query)])
        print("without data:", waiting)
        return not waiting

    until(all_have_data)
    [groups] = [each for each in dashboard["templating"]["list"] if each["name"] == "group"]
    metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)", groups["query"]).groups()
    assert set(prometheus.get(f"label/{label}/values", **{"match[]": metric})) >= set(markets)


@pytest.mark.usefixtures("depots")
def test_every_series_that_an_alert_selects_is_one_that_the_service_has(stack):
    prometheus, *_ = stack
    groups = yaml.safe_load((DEPLOY / "prometheus/alerts.yml").read_text())["groups"]
    expressions = " ".join(rule["expr"] for group in groups for rule in group["rules"])
    selectors = set(re.findall(r"\b(?:worthit_\w+|up)(?:\{[^}]*\})?", expressions))
    assert selectors
    for selector in selectors:
        assert prometheus.query(f"last_over_time({selector}[1h])"), selector
