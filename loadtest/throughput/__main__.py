"""python -m loadtest.throughput [EXPERIMENT ...]"""

import argparse
import shutil
from pathlib import Path

from rich.console import Console

from loadtest.throughput.beside import beside
from loadtest.throughput.bookings import bookings
from loadtest.throughput.comparison import Plan
from loadtest.throughput.experiments import growth, soak, speed
from loadtest.throughput.places import idle, places, solving, state

EXPERIMENTS = {
    run.__name__: run
    for run in (speed, growth, soak, places, idle, solving, state, bookings, beside)
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Starts all it needs on loopback.")
    parser.add_argument("experiments", nargs="*", default=["speed"], help=", ".join(EXPERIMENTS))
    parser.add_argument("--agents", type=int, default=10_000)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=int, default=3, help="the length of each run")
    parser.add_argument("--soak-minutes", type=int, default=10)
    parser.add_argument("--other", type=Path, help="the checkout that `beside` runs too")
    flags = parser.parse_args()
    if unknown := set(flags.experiments) - EXPERIMENTS.keys():
        parser.error(f"there is no experiment {min(unknown)}")
    if "beside" in flags.experiments and not (flags.other and (flags.other / "service").is_dir()):
        parser.error("beside needs --other, the folder of another checkout of worthit")
    if not shutil.which("wrk"):
        parser.error("this needs the load generator wrk; on Debian: apt install wrk")
    plan = Plan(flags.agents, flags.rounds, flags.seconds, flags.soak_minutes, flags.other)
    for name in flags.experiments:
        for table in EXPERIMENTS[name](plan):
            Console(width=150).print(table)


if __name__ == "__main__":
    main()
