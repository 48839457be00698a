"""python -m loadtest.storage {bounds, size, resharding, upgrade CHECKOUT}"""

import tempfile
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from loadtest.storage import bounds, resharding, size, upgrade

app = typer.Typer(
    help="Each starts all it needs on loopback.",
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.command("bounds")
def show_bounds(agents: Annotated[int, typer.Option(min=1, max=100)] = 100) -> None:
    """Oversized input and large backups, beside a second caller. It needs Linux."""
    _show(partial(bounds.rows, agents=agents))


@app.command("size")
def show_size() -> None:
    """The bytes that a kept task takes in Redis."""
    _show(size.rows)


@app.command("resharding")
def show_resharding(runs: Annotated[int, typer.Option(min=1, max=100)] = 20) -> None:
    """Exports while slots move."""
    _show(partial(resharding.rows, runs=runs))


@app.command("upgrade")
def show_upgrade(checkout: Annotated[Path, typer.Argument(exists=True, file_okay=False)]) -> None:
    """Open the data folder and the export that a checkout of an earlier release writes."""
    _show(partial(upgrade.rows, checkout=checkout.absolute()))


def _show(rows: Callable[[Path], Iterable[Sequence[object]]]) -> None:
    with tempfile.TemporaryDirectory(prefix="worthit-") as folder:
        for row in rows(Path(folder)):
            print("|", " | ".join(map(str, row)), "|", flush=True)


if __name__ == "__main__":
    app()
