"""Prometheus's configuration and rules, and Grafana's provisioning."""

import json

import yaml

from tests.monitoring.programs import run
from tests.monitoring.prometheus import DEPLOY

GROUPS = yaml.safe_load((DEPLOY / "prometheus/alerts.yml").read_text())["groups"]
RULES = [rule for group in GROUPS for rule in group["rules"]]


def test_the_rules_pass_their_unit_tests():
    assert "SUCCESS" in run("promtool", "test", "rules", DEPLOY / "prometheus/alerts.test.yml")


def test_promtool_accepts_the_configuration():
    config = DEPLOY / "prometheus/prometheus.yml"
    assert "SUCCESS" in run("promtool", "check", "config", "--syntax-only", config)


def test_every_alert_says_what_to_do_and_is_tested_and_documented():
    unit_tests = (DEPLOY / "prometheus/alerts.test.yml").read_text()
    docs = (DEPLOY.parent / "docs/monitoring.md").read_text()
    for rule in RULES:
        assert rule["annotations"].keys() == {"summary", "action"}
        assert rule["labels"]["severity"] in ("warning", "critical")
        assert rule["alert"] in unit_tests
        assert rule["alert"] in docs


def test_the_dashboards_panels_fit_its_grid_without_overlapping():
    panels = json.loads((DEPLOY / "grafana/dashboards/worthit.json").read_text())["panels"]
    cells = [
        (place["x"] + across, place["y"] + down)
        for place in (panel["gridPos"] for panel in panels)
        for across in range(place["w"])
        for down in range(place["h"])
    ]
    assert len(set(cells)) == len(cells)
    assert max(column for column, _ in cells) < 24
    assert len({panel["id"] for panel in panels}) == len(panels)
