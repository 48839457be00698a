"""python -m loadtest.storage {bounds, overload, cache, size, resharding, upgrade CHECKOUT}"""

import tempfile
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from loadtest.storage import bounds, cache, overload, resharding, size, upgrade

app = typer.Typer(
    help="Each starts all it needs on loopback.",
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.command("bounds")
def show_bounds(agents: Annotated[int, typer.Option(min=1, max=100)] = 100) -> None:
    """Oversized input and large backups, beside a second caller. It needs Linux."""
    _show(partial(bounds.rows, agents=agents))


@app.command("overload")
def show_overload(
    connections: Annotated[int, typer.Option(min=1, max=5000)] = 1500,
    seconds: Annotated[int, typer.Option(min=1, max=60)] = 10,
    only: Annotated[str, typer.Option(help="Text that the path must hold.")] = "",
) -> None:
    """How long answers and refusals take when a worker is flooded. It needs wrk."""
    _show(partial(overload.rows, connections=connections, seconds=seconds, only=only))


@app.command("cache")
def show_cache(cache_mb: Annotated[int, typer.Option(min=8, max=1024)] = 64) -> None:
    """A worker's memory beside its --cache-mb. It needs Linux."""
    _show(partial(cache.rows, cache_mb=cache_mb))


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
