"""A finished simulation, as JSON and as a table."""

from collections.abc import Mapping, Sequence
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
        return f"Best threshold {thresholds} per hour. {runs_of(len(self.seeds), self.horizon_h)}"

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
        print_table(
            f"{self.name}: {self.headline}",
            COLUMNS,
            self.rows,
            "Regret is the pay lost to wrong decisions; ± is one standard error.",
        )


def runs_of(runs: int, horizon_h: float) -> str:
    return f"{runs:,} {'run' if runs == 1 else 'runs'} of {horizon_h:,.10g} hours."


def print_table(
    headline: str, columns: Sequence[str], rows: Sequence[Sequence[str]], footnote: str
) -> None:
    """A name in the first column, and figures in the others."""
    table = Table(box=box.SIMPLE_HEAD)
    table.add_column(columns[0], overflow="fold")
    for column in columns[1:]:
        table.add_column(column, justify="right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    Console(markup=False, emoji=False, highlight=False).print(headline, table, footnote, sep="\n")
