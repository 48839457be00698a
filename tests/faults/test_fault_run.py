"""The fault run in short, and proof that its checker can fail."""

import copy

import pytest
from msgspec import structs

from loadtest.faults.checker import Breach, check
from loadtest.faults.injuries import INJURIES, lose_replies
from loadtest.faults.run import Plan, run

SHORT = Plan(operations=1200, rounds=1, agents=9, seed=1, time_limit_s=300)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return run(SHORT, tmp_path_factory.mktemp("faults"))


def test_under_every_fault_nothing_is_lost_counted_twice_or_answered_twice(result):
    assert result.findings == []
    assert result.ledger.operations >= SHORT.operations
    assert result.ledger.counts["repeats"] > 0
    faults = {injury.__name__ for injury in INJURIES} | {"commit_replies_lost", "answers_lost"}
    assert result.faults.keys() == faults


def lose_a_task(stored):
    stored.tasks.pop()


def lose_a_report(stored):
    next(task for task in stored.tasks if task.report).report = None


def count_an_offer_twice(stored):
    stored.tally.offers_seen += 1


def count_pay_twice(stored):
    stored.tally.total_reward *= 2


def change_an_answer(stored):
    task = stored.tasks[0]
    task.verdict = structs.replace(task.verdict, accept=not task.verdict.accept)


@pytest.mark.parametrize(
    ("tamper", "breach"),
    [
        (lose_a_task, Breach.LOST),
        (lose_a_report, Breach.LOST),
        (count_an_offer_twice, Breach.COUNTED_TWICE),
        (count_pay_twice, Breach.COUNTED_TWICE),
        (change_an_answer, Breach.TWO_ANSWERS),
    ],
)
def test_the_checker_finds_a_single_wrong_value(result, tamper, breach):
    stored = copy.deepcopy(result.stored)
    tamper(stored["driver-0"])
    assert {finding.breach for finding in check(result.ledger, stored)} == {breach}


def test_the_checker_fails_a_service_without_deduplication(tmp_path):
    plan = Plan(600, rounds=1, agents=30, workers=1, deduplication=False, injuries=[lose_replies])
    breaches = {finding.breach for finding in run(plan, tmp_path).findings}
    assert breaches >= {Breach.COUNTED_TWICE, Breach.TWO_ANSWERS}
