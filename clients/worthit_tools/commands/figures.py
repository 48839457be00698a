"""`worthit figures`."""

from pathlib import Path
from typing import Annotated

from typer import Option, echo

DEFAULT_OUT = Path("figures")


def figures(
    out: Annotated[
        Path, Option(file_okay=False, help="The folder for the PNG files.")
    ] = DEFAULT_OUT,
    horizon: Annotated[int, Option(min=100, help="The longest horizon, in hours.")] = 100_000,
    runs: Annotated[int, Option(min=2, max=10_000, help="Runs behind each regret.")] = 20,
    seed: Annotated[int, Option(min=0, help="The first run's seed. The next has one more.")] = 0,
) -> None:
    """Redraw the six figures of the paper."""
    from worthit_tools.simulator.figures import paper_figures

    out.mkdir(parents=True, exist_ok=True)
    for name, figure in paper_figures(horizon, range(seed, seed + runs)):
        path = out / f"{name}.png"
        figure.savefig(path, dpi=144)
        echo(path)
