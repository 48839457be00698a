"""A finished simulation of a city, as JSON and as a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from worthit.learners.registry import DEFAULT_POLICY
from worthit_tools.play import Floats
from worthit_tools.simulator.cities.experiment import Comparison, Days, compare
from worthit_tools.simulator.cities.play import total
from worthit_tools.simulator.cities.scenario import CityScenario
from worthit_tools.simulator.experiment import Estimate
from worthit_tools.simulator.scenarios.catalogue import load_as
from worthit_tools.simulator.summary import print_table


def simulate_city(
    name: str,
    policies: Sequence[str] | None,
    horizon_h: float | None,
    seeds: range,
    url: str | None = None,
    *,
    moves: bool = False,
) -> "CitySummary":
    """`name` is a built-in city or a TOML file."""
    scenario = load_as(CityScenario, name).lasting(horizon_h)
    scenario = scenario.model_copy(update={"moves": moves or scenario.moves})
    comparison = compare(scenario, list(dict.fromkeys(policies or [DEFAULT_POLICY])), seeds, url)
    return CitySummary(Path(name).name, scenario, comparison)


@dataclass(frozen=True)
class CitySummary:
    name: str
    scenario: CityScenario
    comparison: Comparison

    def as_json(self) -> dict[str, Any]:
        found = self.comparison
        return {
            "oracle_per_hour": self._oracle_per_hour,
            "best_threshold_per_hour": found.rule.per_hour,
            "best_habit_saving_min": found.rule.habit.least_saving_min,
            "yardsticks": {
                "best_rule": self._figures(found.best_rule),
                "take_everything": self._figures(found.take_everything),
            },
            "policies": {name: self._figures(runs) for name, runs in found.policies.items()},
        }

    def print(self) -> None:
        found = self.comparison
        rule = f"best single threshold ({found.rule.per_hour:.4g})"
        contenders = {**found.policies, rule: found.best_rule}
        rows: list[tuple[str, ...]] = []
        for name, runs in (contenders | {"taking everything": found.take_everything}).items():
            figures = self._figures(runs)
            error = figures["on_best_rule_se"]
            rows.append(
                (
                    name,
                    f"{figures['pay_per_hour']:,.2f}",
                    f"{figures['regret_per_hour']:,.2f}",
                    f"{figures['on_best_rule']:+.1%}" + (f" ± {100 * error:.1f}" if error else ""),
                    f"{figures['late_share']:.0%}",
                )
            )
        rows.append(("a driver who knows the city", f"{self._oracle_per_hour:,.2f}"))
        runs_count, days = len(found.best_rule), len(found.best_rule[0])
        print_table(
            f"{self.name}: {_count(self.scenario.drivers, 'new driver')} for {_count(days, 'day')},"
            f" in {_count(runs_count, 'run')}.",
            ("Policy", "Pay per hour", "Regret", "Gain", "Won back"),
            rows,
            "Pay is expected pay after costs: the oracle's, less the regret of each decision.\n"
            "Gain is over the best single threshold in hindsight.\n"
            "Won back is of the regret of taking everything, in the later half of the days."
            + (self._habit_note if self.scenario.moves else ""),
        )

    @property
    def _habit_note(self) -> str:
        saving = self.comparison.rule.habit.least_saving_min
        best = f"drive where the next offer is usually over {saving} minutes nearer"
        return (
            f"\nThe best habit is to {'stay put' if saving is None else best}."
            "\nThe threshold keeps to it, and taking everything stays put."
        )

    @property
    def _oracle_per_hour(self) -> float:
        books = total(self.comparison.best_rule[0])
        return books.best / books.hours

    def _figures(self, runs: list[Days]) -> dict[str, Any]:
        found = self.comparison
        pay, rule = _pay_per_hour(runs), _pay_per_hour(found.best_rule)
        gain = Estimate.of((pay - rule) / (rule.mean() or 1.0))
        return {
            "pay_per_hour": float(pay.mean()),
            "earned_per_hour": float(np.mean([total(r).earned / total(r).hours for r in runs])),
            "regret_per_hour": self._oracle_per_hour - float(pay.mean()),
            "on_best_rule": gain.mean,
            "on_best_rule_se": gain.standard_error,
            "moves_per_hour": float(np.mean([total(r).moves / total(r).hours for r in runs])),
            "late_share": 1 - _late_regret(runs) / (_late_regret(found.take_everything) or 1.0),
        }


def _pay_per_hour(runs: list[Days]) -> Floats:
    return np.array([total(days).expected_per_hour for days in runs])


def _late_regret(runs: list[Days]) -> float:
    return sum(total(days[len(days) // 2 :]).regret for days in runs)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")
