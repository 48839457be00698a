"""Lives of one agent, each of which puts some of `auto`'s mechanisms to use. Rides are made up."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from msgspec import structs

from loadtest.auto.markets import Simulated, Source, Stretch, Trips
from loadtest.auto.trials import OTHER_SEEDS
from worthit.learners.base import Offer, Outcome
from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.log import Log
from worthit_tools.play import Floats
from worthit_tools.replay.hindsight import best_threshold
from worthit_tools.simulator.scenarios import load_scenario


class Step(NamedTuple):
    offer: Offer
    outcome: Outcome
    pay: float
    surplus: float
    """The task's true mean pay, and that less its time at the best threshold."""
    late_tip: float = 0.0
    """The part of the reward that comes only with an amendment."""


@dataclass(frozen=True)
class Episode:
    scored: list[Step]
    before: list[Step] | None = None
    """The agent's earlier life, which is not scored."""
    group: list[list[Step]] | None = None
    """The lives of the members that the agent inherits from."""


Maker = Callable[[int], Episode]


def episodes(log: Log) -> dict[str, list[Maker]]:
    """By the column of the ablation table."""
    simulated = {
        name: Simulated(load_scenario(name))
        for name in ("affine", "concave", "jump", "two_bands", "heavy_tails")
    }
    quoted, distance = Trips(log, 30, show_quote=True), Trips(log, 30, show_distance=True)
    some = (simulated["concave"], simulated["jump"], quoted, distance)
    return {
        "Markets": [partial(_steady, source) for source in simulated.values()],
        "Trips": [partial(_steady, source) for source in (quoted, distance, Trips(log, 30))],
        "First 20": [partial(_start, s, life) for s in (quoted, distance) for life in range(15)],
        "Quiet 5": [
            partial(_start, Trips(log, 2, show_quote=True), life, offers=5) for life in range(60)
        ],
        "Shifts": [
            *(partial(_shift, s, pay, rate) for s in some for pay, rate in ((1.5, 3), (0.5, 0.5))),
            *(partial(_change, change) for change in ("shape", "drift")),
        ],
        "Comeback": [partial(_comeback, labelled) for labelled in (False, True)],
        "Labels": [partial(_shops, count) for count in (8, 60)],
        "Groups": [partial(_group, source, odd) for source in some[1:] for odd in (1.0, 2.0)],
        "Wild": [partial(_wild, field, quote) for field in _WILD for quote in (False, True)],
        "Real days": [partial(_day, habit) for habit in ("labels", "slow", "rush", "swings")],
        "Tips": [partial(_day, habit) for habit in ("late tips", "rare tips")],
    }


def _steps(stretch: Stretch) -> list[Step]:
    truths = zip(stretch.mean_reward.tolist(), stretch.surplus.tolist(), strict=True)
    return [Step(*task, *truth) for task, truth in zip(stretch.offers, truths, strict=True)]


def _steady(source: Source, seed: int) -> Episode:
    return Episode(_steps(source.stretch(seed, 1500)))


def _start(source: Source, life: int, seed: int, offers: int = 20) -> Episode:
    return Episode(_steps(source.stretch(100 * seed + life, offers)))


def _shift(source: Source, pay: float, rate: float, seed: int) -> Episode:
    after = source.stretch(OTHER_SEEDS + seed, 400, pay=pay, rate=rate)
    return Episode(_steps(after), _steps(source.stretch(seed, 500)))


def _group(source: Source, odd_pay: float, seed: int) -> Episode:
    """Two of twelve members are paid so many times as much as the rest."""
    members = [
        _steps(source.stretch(OTHER_SEEDS + 12 * seed + n, 100, pay=odd_pay if n < 2 else 1))
        for n in range(12)
    ]
    return Episode(_steps(source.stretch(seed, 150)), group=members)


@dataclass(frozen=True)
class Rides:
    """About 15 minutes each, after a wait of about two."""

    duration_s: Floats
    distance: Floats
    waited_s: Floats
    pay: Floats
    real_s: Floats
    luck: Floats
    kind: Floats
    """Uniform between 0 and 1, to pick some rides out by."""

    @classmethod
    def drawn(cls, seed: int, count: int) -> "Rides":
        generator = np.random.default_rng([5, seed])
        duration_s = 900 * generator.lognormal(0, 0.5, count)
        distance = duration_s / 180 * generator.lognormal(0, 0.5, count)
        pay = 3 + duration_s / 300 + 1.5 * distance
        waited_s, luck = generator.exponential(120, count), generator.normal(1, 0.15, count)
        return cls(duration_s, distance, waited_s, pay, duration_s, luck, generator.random(count))

    def steps(self, *, quote: bool = False) -> list[Step]:
        best = best_threshold(self.pay, self.real_s, float(self.waited_s.sum())) / HOUR_S
        columns = (self.duration_s, self.distance, self.waited_s, self.pay, self.real_s, self.luck)
        return [
            Step(
                Offer(duration_s, pay if quote else None, distance, waited_s=waited_s),
                Outcome(pay * luck, real_s if self.real_s is not self.duration_s else None),
                pay,
                pay - best * real_s,
            )
            for duration_s, distance, waited_s, pay, real_s, luck in np.transpose(columns).tolist()
        ]


def _change(change: str, seed: int) -> Episode:
    rides, before = Rides.drawn(OTHER_SEEDS + seed, 1200), Rides.drawn(seed, 600).steps()
    if change == "drift":
        parts = (Rides.drawn(OTHER_SEEDS + 8 * seed + part, 300) for part in range(8))
        tilted = (replace(r, pay=r.pay + n * (1 - r.distance / 7)) for n, r in enumerate(parts))
        return Episode([step for part in tilted for step in part.steps()], before)
    pay = 8 + rides.duration_s / 300 + 0.7 * rides.distance
    return Episode(replace(rides, pay=pay).steps(), before)


def _comeback(labelled: bool, seed: int) -> Episode:
    """Some rides, known by a label or by being short, paid very badly and now pay well."""

    def life(rides: Rides, factor: float) -> list[Step]:
        marked = rides.kind < 0.3 if labelled else rides.duration_s < 600
        steps = replace(rides, pay=rides.pay * np.where(marked, factor, 1)).steps()
        for step, mark in zip(steps, marked.tolist(), strict=True):
            step.offer.features = {"kind": str(mark)} if labelled else None
        return steps

    return Episode(
        life(Rides.drawn(OTHER_SEEDS + seed, 2000), 1.6), life(Rides.drawn(seed, 500), 0.3)
    )


def _shops(count: int, seed: int) -> Episode:
    """Each shop has its own level of pay, under much noise."""
    rides, generator = Rides.drawn(seed, 1200), np.random.default_rng(seed)
    shop = (rides.kind * count).astype(int)
    pay = rides.pay * generator.lognormal(0, 0.4, count)[shop]
    steps = replace(rides, pay=pay, luck=generator.gamma(4, 0.25, len(pay))).steps()
    for step, number in zip(steps, shop.tolist(), strict=True):
        step.offer.features = {"shop": str(number)}
    return Episode(steps)


def _times(factor: float, *fields: str) -> Callable[[Step], Step]:
    def spoil(step: Step) -> Step:
        offer, outcome = step.offer, step.outcome
        wrong = {f: factor * value for f in fields if (value := getattr(offer, f, None))}
        if "reward" in fields:
            outcome = Outcome(factor * outcome.reward)
        return step._replace(offer=structs.replace(offer, **wrong), outcome=outcome)

    return spoil


_WILD = {
    "cents": _times(100, "quote", "reward"),
    "four times": _times(4, "quote", "reward"),
    "milliseconds": _times(1000, "duration_s"),
    "waits": _times(1000, "waited_s"),
}


def _wild(field: str, quote: bool, seed: int) -> Episode:
    """One wild task among the first few, and a run of five later."""
    steps = Rides.drawn(seed, 500).steps(quote=quote)
    for index in (seed % 4, *range(195, 200)):
        steps[index] = _WILD[field](steps[index])
    return Episode(steps[200:], steps[:200])


def _day(habit: str, seed: int) -> Episode:
    rides = Rides.drawn(seed, 1200)
    marked = rides.kind < 0.3
    if habit in ("rush", "swings"):
        return Episode(list(_with_rushes(rides, timed=habit == "rush")))
    if habit == "rare tips":
        steps = replace(rides, pay=rides.pay + 2.4).steps(quote=True)
        for step, fare, kind in zip(steps, rides.pay.tolist(), rides.kind.tolist(), strict=True):
            step.offer.quote, step.outcome.reward = fare, fare + 60 * (kind < 0.04)
        return Episode(steps)
    if habit == "late tips":
        tips = np.where(marked, 10.0, 0.0)
        steps = replace(rides, pay=rides.pay + 3).steps()
        return Episode(
            [
                step._replace(outcome=Outcome(step.outcome.reward - 3 + tip), late_tip=tip)
                for step, tip in zip(steps, tips.tolist(), strict=True)
            ]
        )
    if habit == "slow":
        rides = replace(
            rides, real_s=rides.duration_s * np.where(marked, 2.2, 1.1) * rides.luck[::-1]
        )
    else:
        rides = replace(rides, pay=rides.pay * np.where(marked, 1.5, 1))
    steps = rides.steps(quote=habit == "slow")
    for step, mark, kind in zip(steps, marked.tolist(), rides.kind.tolist(), strict=True):
        step.offer.features = {"kind": str(mark), "zone": str(int(kind * 1e4) % 20)}
    return Episode(steps)


def _with_rushes(rides: Rides, *, timed: bool) -> Iterator[Step]:
    """Pay swings by 30% over a day of 150 offers. The best rule here is one threshold."""
    day = np.arange(len(rides.pay)) / 150
    steps = replace(rides, pay=rides.pay * (1 + 0.3 * np.sin(2 * math.pi * day))).steps(quote=True)
    for step, at in zip(steps, (86_400 * day).tolist(), strict=True):
        step.offer.at = at if timed else None
        yield step
