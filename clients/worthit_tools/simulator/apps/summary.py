"""A finished simulation of an app, as JSON and as a table."""

from dataclasses import dataclass
from typing import Any

from worthit_tools.play import Floats
from worthit_tools.simulator.apps.experiment import Comparison
from worthit_tools.simulator.apps.scenario import AppScenario
from worthit_tools.simulator.experiment import Estimate
from worthit_tools.simulator.summary import print_table, runs_of

TITLES = {
    "optimum": "the optimum",
    "best_rule": "the best rule",
    "take_everything": "taking everything",
}


@dataclass(frozen=True)
class AppSummary:
    name: str
    scenario: AppScenario
    comparison: Comparison

    @property
    def yardsticks(self) -> dict[str, Floats]:
        found = self.comparison
        exact = {} if found.optimal_rule is None else {"optimum": found.optimal_rule}
        return exact | {"best_rule": found.best_rule, "take_everything": found.take_everything}

    def as_json(self) -> dict[str, Any]:
        found = self.comparison
        return {
            "best_threshold_per_hour": found.best_threshold_per_hour,
            "long_run_optimum_per_hour": found.optimum and found.optimum.pay_per_hour,
            "yardsticks": {name: float(pay.mean()) for name, pay in self.yardsticks.items()},
            "policies": {policy: self._policy_as_json(policy) for policy in found.policies},
        }

    def print(self) -> None:
        found, yardsticks = self.comparison, self.yardsticks
        runs = len(found.best_rule)
        rows = [
            (policy, f"{pay.mean():,.2f}", *(percent(gain(pay, y)) for y in yardsticks.values()))
            for policy, pay in found.policies.items()
        ]
        rows += [(TITLES[name], f"{pay.mean():,.2f}") for name, pay in yardsticks.items()]
        notes = [
            f"The best rule in hindsight asks {found.best_threshold_per_hour:.4g} per hour."
            " ± is one standard error."
        ]
        notes += [
            f"{policy} warned of {code} in {count} of {runs}."
            for policy, warned in found.warnings.items()
            for code, count in sorted(warned.items())
        ]
        print_table(
            f"{self.name}: {runs_of(runs, self.scenario.horizon_h)}",
            ("Policy", "Pay per hour", *(f"On {TITLES[name]}" for name in yardsticks)),
            rows,
            "\n".join(notes),
        )

    def _policy_as_json(self, policy: str) -> dict[str, Any]:
        pay = self.comparison.policies[policy]
        fields: dict[str, Any] = {"pay_per_hour": float(pay.mean())}
        for name, yardstick in self.yardsticks.items():
            fields[f"on_{name}"], fields[f"on_{name}_se"] = gain(pay, yardstick)
        return fields | {"warnings": dict(sorted(self.comparison.warnings[policy].items()))}


def gain(pay: Floats, yardstick: Floats) -> Estimate:
    """As a share of the yardstick. Runs are paired, so most of their luck cancels."""
    return Estimate.of((pay - yardstick) / (yardstick.mean() or 1.0))


def percent(share: Estimate) -> str:
    error = "" if share.standard_error is None else f" ± {100 * share.standard_error:.1f}"
    return f"{share.mean:+.1%}{error}"
