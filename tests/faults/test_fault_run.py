"""The fault run in short, and proof that its checker can fail."""

import copy

import pytest
from msgspec import structs

from loadtest.faults.checker import Breach, check
from loadtest.faults.injuries import INJURIES, lose_replies
from loadtest.faults.ledger import OPERATIONS
from loadtest.faults.run import Plan, run

SHORT = Plan(operations=1200, rounds=1, agents=9, seed=1, time_limit_s=300)


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return run(SHORT, tmp_path_factory.mktemp("faults"))


def test_under_every_fault_nothing_is_lost_counted_twice_or_answered_twice(result):
    assert result.findings == []
    assert result.ledger.operations >= SHORT.operations
    assert all(result.ledger.counts[kind] for kind in (*OPERATIONS, "sets", "bookings", "repeats"))
    assert any(len(each.chosen[0]) > 1 for each in result.ledger.sets), "no slots were filled"
    faults = {injury.__name__ for injury in INJURIES} | {"commit_replies_lost", "answers_lost"}
    assert result.faults.keys() == faults


def lose_a_task(stored):
    stored.tasks.pop()


def lose_a_report(stored):
    next(task for task in stored.tasks if task.report).report = None


def lose_a_void(stored):
    next(
        task for task in stored.tasks if task.report and task.report.ending == "void"
    ).report = None


def lose_an_amendment(stored):
    stored.tasks[0].offer.quote += 1


def take_an_offer_back_twice(stored):
    stored.tally.voided += 1


def leave_a_finished_task_open(stored):
    stored.tally.open_tasks += 1


def split_the_sets(stored):
    for task in stored.tasks:
        task.serial *= 2


def count_an_offer_twice(stored):
    stored.tally.offers_seen += 1


def count_pay_twice(stored):
    stored.tally.total_reward *= 2


def change_an_answer(stored):
    # Advising one more offer of a set would be a second breach.
    task = next(task for task in stored.tasks if task.verdict.accept)
    task.verdict = structs.replace(task.verdict, accept=False)


@pytest.mark.parametrize(
    ("tamper", "breach"),
    [
        (lose_a_task, Breach.LOST),
        (lose_a_report, Breach.LOST),
        (lose_a_void, Breach.LOST),
        (lose_an_amendment, Breach.LOST),
        (take_an_offer_back_twice, Breach.COUNTED_TWICE),
        (leave_a_finished_task_open, Breach.COUNTED_TWICE),
        (split_the_sets, Breach.COUNTED_TWICE),
        (count_an_offer_twice, Breach.COUNTED_TWICE),
        (count_pay_twice, Breach.COUNTED_TWICE),
        (change_an_answer, Breach.TWO_ANSWERS),
    ],
)
def test_the_checker_finds_a_single_wrong_value(result, tamper, breach):
    stored = copy.deepcopy(result.stored)
    drivers = [agent for name, agent in stored.items() if name.startswith("driver")]
    tamper(max(drivers, key=lambda agent: agent.tally.voided))
    assert {finding.breach for finding in check(result.ledger, stored)} == {breach}


def lose_an_idle_call(idled):
    idled.stays[0].end = idled.stays[0].start


def lose_a_pause(idled):
    idled.off_s = 0


def double_a_stay(idled):
    idled.stays.append(idled.stays[0])


def double_a_pause(idled):
    idled.off_s *= 2


@pytest.mark.parametrize(
    ("tamper", "breach"),
    [
        (lose_an_idle_call, Breach.LOST),
        (lose_a_pause, Breach.LOST),
        (double_a_stay, Breach.COUNTED_TWICE),
        (double_a_pause, Breach.COUNTED_TWICE),
    ],
)
def test_the_checker_finds_a_single_wrong_idle_call(result, tamper, breach):
    stored = copy.deepcopy(result.stored)
    spells = (task.idled for agent in stored.values() for task in agent.tasks)
    tamper(next(idled for idled in spells if idled and idled.off_s))
    assert [finding.breach for finding in check(result.ledger, stored)] == [breach]


@pytest.mark.parametrize(
    ("tamper", "breaches"),
    [
        (lambda held: held[1:], [Breach.LOST]),
        (lambda held: [*held, held[0]], [Breach.COUNTED_TWICE]),
        (lambda held: [held[0]._replace(start=0), *held[1:]], [Breach.LOST, Breach.COUNTED_TWICE]),
    ],
    ids=["lost", "doubled", "not moved"],
)
def test_the_checker_finds_a_single_wrong_booking(result, tamper, breaches):
    booker = result.stored["booker-2"]
    stored = {"booker-2": booker._replace(calendar=tamper(booker.calendar))}
    assert [finding.breach for finding in check(result.ledger, stored)] == breaches


def test_the_run_fills_a_calendar_so_that_one_booking_more_would_be_found(result):
    stored = {"booker-2": result.stored["booker-2"]._replace(slots=1)}
    assert [finding.breach for finding in check(result.ledger, stored)] == [Breach.OVERBOOKED]


def test_the_checker_fails_a_service_without_deduplication(tmp_path):
    plan = Plan(600, rounds=1, agents=30, workers=1, deduplication=False, injuries=[lose_replies])
    breaches = {finding.breach for finding in run(plan, tmp_path).findings}
    assert breaches >= {Breach.COUNTED_TWICE, Breach.TWO_ANSWERS}
