"""What every policy in the registry promises."""

import json
import math
from collections import deque
from functools import cache

import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.learners.driving import learner_of, put, reloaded, seeded
from worthit.learners.base import Lesson, Offer, Outcome, UnplaceableOfferError
from worthit.learners.quantities import LARGEST, LONGEST_S
from worthit.learners.registry import LEARNERS

pytestmark = pytest.mark.parametrize("name", LEARNERS)

TINY = 5e-324
TIP = 1.0


def histories(seconds, money, distances):
    """Lists of offers, of reports on any earlier offer (a second one amends), and of skips."""
    features = st.dictionaries(st.sampled_from("ab"), money | st.sampled_from("xy"), max_size=2)
    offers = st.builds(
        Offer, seconds, money | st.none(), distances, st.none() | features, seconds | st.none()
    )
    outcomes = st.builds(Outcome, money, st.none() | seconds)
    reports = st.tuples(st.integers(0, 5), outcomes | st.none())
    return st.lists(offers | reports, min_size=8, max_size=40)


ORDINARY = histories(
    st.sampled_from([0.0, 600.0, 601.0, 4000.0, 10_800.0]),
    st.sampled_from([-3.0, 0.0, 0.1, 2.0, 2.5, 40.0]),
    st.sampled_from([0.0, 0.3, 7.0]),
)
EXTREME = histories(
    st.sampled_from([0.0, TINY, 1e-300, 1e-9, 1e-3, 600.0, LONGEST_S]),
    st.sampled_from([-LARGEST, -1.0, -TINY, 0.0, TINY, 1e-160, 1.0, LARGEST]),
    st.sampled_from([None, 0.0, TINY, 1.0, LARGEST]),
)
EXTREME_FIELDS = {
    "horizon_s": [TINY, 3600.0, LARGEST],
    "max_duration_s": [1e-3, LONGEST_S],
    "min_reward": [-LARGEST, 0.0],
    "max_reward": [TINY, LARGEST],
    "noise_variance": [0.0, TINY, LARGEST],
    "holder_constant": [0.0, TINY, LARGEST],
    "holder_exponent": [TINY, 1.0],
    "constants": ["tuned", "theory"],
    "direction": ["increasing", "decreasing"],
    "threshold_per_hour": [0.0, LARGEST],
}


class Driver:
    """Applies a history to a learner, and keeps the receipts as an agent does."""

    def __init__(self, learner):
        self.learner, self.tasks = learner, []

    def apply(self, event):
        if isinstance(event, Offer):
            try:
                verdict = self.learner.decide(event)
            except UnplaceableOfferError as refusal:
                return refusal.field
            self.learner.observe(event, verdict.accept)
            self.tasks.append([event, None, ()])
            return verdict
        back, outcome = event
        if back < len(self.tasks):
            self.report(self.tasks[-1 - back], outcome)
        return None

    def report(self, task, outcome):
        offer, earlier, receipt = task
        if earlier is not None:
            self.learner.unlearn(offer, earlier, receipt)
        task[1:] = outcome, () if outcome is None else self.learner.learn(offer, outcome)


def account(learner):
    """All that a learner shows of itself."""
    return (
        learner.threshold_per_hour,
        learner.portrait().offers_per_hour,
        learner.portrait().details,
        learner.portrait().pay_curve,
    )


def market(name, count):
    """Offers and rewards in which tasks under an hour are poor, with a quote only where needed."""
    try:
        quoted = not learner_of(name).decide(Offer(600))
    except UnplaceableOfferError:
        quoted = True
    generator = np.random.default_rng(0)
    hours = generator.integers(1, 13, count) / 4
    noise = generator.uniform(-0.5, 0.5, count)
    return [
        (Offer(x * 3600, x - 0.5 if quoted else None, waited_s=3600), x - 0.5 + error)
        for x, error in zip(hours.tolist(), noise.tolist(), strict=True)
    ]


@cache
def threshold_after(name, *, late_by=0, reporting_one_in=1, tip="included"):
    """The threshold after 1,500 offers whose reports come in this way."""
    fields = {"bins": 12} if "bins" in LEARNERS[name].policy_type.model_fields else {}
    driver, due = Driver(learner_of(name, **fields)), deque()
    for number, (offer, reward) in enumerate(market(name, 1500)):
        if driver.apply(offer).accept and number % reporting_one_in == 0:
            if tip != "included":
                driver.report(driver.tasks[-1], Outcome(reward))
            if tip != "forgotten":
                due.append((driver.tasks[-1], Outcome(reward + TIP)))
        if len(due) > late_by:
            while due:
                driver.report(*due.pop())
    return driver.learner.threshold_per_hour


def test_a_policy_is_registered_under_its_own_name(name):
    assert learner_of(name).policy.name == name


@seeded(25)
@given(history=ORDINARY, rate=st.sampled_from([None, 2.0]), cost=st.sampled_from([0.0, 0.5]))
def test_a_reload_at_any_point_changes_nothing(name, history, rate, cost):
    steady, reloading = Driver(learner_of(name, rate, cost)), Driver(learner_of(name, rate, cost))
    for event in history:
        reloading.learner = reloaded(reloading.learner)
        assert reloading.apply(event) == steady.apply(event)
        assert reloading.learner.threshold_per_hour == steady.learner.threshold_per_hour
    assert account(reloading.learner) == account(steady.learner)
    assert reloading.learner.dump() == steady.learner.dump()


def test_reloads_during_a_long_life_change_nothing(name):
    steady, reloading = learner_of(name, None), learner_of(name, None)
    for number, (offer, reward) in enumerate(market(name, 1200)):
        if number % 37 == 0:
            reloading = reloaded(reloading)
        assert put(reloading, offer, reward) == put(steady, offer, reward)


def test_deciding_and_looking_change_nothing(name):
    quiet, pestered = learner_of(name, None), learner_of(name, None)
    for offer, reward in market(name, 150):
        pestered.decide(Offer(60, quote=1000, waited_s=1))
        account(pestered)
        assert put(pestered, offer, reward) == put(quiet, offer, reward)
    assert pestered.dump() == quiet.dump()


def test_late_reports_in_reverse_order_teach_the_same(name):
    assert threshold_after(name, late_by=30) == pytest.approx(threshold_after(name), rel=0.05)


def test_a_missing_report_is_not_read_as_a_reward_of_zero(name):
    half_missing = threshold_after(name, reporting_one_in=2)
    assert half_missing == pytest.approx(threshold_after(name), rel=0.1)


def test_an_amended_report_replaces_the_first(name):
    amended = threshold_after(name, tip="amended", late_by=3)
    assert amended == pytest.approx(threshold_after(name), rel=0.05)
    if learner_of(name).learns and market(name, 1)[0][0].quote is None:
        assert threshold_after(name, tip="forgotten") < 0.8 * amended


def test_a_task_taken_against_advice_is_learned_from(name):
    learner = learner_of(name)
    for offer, reward in market(name, 1000):
        put(learner, offer, reward)
    poor = next(offer for offer, _ in market(name, 100) if offer.duration_s == 900)
    before = learner.portrait().pay_curve
    for _ in range(200):
        learner.observe(poor, Lesson.REJECTED)
        learner.learn(poor, Outcome(0.5))
    if before:
        nearest = [
            min(curve, key=lambda band: abs(band.duration_s - 900)).expected_reward
            for curve in (before, learner.portrait().pay_curve)
        ]
        assert nearest[0] < 0 < nearest[1]
    assert account(reloaded(learner)) == account(learner)


@seeded(50)
@given(
    history=EXTREME,
    rate=st.sampled_from([None, 1e-9, 1.0, 1e9]),
    cost=st.sampled_from([0.0, 0.0, TINY, LARGEST]),
    fields=st.fixed_dictionaries({f: st.sampled_from(v) for f, v in EXTREME_FIELDS.items()}),
)
def test_extreme_settings_and_offers_give_finite_json(name, history, rate, cost, fields):
    known = LEARNERS[name].policy_type.model_fields.keys() & fields.keys()
    driver = Driver(learner_of(name, rate, cost, **{field: fields[field] for field in known}))
    for event in history:
        json.dumps(msgspec.to_builtins(driver.apply(event)), allow_nan=False)
        assert 0 <= driver.learner.threshold_per_hour < math.inf
    json.dumps(msgspec.to_builtins(account(driver.learner)), allow_nan=False)
    assert account(reloaded(driver.learner)) == account(driver.learner)


def test_state_stays_small_when_no_two_offers_are_alike(name):
    driver = Driver(learner_of(name, None))
    for hours, pay, wait in np.random.default_rng(1).uniform(0, 3, (5000, 3)).tolist():
        if isinstance(driver.apply(Offer(hours * 3600, pay, waited_s=wait * 3600)), str):
            continue
        driver.apply((0, Outcome(pay)))
    assert len(driver.learner.dump()) < 100_000
