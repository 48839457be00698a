"""Made-up rides, and a loop that feeds them to `auto` as an agent would."""

import math
from random import Random

from tests.learners.driving import learner_of
from worthit.learners.base import Offer, Outcome


def auto(offers_per_hour=None, cost_per_distance=0.0):
    return learner_of("auto", offers_per_hour, cost_per_distance)


def fare(duration_s, distance):
    return 3 + duration_s / 300 + 1.5 * distance


def rides(count, seed=0, *, quote=False, distance=True, pay=1.0, wait_s=120.0):
    """Offers and outcomes. A ride takes about 15 minutes, and pays its fare give or take 10%."""
    random, made = Random(seed), []
    for _ in range(count):
        duration_s = 900 * math.exp(random.gauss(0, 0.5))
        length = duration_s / 180 * math.exp(random.gauss(0, 0.4))
        mean = pay * fare(duration_s, length)
        offer = Offer(
            duration_s,
            mean if quote else None,
            length if distance else None,
            waited_s=random.expovariate(1 / wait_s),
        )
        made.append((offer, Outcome(mean * random.gauss(1, 0.1))))
    return made


def drive(learner, tasks, *, take_all=False):
    """The verdicts. Each task that is taken is reported at once."""
    verdicts = []
    for offer, outcome in tasks:
        verdicts.append(learner.decide(offer))
        learner.observe(offer, verdicts[-1].accept)
        if verdicts[-1].accept or take_all:
            learner.learn(offer, outcome)
    return verdicts


def trained(tasks, *, take_all=False, **terms):
    learner = auto(**terms)
    drive(learner, tasks, take_all=take_all)
    return learner


def expected(learner, *args, **fields):
    return learner.decide(Offer(*args, **fields)).expected_reward
