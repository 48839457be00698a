import math
from random import Random

import pytest
from msgspec.structs import replace

from tests.learners.auto.drives import auto, drive, expected, rides, trained
from tests.learners.driving import reloaded
from worthit.learners.base import Offer, Outcome

ZONES = {"suburb": 0.6, "centre": 1.0, "airport": 1.6}


def tasks_with(count, features_and_factor):
    """Tasks that pay 40 an hour, times a factor that their features show."""
    random, tasks = Random(0), []
    for _ in range(count):
        duration_s, (features, factor) = random.uniform(400, 1800), features_and_factor(random)
        reward = factor * duration_s / 90 * random.gauss(1, 0.1)
        tasks.append((Offer(duration_s, features=features, waited_s=120), Outcome(reward)))
    return tasks


def zoned(random):
    zone = random.choice([*ZONES])
    return {"zone": zone}, ZONES[zone]


def test_a_label_that_pays_badly_is_rejected_and_named():
    learner = trained(tasks_with(300, zoned))
    assert not learner.decide(Offer(900, features={"zone": "suburb"})).accept
    assert expected(learner, 900, features={"zone": "airport"}) == pytest.approx(16, rel=0.05)
    shares = learner.portrait().details["pay_models"][0]["features"]["zone"]["labels"]
    assert shares["suburb"] < shares["centre"] < shares["airport"]


@pytest.mark.parametrize("features", [None, {"zone": "harbour"}, {"weather": 3.0}])
def test_an_absent_or_new_feature_gives_a_middling_estimate(features):
    learner = trained(tasks_with(300, zoned), take_all=True)
    assert 8 < expected(learner, 900, features=features) < 14


def test_a_number_is_learned_even_where_pay_bends_with_it():
    def by_hour(random):
        hour = random.uniform(0, 24)
        return {"hour": hour}, 1 + 0.4 * math.sin(hour / 6 * math.pi)

    learner = trained(tasks_with(700, by_hour), take_all=True)
    assert expected(learner, 900, features={"hour": 15.0}) == pytest.approx(14, rel=0.08)
    assert expected(learner, 900, features={"hour": 21.0}) == pytest.approx(6, rel=0.15)


def test_useless_features_do_not_drown_a_useful_one():
    def cluttered(random):
        features, factor = zoned(random)
        clutter = {"order": str(random.random()), "sent_at": 1.7e9 + 1e4 * random.random()}
        return features | clutter, factor

    learner = trained(tasks_with(600, cluttered))
    features = {"zone": "airport", "order": "new", "sent_at": 1.7e9}
    assert expected(learner, 900, features=features) == pytest.approx(16, rel=0.08)


def test_endless_names_and_labels_leave_the_state_bounded():
    def endless(random):
        features, factor = zoned(random)
        features |= {f"kept {n}": f"{random.randrange(300):0200}" for n in range(6)}
        return features | {str(random.random()): random.random() for _ in range(3)}, factor

    learner, tasks = auto(), tasks_with(900, endless)
    drive(learner, tasks[:450], take_all=True)
    halfway = len(learner.dump())
    drive(learner, tasks[450:], take_all=True)
    assert len(learner.dump()) < 1.05 * halfway < 50_000
    assert drive(reloaded(learner), tasks[:20]) == drive(learner, tasks[:20])
    assert expected(learner, 900, features={"zone": "airport"}) == pytest.approx(16, rel=0.15)


def test_a_label_that_takes_longer_than_estimated_is_priced_so():
    tasks = [
        (
            replace(offer, features={"kind": "shop" if number % 3 == 0 else "food"}),
            Outcome(outcome.reward, offer.duration_s * (2.5 if number % 3 == 0 else 1)),
        )
        for number, (offer, outcome) in enumerate(rides(60, quote=True))
    ]
    learner = trained(tasks, take_all=True)
    times_s = [learner.decide(Offer(900, 12, 5, {"kind": k})).time_s for k in ("shop", "food")]
    assert times_s == pytest.approx([2250, 900], rel=0.1)
