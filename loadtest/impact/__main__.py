"""python -m loadtest.impact {coverage, claims, threshold, crowd}"""

from collections.abc import Iterable, Sequence
from typing import Annotated

import typer

from loadtest.impact import crowd, trials

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

Runs = Annotated[int, typer.Option(min=1, max=1000)]
FirstSeed = Annotated[int, typer.Option(help="The method was worked out on seeds below 1000.")]


@app.command("coverage")
def show_coverage(
    only: Annotated[str, typer.Option(help="Text that the world's name must hold.")] = "",
    runs: Runs = 67,
    first_seed: FirstSeed = 1000,
) -> None:
    """How often the ranges hold the truth, in so many runs for each of three habits."""
    worlds = [world for world in trials.WORLDS if only in world]
    _show(trials.coverage(worlds, range(first_seed, first_seed + runs)))


@app.command("claims")
def show_claims(runs: Runs = 200, first_seed: FirstSeed = 1000) -> None:
    """How often a gain is claimed where there is none."""
    _show(trials.false_claims(range(first_seed, first_seed + runs)))


@app.command("threshold")
def show_threshold(runs: Runs = 20, first_seed: FirstSeed = 1000) -> None:
    """The threshold after 400 offers in the shadow, against a follower's."""
    _show(trials.thresholds(range(first_seed, first_seed + runs)))


@app.command("crowd")
def show_crowd(
    members: Annotated[int, typer.Option(min=1, max=5000)] = 1000,
    rounds: Annotated[int, typer.Option(min=1, max=20)] = 3,
) -> None:
    """A second caller's slowest decision, beside a large group's impact. It needs Linux."""
    _show(crowd.rows(members, rounds))


def _show(rows: Iterable[Sequence[object]]) -> None:
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)


if __name__ == "__main__":
    app()
