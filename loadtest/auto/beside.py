"""How long an offer with its report takes here, against another checkout in the same run."""

import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from loadtest.auto import stopwatch

HERE = Path(__file__).parents[2]


@contextmanager
def timer_of(checkout: Path) -> Iterator[Callable[[str, int], float]]:
    folders = ("service", "clients", "clients/python")
    path = os.pathsep.join(str(checkout / folder) for folder in folders)
    with subprocess.Popen(
        [sys.executable, stopwatch.__file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
    ) as child:

        def microseconds(case: str, seed: int) -> float:
            assert child.stdout is not None
            print(case, seed, file=child.stdin, flush=True)
            return 1e6 * float(child.stdout.readline()) / stopwatch.OFFERS

        yield microseconds


def main(
    other: Annotated[Path, typer.Argument(exists=True, file_okay=False, help="A checkout.")],
    seeds: Annotated[int, typer.Option(min=1)] = 15,
) -> None:
    """Time both in turns on the same offers, and print the medians over the seeds."""
    print("| An offer shows | µs here | µs there | Ratio |\n|---|--:|--:|--:|")
    with timer_of(HERE) as here, timer_of(other) as there:
        for case in stopwatch.CASES:
            pairs = [(here(case, seed), there(case, seed)) for seed in range(seeds)]
            ours, theirs = map(statistics.median, zip(*pairs, strict=True))
            ratio = statistics.median(own / others for own, others in pairs)
            print(f"| {case} | {ours:.0f} | {theirs:.0f} | {ratio:.2f} |", flush=True)


if __name__ == "__main__":
    typer.run(main)
