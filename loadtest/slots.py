"""What an offer costs with 10 slots and with 1,000: `python -m loadtest.slots`.

It is processor time over a full depot's offers, with their share of reports and of solving prices:
of the agent alone, and of a worker that also parses, stores and answers. The worker's needs Linux.
"""

import os
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Annotated

import typer

from loadtest.servers import Service
from worthit.agent.settings import Settings
from worthit_tools.advisers.throwaway import open_adviser
from worthit_tools.play import PROGRESS_STEP
from worthit_tools.simulator.apps.app import App
from worthit_tools.simulator.apps.driver import pay_per_hour
from worthit_tools.simulator.apps.variation import load_app

FEW, MANY = 10, 1000
# By the end of the warm-up, the larger depot has filled and its tasks are ending.
WARM_UP, TIMED = 4000, 4000


def offer_us(slots: int, habits: list[str], clock: Callable[[], float], url: str | None) -> float:
    per_hour = load_app("depot", slots=slots).offers_per_hour
    scenario = load_app("depot", slots=slots, horizon_h=(WARM_UP + TIMED) / per_hour, habits=habits)
    readings: list[float] = []
    with open_adviser(Settings(slots=slots), url) as adviser:
        app = App(adviser, scenario)
        pay_per_hour(scenario, scenario.draw(0), app, lambda _: readings.append(clock()))
    timed = readings[WARM_UP // PROGRESS_STEP - 1 :]
    return 1e6 * (timed[-1] - timed[0]) / (PROGRESS_STEP * (len(timed) - 1))


def processor_s(pid: int) -> float:
    after_name = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    user, system = map(int, after_name[11:13])
    return (user + system) / os.sysconf("SC_CLK_TCK")


def main(rounds: Annotated[int, typer.Option(min=1, max=20)] = 3) -> None:
    """Print a Markdown table of the median µs an offer. The two sizes take turns."""
    print(f"| Measured | Free slots | {FEW} slots, µs | {MANY:,} slots, µs | Ratio |")
    print("|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder)) as service:
        worker_s = partial(processor_s, service.worker_pids()[0])
        for part, clock, url in (
            ("Agent", time.process_time, None),
            ("Worker", worker_s, service.url),
        ):
            for how, habits in (("Sent", []), ("Counted", ["uncounted_slots"])):
                turns = [
                    [offer_us(slots, habits, clock, url) for slots in (FEW, MANY)]
                    for _ in range(rounds)
                ]
                few, many = map(median, zip(*turns, strict=True))
                print(f"| {part} | {how} | {few:.0f} | {many:.0f} | {many / few:.2f} |", flush=True)


if __name__ == "__main__":
    typer.run(main)
