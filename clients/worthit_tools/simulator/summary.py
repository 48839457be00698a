"""A finished simulation, as JSON and as a table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from worthit_tools.simulator.experiment import Result
from worthit_tools.simulator.scenarios import Scenario

COLUMNS = ("Policy", "Regret", "c*T − earnings", "Accepted", "Offers/s")


@dataclass(frozen=True)
class Summary:
    name: str
    scenario: Scenario
    horizon_h: float
    seeds: range
    results: Mapping[str, Result]

    @property
    def headline(self) -> str:
        thresholds = ", then ".join(
            f"{market.best_threshold_per_hour:.4g}" for market in self.scenario.markets
        )
        runs = "1 run" if len(self.seeds) == 1 else f"{len(self.seeds):,} runs"
        return f"Best threshold {thresholds} per hour. {runs} of {self.horizon_h:,.10g} hours."

    @property
    def rows(self) -> list[tuple[str, ...]]:
        """The cells under `COLUMNS`."""
        return [
            (
                policy,
                str(result.regret),
                str(result.paper_regret),
                f"{result.accept_rate:.1%}",
                f"{result.offers_per_second:,}",
            )
            for policy, result in self.results.items()
        ]

    def as_json(self) -> dict[str, Any]:
        return {
            "best_threshold_per_hour": self.scenario.best_threshold_per_hour,
            "policies": {policy: result.as_json() for policy, result in self.results.items()},
        }

    def print(self) -> None:
        table = Table(box=box.SIMPLE_HEAD)
        table.add_column(COLUMNS[0], overflow="fold")
        for column in COLUMNS[1:]:
            table.add_column(column, justify="right", no_wrap=True)
        for row in self.rows:
            table.add_row(*row)
        console = Console(markup=False, emoji=False, highlight=False)
        console.print(f"{self.name}: {self.headline}")
        console.print(table)
        console.print("Regret is the pay lost to wrong decisions; ± is one standard error.")
