"""Units, extremes, and the stored form."""

import json
import math
from random import Random

import msgspec
import pytest
from msgspec.structs import replace

from tests.learners.auto.drives import auto, drive, rides
from tests.learners.driving import reloaded
from worthit.learners.auto import Auto
from worthit.learners.base import Offer, Outcome
from worthit.learners.quantities import LARGEST, LONGEST_S

SECONDS = [0.0, 5e-324, 1e-17, 1e-3, 600.0, 1800.0, LONGEST_S]
MONEY = [-LARGEST, -1.0, 0.0, 5e-324, 1e-17, 1.0, 10.0, LARGEST]
DISTANCES = [0.0, 1e-17, 3.0, LARGEST]


def patchy(count, seed=0):
    """Rides whose quote and distance are each missing half of the time."""
    random = Random(seed)
    return [
        (
            replace(
                offer,
                quote=random.choice([offer.quote, None]),
                distance=random.choice([offer.distance, None]),
            ),
            Outcome(outcome.reward, offer.duration_s * random.uniform(1, 1.4)),
        )
        for offer, outcome in rides(count, seed, quote=True)
    ]


@pytest.mark.parametrize(("time", "money"), [(1000, 1), (1, 1000), (0.001, 0.001)])
def test_other_units_change_no_decision(time, money):
    tasks = patchy(500) + rides(200, pay=2, wait_s=30)
    scaled = [
        (
            Offer(
                o.duration_s * time,
                o.quote and o.quote * money,
                o.distance,
                None,
                o.waited_s * time,
            ),
            Outcome(done.reward * money, done.duration_s and done.duration_s * time),
        )
        for o, done in tasks
    ]
    plain, other = drive(auto(None, 0.3), tasks), drive(auto(None, 0.3 * money), scaled)
    assert [verdict.reason for verdict in other] == [verdict.reason for verdict in plain]
    assert other[-1].break_even == pytest.approx(plain[-1].break_even * money, rel=1e-5)


def test_a_reload_after_every_event_gives_the_same_bytes():
    steady, reloading = auto(None, 0.3), auto(None, 0.3)
    for number, (offer, outcome) in enumerate(patchy(400) + rides(150, pay=2)):
        offer = replace(offer, features={"zone": "abc"[number % 3], "load": number * 0.37 % 5})
        [verdict] = drive(steady, [(offer, outcome)], take_all=True)
        reloading.observe(offer, verdict.accept)
        reloading = reloaded(reloading)
        reloading.learn(offer, outcome)
        reloading = reloaded(reloading)
    assert steady.shifts > 0
    assert reloading.dump() == steady.dump()


def test_the_state_stays_under_16_kb_with_all_four_pay_models():
    learner, largest = auto(), 0
    for task in patchy(2000):
        drive(learner, [task])
        largest = max(largest, len(learner.dump()))
    assert len(learner.portrait().details["pay_models"]) == 4
    assert largest < 16_000


def extreme_tasks(random):
    """A stretch in which each field mostly keeps to a value or two, however absurd."""

    def field(values):
        usual = random.sample(values, 2)
        return lambda: random.choice(values if random.random() < 0.05 else usual)

    duration_s, reward, feature = field(SECONDS), field(MONEY), field([*MONEY, "a", "b"])
    quote, distance = field([*MONEY, *[None] * 8]), field([*DISTANCES, *[None] * 4])
    waited_s, actual_s = field([*SECONDS, None]), field([*SECONDS, None])
    for _ in range(70):
        offer = Offer(duration_s(), quote(), distance(), {"f": feature()}, waited_s())
        yield offer, Outcome(reward(), actual_s()), Outcome(reward())


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(8))
def test_long_lives_of_extreme_values_stay_finite_and_can_be_pooled(seed):
    random, members = Random(seed), []
    for _ in range(3):
        learner = auto(random.choice([None, 1e-9, 1e9]), random.choice([0.0, LARGEST]))
        if members:
            learner.inherit(Auto.pool(members))
        for offer, first, amended in [*extreme_tasks(random), *extreme_tasks(random)]:
            verdict = learner.decide(offer)
            json.dumps(msgspec.to_builtins(verdict), allow_nan=False)
            learner.observe(offer, verdict.accept)
            receipt = learner.learn(offer, first)
            if random.random() < 0.1:
                learner.unlearn(offer, first, receipt)
                learner.learn(offer, amended)
            assert 0 <= learner.threshold_per_hour < math.inf
        json.dumps(
            msgspec.to_builtins([learner.portrait().details, learner.portrait().pay_curve]),
            allow_nan=False,
        )
        members.append(learner)
