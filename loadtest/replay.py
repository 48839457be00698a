"""What a replay of a long log takes, beside another checkout: `python -m loadtest.replay DIR`.

The two run at the same time, so they meet the same load. Peak memory includes Python itself.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from loadtest.reader import WRITERS, in_a_fresh_process

HERE = Path(__file__).parents[1]
# One driver's trips, and a fleet's with places. Each gives one offer rate.
CASES = {"taxi_csv": ["--offers-per-hour", "12"], "platform_csv": []}


def start(checkout: Path, log: Path, flags: list[str]) -> subprocess.Popen[bytes]:
    folders = (checkout / folder for folder in ("service", "clients", "clients/python"))
    return subprocess.Popen(
        [sys.executable, "-m", "worthit_tools", "replay", log, *flags],
        stdout=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders))},
    )


def used_by(child: subprocess.Popen[bytes]) -> tuple[float, float]:
    """Seconds of processor time, and peak megabytes."""
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, child.args)
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return usage.ru_utime + usage.ru_stime, megabytes


def main(
    other: Annotated[Path, typer.Argument(exists=True, file_okay=False, help="A checkout.")],
    rows: Annotated[int, typer.Option(min=100)] = 1_000_000,
) -> None:
    """Print each figure here, and its ratio to the other checkout's."""
    print("| Log | CPU seconds | Ratio | Peak MB | Ratio |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        for name, flags in CASES.items():
            in_a_fresh_process(WRITERS[name], log, rows)
            with start(HERE, log, flags) as here, start(other.resolve(), log, flags) as there:
                pairs = zip(used_by(here), used_by(there), strict=True)
                cells = " | ".join(f"{ours:.0f} | {ours / theirs:.2f}" for ours, theirs in pairs)
            print(f"| {name} | {cells} |", flush=True)


if __name__ == "__main__":
    typer.run(main)
