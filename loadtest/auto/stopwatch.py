"""Times whichever checkout is on the path, so it uses only what every release has.

For each line "case seed" that it reads, it prints the processor seconds of one agent's life.
"""

import sys
import time

import numpy as np

from worthit.agent.agent import Agent
from worthit.agent.settings import Settings
from worthit.agent.task import Report
from worthit.learners.base import Offer

OFFERS = 2000
CASES = {
    "duration only": (),
    "distance": ("distance",),
    "quote": ("quote",),
    "quote, real time": ("quote", "real"),
    "quote, distance, real time, 2 features": ("quote", "distance", "real", "features"),
}


def rides(shown: tuple[str, ...], seed: int) -> list[tuple[Offer, Report]]:
    """Made up: about 15 minutes each, after a wait of about two."""
    generator = np.random.default_rng(seed)
    durations_s = 900 * generator.lognormal(0, 0.5, OFFERS)
    distances = durations_s / 180 * generator.lognormal(0, 0.4, OFFERS)
    fares = 3 + durations_s / 300 + 1.5 * distances
    waits_s = generator.exponential(120, OFFERS)
    columns = (durations_s, distances, fares, waits_s, *generator.normal(1.1, 0.1, (2, OFFERS)))
    return [
        (
            Offer(
                duration_s,
                fare if "quote" in shown else None,
                distance if "distance" in shown else None,
                {"zone": str(n % 7), "stops": float(n % 3)} if "features" in shown else None,
                waited_s,
            ),
            Report(fare * luck, duration_s * delay if "real" in shown else None),
        )
        for n, (duration_s, distance, fare, waited_s, luck, delay) in enumerate(
            np.transpose(columns).tolist()
        )
    ]


def seconds(tasks: list[tuple[Offer, Report]]) -> float:
    agent, started = Agent.new(Settings()), time.process_time()
    for offer, report in tasks:
        agent.apply(task := agent.answer("", offer, now=0.0))
        if task.verdict.accept:
            agent.apply(agent.settle(task, report, now=0.0))
    return time.process_time() - started


if __name__ == "__main__":
    for line in sys.stdin:
        case, seed = line.rsplit(maxsplit=1)
        print(seconds(rides(CASES[case], int(seed))), flush=True)
