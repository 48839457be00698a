"""Time and state size of each policy, as its offers mount: `python -m loadtest.learners`.

An offer's time is `decide`, `observe` and, if it is accepted, `learn`, without the agent or the
store. It is processor time over a whole life of that many offers, which is also the horizon that
the policy is told.
"""

import time
from itertools import islice
from statistics import median
from typing import Annotated, Any, NamedTuple

import typer

from worthit.learners.base import Learner
from worthit.learners.registry import LEARNERS, new_learner
from worthit_tools.simulator.briefing import offers_for, settings_for
from worthit_tools.simulator.scenarios import load_scenario

SIZES = [10_000, 100_000, 1_000_000]
BATCH = 10_000
# A short life is lived several times over, with other seeds, to steady its figure.
FEWEST_OFFERS_TIMED = 200_000
RELOADS = 25


class Cost(NamedTuple):
    offer_us: float
    state_bytes: int
    dump_us: float
    load_us: float


def live(name: str, count: int, seed: int) -> tuple[Learner[Any], float]:
    """A learner after so many offers, and the seconds that they took."""
    scenario = load_scenario("finite" if name == "finite" else "affine")
    horizon_h = count * scenario.markets[0].hours_per_offer
    policy = name
    if name == "fixed":
        policy += f":threshold_per_hour={scenario.best_threshold_per_hour}"
    settings = settings_for(scenario, policy, horizon_h)
    learner = new_learner(settings.policy, settings.terms)
    offers = islice(offers_for(scenario, policy, scenario.draw(horizon_h, seed)), count)
    spent_s = 0.0
    while batch := list(islice(offers, BATCH)):
        started = time.process_time()
        for offer, outcome in batch:
            accepted = learner.decide(offer).accept
            learner.observe(offer, accepted)
            if accepted:
                learner.learn(offer, outcome)
        spent_s += time.process_time() - started
    return learner, spent_s


def measure(name: str, count: int) -> Cost:
    lives = [live(name, count, seed) for seed in range(max(FEWEST_OFFERS_TIMED // count, 1))]
    learner = lives[0][0]
    dumps_s, loads_s = [], []
    for _ in range(RELOADS):
        started = time.process_time()
        state = learner.dump()
        dumped = time.process_time()
        new_learner(learner.policy, learner.terms).load(state)
        loads_s.append(time.process_time() - dumped)
        dumps_s.append(dumped - started)
    offer_s = sum(spent_s for _, spent_s in lives) / (len(lives) * count)
    return Cost(1e6 * offer_s, len(state), 1e6 * median(dumps_s), 1e6 * median(loads_s))


def main(
    policy: Annotated[list[str] | None, typer.Option(help="Repeatable. Default: all.")] = None,
    offers: Annotated[list[int], typer.Option(min=100, max=2_000_000, help="Repeatable.")] = SIZES,
) -> None:
    """Print a Markdown table of each policy's cost after so many offers."""
    if unknown := set(policy or ()) - LEARNERS.keys():
        raise typer.BadParameter(f"no policy {unknown.pop()}; choose from {', '.join(LEARNERS)}")
    print("| Policy | Offers | µs an offer | State, bytes | Dump, µs | Load, µs |")
    print("|---|--:|--:|--:|--:|--:|")
    for name in policy or LEARNERS:
        for count in offers:
            cost = measure(name, count)
            print(
                f"| `{name}` | {count:,} | {cost.offer_us:.1f} | {cost.state_bytes:,}"
                f" | {cost.dump_us:,.0f} | {cost.load_us:,.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    typer.run(main)
