"""python -m loadtest.throughput [speed] [growth] [soak]"""

import argparse
import shutil

from rich.console import Console

from loadtest.throughput.experiments import Plan, growth, soak, speed

EXPERIMENTS = {"speed": speed, "growth": growth, "soak": soak}


def main() -> None:
    parser = argparse.ArgumentParser(description="Starts all it needs on loopback.")
    parser.add_argument("experiments", nargs="*", default=["speed"], help=", ".join(EXPERIMENTS))
    parser.add_argument("--agents", type=int, default=10_000)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seconds", type=int, default=3, help="the length of each run")
    parser.add_argument("--soak-minutes", type=int, default=10)
    flags = parser.parse_args()
    if unknown := set(flags.experiments) - EXPERIMENTS.keys():
        parser.error(f"there is no experiment {min(unknown)}")
    if not shutil.which("wrk"):
        parser.error("this needs the load generator wrk; on Debian: apt install wrk")
    plan = Plan(flags.agents, flags.rounds, flags.seconds, flags.soak_minutes)
    for name in flags.experiments:
        for table in EXPERIMENTS[name](plan):
            Console(width=120).print(table)


if __name__ == "__main__":
    main()
