"""What a newcomer earns in a group of 30, of whom 3 send one field in a wrong unit."""

from collections.abc import Callable, Iterator
from functools import cache

from msgspec import structs

from loadtest.auto.episodes import Rides, Step
from loadtest.auto.trials import OTHER_SEEDS
from worthit.learners.auto import Auto, AutoPolicy
from worthit.learners.base import Lesson, Outcome, Terms

MEMBERS, BAD_MEMBERS = 30, 3
OFFERS_OF_A_MEMBER, OFFERS_OF_A_NEWCOMER = 100, 50
COST_PER_DISTANCE = 0.3

Spoiler = Callable[[Step], Step]


def _offer_times(field: str, factor: float) -> Spoiler:
    def spoil(step: Step) -> Step:
        value = getattr(step.offer, field)
        return step._replace(offer=structs.replace(step.offer, **{field: value and factor * value}))

    return spoil


def _outcome_times(field: str, factor: float, kind: str | None = None) -> Spoiler:
    def spoil(step: Step) -> Step:
        if kind not in (None, (step.offer.features or {})["kind"]):
            return step
        wrong = {field: factor * getattr(step.outcome, field)}
        return step._replace(outcome=structs.replace(step.outcome, **wrong))

    return spoil


def _number_in_thousandths(step: Step) -> Step:
    features = step.offer.features or {}
    wrong = features | {"load": 1000 * float(features["load"])}
    return step._replace(offer=structs.replace(step.offer, features=wrong))


FAULTS: dict[str, Spoiler] = {
    "Estimates in milliseconds": _offer_times("duration_s", 1000),
    "Estimates in minutes": _offer_times("duration_s", 1 / 60),
    "Real times in milliseconds": _outcome_times("duration_s", 1000),
    "Real times in minutes": _outcome_times("duration_s", 1 / 60),
    "Waits in milliseconds": _offer_times("waited_s", 1000),
    "Waits in minutes": _offer_times("waited_s", 1 / 60),
    "Quotes in cents": _offer_times("quote", 100),
    "Rewards in cents": _outcome_times("reward", 100),
    "Distances in metres": _offer_times("distance", 1000),
    "Distances in miles": _offer_times("distance", 1 / 1.609),
    "A number in thousandths": _number_in_thousandths,
    "One label's pay times 5": _outcome_times("reward", 5, kind="1"),
}


def rows(seeds: range) -> Iterator[list[str]]:
    yield ["Three of 30 members send", "Pay quoted", "Pay hidden"]
    for name, spoil in FAULTS.items():
        yield [name, *(f"{change(spoil, seeds, quote=quote):+.1%}" for quote in (True, False))]


def change(spoil: Spoiler, seeds: range, *, quote: bool) -> float:
    """In the pay per hour of newcomers, against the same ones in a clean group."""
    clean = _clean_members(quote)
    bad = [_member([*map(spoil, _life(n, quote))]) for n in range(BAD_MEMBERS)]
    lives = [_steps(seed, OFFERS_OF_A_NEWCOMER, quote) for seed in seeds]
    return _per_s(bad + clean[BAD_MEMBERS:], lives) / _per_s(clean, lives) - 1


@cache
def _clean_members(quote: bool) -> list[Auto]:
    return [_member(_life(number, quote)) for number in range(MEMBERS)]


def _life(number: int, quote: bool) -> list[Step]:
    return _steps(OTHER_SEEDS + number, OFFERS_OF_A_MEMBER, quote)


def _steps(seed: int, count: int, quote: bool) -> list[Step]:
    """Rides with every field. A load adds a tip, and each ride runs a fifth late."""
    rides, steps = Rides.drawn(seed, count), []
    for step, chance in zip(rides.steps(quote=quote), rides.kind.tolist(), strict=True):
        load = 100 * chance % 1
        step.offer.features = {"kind": str(int(4 * chance)), "load": load}
        outcome = Outcome(step.outcome.reward + 3 * load, 1.2 * step.offer.duration_s)
        steps.append(step._replace(outcome=outcome, pay=step.pay + 3 * load))
    return steps


def _new_learner() -> Auto:
    return Auto(AutoPolicy(name="auto"), Terms(cost_per_distance=COST_PER_DISTANCE))


def _member(life: list[Step]) -> Auto:
    """It takes every task, since advice on wrong figures would have it report none."""
    learner = _new_learner()
    for step in life:
        learner.observe(step.offer, Lesson.ACCEPTED)
        learner.learn(step.offer, step.outcome)
    return learner


def _per_s(members: list[Auto], lives: list[list[Step]]) -> float:
    experience, pay, time_s = Auto.pool(members), 0.0, 0.0
    assert experience is not None
    for life in lives:
        learner = _new_learner()
        learner.inherit(experience)
        for offer, outcome, mean_pay, _, _ in life:
            accept = learner.decide(offer).accept
            learner.observe(offer, accept)
            time_s += offer.waited_s or 0.0
            if accept:
                learner.learn(offer, outcome)
                pay += mean_pay - COST_PER_DISTANCE * (offer.distance or 0.0)
                time_s += outcome.duration_s or 0.0
    return pay / time_s
