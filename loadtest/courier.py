"""What the fields of a courier's day add to the cost of an offer: `python -m loadtest.courier`.

The same calls are sent with all of those fields and with none. It is processor time for an offer
with its share of reports: of the agent alone, and of a worker over HTTP, which needs Linux.
"""

import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import median
from typing import Annotated

import typer
from msgspec.structs import replace

from loadtest.servers import Service
from loadtest.slots import processor_s
from worthit.agent.agent import Agent
from worthit.agent.settings import Settings
from worthit.agent.task import Report
from worthit.learners.base import Offer
from worthit_tools.advisers import Advice, Adviser
from worthit_tools.advisers.local import LocalAdviser
from worthit_tools.advisers.outlooks import Outlooks
from worthit_tools.advisers.throwaway import open_adviser
from worthit_tools.simulator.couriers.experiment import settings_for
from worthit_tools.simulator.couriers.orders import Orders
from worthit_tools.simulator.couriers.phone import FIELDS, Phone
from worthit_tools.simulator.couriers.scenario import CourierScenario, Quest
from worthit_tools.simulator.couriers.shift import play
from worthit_tools.simulator.scenarios.catalogue import load_as

DAYS = 35
# By then there is an outlook, and the ways between the places are known.
WARM_UP_CALLS = 800
LEFT_OUT = {
    "every field": (),
    "places only": FIELDS,
    "no places": (*FIELDS, "place", "destination", "shift_ends_at"),
}

Call = tuple[str, Offer | Report]
"""With the task's id."""


class Recorder(LocalAdviser):
    def __init__(self, settings: Settings) -> None:
        super().__init__(Agent.new(settings), outlooks=Outlooks(group=False))
        self.calls: list[Call] = []

    def propose(self, offer: Offer, agent: int = 0) -> Advice:
        advice = super().propose(offer, agent)
        self.calls.append((advice.task_id, offer))
        return advice

    def complete(self, advice: Advice, report: Report) -> None:
        self.calls.append((advice.task_id, report))
        super().complete(advice, report)


def busy_courier() -> CourierScenario:
    """Each order has a fee, each task gets an add-on, and each app has a bonus."""
    usual = load_as(CourierScenario, "two_apps").lasting(24 * DAYS)
    quests = [Quest(tasks=10, reward=15)]
    return usual.model_copy(
        update={
            "fees": usual.fees.model_copy(update={"share": 1, "amount": 0.3}),
            "add_ons": usual.add_ons.model_copy(update={"share": 1}),
            "apps": [app.model_copy(update={"bonuses": quests}) for app in usual.apps],
        }
    )


def send(calls: Sequence[Call], adviser: Adviser, advice: dict[str, Advice]) -> None:
    for task_id, call in calls:
        if isinstance(call, Report):
            adviser.complete(advice[task_id], call)
        else:
            adds_to = call.adds_to and advice[call.adds_to].task_id
            advice[task_id] = adviser.propose(replace(call, adds_to=adds_to))


def offer_us(
    calls: Sequence[Call], settings: Settings, clock: Callable[[], float], url: str | None
) -> float:
    advice: dict[str, Advice] = {}
    with open_adviser(settings, url, outlooks=Outlooks(group=False)) as adviser:
        send(calls[:WARM_UP_CALLS], adviser, advice)
        adviser.rest()
        offers_before, started = len(advice), clock()
        send(calls[WARM_UP_CALLS:], adviser, advice)
        return 1e6 * (clock() - started) / (len(advice) - offers_before)


def sides() -> list[tuple[list[Call], Settings]]:
    scenario = busy_courier()
    full, plain = settings_for(scenario, "auto"), Settings(cost_per_distance=scenario.cost_per_km)
    recorder = Recorder(full)
    play(Orders(scenario), Phone(recorder), seed=0)

    def without(names: Sequence[str]) -> list[Call]:
        blanks = dict.fromkeys(names)
        return [
            (task_id, replace(call, **blanks) if isinstance(call, Offer) else call)
            for task_id, call in recorder.calls
        ]

    return [(without(names), plain if names else full) for names in LEFT_OUT.values()]


def main(rounds: Annotated[int, typer.Option(min=1, max=20)] = 3) -> None:
    """Print a Markdown table of the median µs an offer, and the median ratio within a round."""
    print("| Measured | Against | µs with every field | µs without | Ratio | Range |")
    print("|---|---|--:|--:|--:|--:|")
    turns = sides()
    with tempfile.TemporaryDirectory() as folder, Service(Path(folder)) as service:
        worker_s = partial(processor_s, service.worker_pids()[0])
        for part, clock, url in (
            ("Agent", time.process_time, None),
            ("Worker", worker_s, service.url),
        ):
            timed = [[offer_us(*side, clock, url) for side in turns] for _ in range(rounds)]
            full, *others = zip(*timed, strict=True)
            for name, other in zip(list(LEFT_OUT)[1:], others, strict=True):
                ratios = [a / b for a, b in zip(full, other, strict=True)]
                print(
                    f"| {part} | {name} | {median(full):.0f} | {median(other):.0f} "
                    f"| {median(ratios):.2f} | {min(ratios):.2f} to {max(ratios):.2f} |",
                    flush=True,
                )


if __name__ == "__main__":
    typer.run(main)
