"""What the advice earned, beside accepting every one of the same offers."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Self

from rich import box
from rich.console import Console
from rich.table import Table

from worthit_tools.demo.driver import Driver, Earnings
from worthit_tools.demo.zones import COST_PER_MILE, ZONES


@dataclass(frozen=True)
class Gain:
    offers: int
    taken: int
    advised_per_hour: float
    accepting_all_per_hour: float

    @classmethod
    def of(cls, drivers: Sequence[Driver]) -> Self:
        return cls(
            offers=sum(driver.accepting_all.trips for driver in drivers),
            taken=sum(driver.advised.trips for driver in drivers),
            advised_per_hour=_per_hour([driver.advised for driver in drivers]),
            accepting_all_per_hour=_per_hour([driver.accepting_all for driver in drivers]),
        )

    @property
    def share(self) -> float:
        return self.advised_per_hour / self.accepting_all_per_hour - 1


def print_gain(drivers: Sequence[Driver], days: int) -> None:
    table = Table("Group", box=box.SIMPLE_HEAD)
    for heading in ("Offers", "Taken", "Accept all", "worthit", "Gain"):
        table.add_column(heading, justify="right")
    for zone in ZONES:
        table.add_row(zone.name, *_cells(Gain.of([d for d in drivers if d.zone is zone])))
    table.add_row("whole fleet", *_cells(Gain.of(drivers)), style="bold")
    console = Console(highlight=False)
    span = "one day" if days == 1 else f"{days} days"
    console.print(f"A made-up fleet of {len(drivers)} drivers, over {span}, starting from nothing.")
    console.print(table)
    console.print(
        f"Both columns are on the same offers, waiting included, less ${COST_PER_MILE:.2f} a mile."
    )


def _cells(gain: Gain) -> tuple[str, ...]:
    return (
        f"{gain.offers:,}",
        f"{gain.taken / gain.offers:.0%}",
        f"${gain.accepting_all_per_hour:.2f}/h",
        f"${gain.advised_per_hour:.2f}/h",
        f"{gain.share:+.1%}",
    )


def _per_hour(books: Sequence[Earnings]) -> float:
    """The mean driver's. Pooled hours would weigh the busy zones more under accepting all."""
    return fmean(3600 * book.profit / book.time_s for book in books)
