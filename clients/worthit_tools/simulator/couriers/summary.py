"""A finished simulation of a courier, as JSON and as a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from worthit.learners.registry import DEFAULT_POLICY
from worthit_tools.play import Floats
from worthit_tools.simulator.apps.summary import gain, percent
from worthit_tools.simulator.couriers.experiment import Comparison, compare
from worthit_tools.simulator.couriers.scenario import CourierScenario
from worthit_tools.simulator.couriers.shift import Books
from worthit_tools.simulator.scenarios.catalogue import load_as
from worthit_tools.simulator.summary import print_table, runs_of


def simulate_courier(
    name: str,
    policies: list[str] | None,
    horizon_h: float | None,
    seeds: range,
    url: str | None,
    without: Sequence[str],
) -> "CourierSummary":
    scenario = load_as(CourierScenario, name).lasting(horizon_h)
    comparison = compare(scenario, policies or [DEFAULT_POLICY], seeds, url, without)
    return CourierSummary(Path(name).name, scenario, comparison)


@dataclass(frozen=True)
class CourierSummary:
    name: str
    scenario: CourierScenario
    comparison: Comparison

    @property
    def best_rule(self) -> Floats:
        """Of the two units, the one that did better on these runs."""
        return max(map(_pay, self.comparison.rules.values()), key=lambda pay: float(pay.mean()))

    def as_json(self) -> dict[str, Any]:
        found = self.comparison
        policies: dict[str, Any] = {}
        for (policy, without), runs in found.policies.items():
            fields = self._as_json(runs)
            if without is None:
                policies[policy] = fields | {"without": {}}
            else:
                change = gain(_pay(runs), _pay(found.policies[policy, None]))
                fields["on_all_fields"], fields["on_all_fields_se"] = change
                policies[policy]["without"][without] = fields
        rules = {
            f"per_{rule.per}": {"asks": rule.amount, **self._as_json(runs)}
            for rule, runs in found.rules.items()
        }
        return {"rules": rules, "policies": policies}

    def print(self) -> None:
        found = self.comparison
        rows = [
            self._row(f"  without {without}", runs, found.policies[policy, None])
            if without
            else self._row(policy, runs)
            for (policy, without), runs in found.policies.items()
        ]
        rows += [self._row(f"{r.amount:.3g} per {r.per}", runs) for r, runs in found.rules.items()]
        print_table(
            f"{self.name}: {runs_of(len(self.best_rule), 24 * self.scenario.days)}",
            ("Policy", "Pay per hour", "On the best rule", "On all fields", "Overruled"),
            rows,
            "The rules' amounts are the best on other seeds. ± is one standard error.\n"
            "Overruled: orders in a run that the courier took against advice, to keep a floor.",
        )

    def _row(self, title: str, runs: list[Books], full: list[Books] | None = None) -> list[str]:
        pay = _pay(runs)
        return [
            title,
            f"{pay.mean():,.2f}",
            percent(gain(pay, self.best_rule)),
            percent(gain(pay, _pay(full))) if full else "",
            f"{np.mean([books.taken_for_a_floor for books in runs]):.1f}",
        ]

    def _as_json(self, runs: list[Books]) -> dict[str, Any]:
        fields: dict[str, Any] = {"pay_per_hour": float(_pay(runs).mean())}
        fields["on_best_rule"], fields["on_best_rule_se"] = gain(_pay(runs), self.best_rule)
        for name in ("bonuses", "overtime_h", "add_ons", "taken_for_a_floor", "out_of_range"):
            fields[name] = float(np.mean([getattr(books, name) for books in runs]))
        fields["accept_rates"] = {
            app.name: float(np.mean(taken))
            for app in self.scenario.apps
            if (taken := [each for books in runs for each in books.taken[app.name]])
        }
        return fields


def _pay(runs: list[Books]) -> Floats:
    return np.array([books.per_hour for books in runs])
