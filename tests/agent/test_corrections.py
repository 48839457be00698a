"""Amended offers and void tasks."""

import base64
import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import structs

from tests.agent.driver import GOOD, POOR, Driver
from tests.compat.freeze import HERE
from tests.learners.driving import learner_of, seeded
from worthit.agent.errors import ConflictError
from worthit.agent.task import Report
from worthit.learners.registry import LEARNERS
from worthit.store import codec


def driver_with(name, **settings):
    tuned = {"durations_s": [900, 1800, 2700]} if name == "finite" else {}
    return Driver(learner_of(name, **tuned).policy, **settings)


def work(driver, offers, unit=1):
    """Returns the latest record of each task."""
    chance, tasks = random.Random(offers), []
    for _ in range(offers):
        duration_s = chance.choice([900.0, 1800.0, 2700.0])
        pay = unit * chance.uniform(0.1, 1.5)
        task = driver.offered(None, pay, duration_s, waited_s=chance.expovariate(1 / 600))
        tasks.append(driver.reports(task, pay) if task.verdict.accept else task)
    return tasks


@pytest.mark.parametrize("name", LEARNERS)
def test_voiding_twenty_offers_in_cents_restores_the_threshold_and_the_counts(name):
    driver = driver_with(name)
    work(driver, 200)
    threshold, earned = driver.agent.learner.threshold_per_hour, driver.agent.earned_per_hour
    counts = structs.asdict(driver.agent.life.tally) | {"voided": 20}
    mistakes = work(driver, 20, unit=100)
    assert "wrong_unit" in driver.agent.warnings
    driver.reload()
    for task in mistakes:
        assert driver.voids(driver.voids(task)) is None
    assert driver.agent.learner.threshold_per_hour == pytest.approx(threshold, rel=0.1)
    assert driver.agent.earned_per_hour == pytest.approx(earned)
    after = structs.asdict(driver.agent.life.tally)
    assert after.pop("due") == counts.pop("due")
    assert after == pytest.approx(counts)
    assert "wrong_unit" not in driver.agent.warnings


@pytest.mark.parametrize("name", ["auto", "known_reward"])
def test_an_amended_offer_teaches_as_if_it_had_come_so(name):
    direct, amended, chance = driver_with(name), driver_with(name), random.Random(0)
    for _ in range(100):
        quote = chance.uniform(5, 15)
        direct.offered(None, quote, waited_s=100.0)
        amended.amends(amended.offered(None, quote / 2, waited_s=100.0), quote)
    learners = direct.agent.learner, amended.agent.learner
    assert learners[1].portrait().offers_per_hour == pytest.approx(
        learners[0].portrait().offers_per_hour
    )
    assert learners[1].threshold_per_hour == pytest.approx(learners[0].threshold_per_hour, rel=0.05)
    assert amended.agent.life.tally.offers_seen == 100


def test_a_raised_offer_is_decided_again_even_after_it_was_skipped():
    driver = Driver()
    task = driver.amends(driver.reports(driver.offered(0, POOR), ending="skipped"), GOOD)
    assert task.verdict.accept
    assert driver.amends(task, GOOD) is None
    tally = driver.agent.life.tally
    assert (tally.offers_seen, tally.accepted, tally.skipped, tally.open_tasks) == (1, 1, 0, 1)


@pytest.mark.parametrize("at", [None, 10])
def test_a_skip_that_is_sent_again_after_the_offer_was_raised_counts_once(at):
    driver = Driver()
    skipped = driver.reports(driver.offered(0, POOR), 0, ending="skipped", at=at)
    raised = driver.amends(driver.amends(skipped, 2 * POOR), GOOD)
    assert driver.reports(raised, 0, ending="skipped", at=at) is None
    done = driver.reports(raised, GOOD)
    assert driver.reports(done, 0, ending="skipped", at=at) is None
    assert (driver.agent.life.tally.completed, driver.agent.life.tally.skipped) == (1, 0)


def test_a_raised_offer_can_be_skipped_in_its_turn():
    driver = Driver()
    raised = driver.amends(driver.reports(driver.offered(0, POOR), ending="skipped", at=10), GOOD)
    assert driver.reports(raised, ending="skipped", at=40).report.ending == "skipped"


def test_a_task_that_is_done_or_void_keeps_its_offer_and_void_is_final():
    driver = Driver()
    done = driver.reports(driver.offered(0, GOOD))
    with pytest.raises(ConflictError, match="completed"):
        driver.amends(done, POOR)
    with pytest.raises(ConflictError, match="void"):
        driver.reports(driver.voids(done), amend=True)


STEPS = st.lists(
    st.tuples(
        st.sampled_from(
            ["offer", "offer", "set", "amend", "completed", "skipped", "cancelled", "void"]
        ),
        st.integers(0, 5),
        st.sampled_from([0.05, 0.25, 2.0, 2.5]),
        st.sampled_from([0, 5, 300, 2000, -700]),
    ),
    min_size=10,
    max_size=40,
)


@pytest.mark.parametrize(
    ("name", "slots"), [*((name, 1) for name in LEARNERS), ("auto", 3), ("fixed", 3)]
)
@seeded(12)
@given(steps=STEPS)
def test_any_calls_keep_the_counts_exact_and_replay_to_the_same_agent(name, slots, steps):
    policy = learner_of(name).policy
    settings = {"slots": slots, "min_accept_rate": 0.3, "limits": {"min_reward": 0.1}}
    driver, tasks, at = Driver(policy, **settings), {}, 0.0
    for step, back, pay, gap_s in steps:
        at += gap_s
        task = tasks.get(len(tasks) - back)
        try:
            if step == "set":
                changed = driver.chooses(at, [pay, 0.5, 1.0])
            elif step == "offer" or task is None:
                changed = [driver.offered(at, pay)]
            elif step == "amend":
                changed = [driver.amends(task, pay)]
            else:
                changed = [driver.reports(task, pay, amend=True, ending=step, at=at)]
        except ConflictError:
            continue
        tasks |= {task.serial: task for task in changed if task}
        if back == 0:
            driver.reload()

    standing = [task for task in tasks.values() if not task.report or task.report.ending != "void"]
    reports = [task.report for task in standing if task.report]
    tally, earnings = driver.agent.life.tally, driver.agent.life.earnings
    assert (tally.offers_seen, tally.voided) == (len(standing), len(tasks) - len(standing))
    assert tally.accepted == sum(task.verdict.accept for task in standing)
    assert tally.open_tasks == sum(task.verdict.accept and not task.report for task in standing)
    assert tally.completed + tally.skipped + tally.cancelled == earnings.reports == len(reports)
    assert tally.total_reward == pytest.approx(sum(report.reward for report in reports))
    assert 0 <= driver.agent.free_slots <= slots

    replayed = Driver(policy, **settings).agent
    for event in driver.events:
        replayed.apply(codec.decode_task(event))
    assert replayed.life == driver.agent.life
    assert replayed.learner.dump() == driver.agent.learner.dump()


def stored_in_format_1():
    stored = json.loads((HERE / "format_1" / "stored.json").read_text())
    for key, content in stored.items():
        fields = {
            name.encode(errors="surrogateescape"): base64.b64decode(value)
            for name, value in content.get("hash", {}).items()
        }
        if b"snapshot" in fields:
            records = stored[f"{key}:tasks"]["hash"].values()
            tasks = [codec.decode_task(base64.b64decode(record)) for record in records]
            yield codec.decode_state(fields), tasks


def test_the_tasks_of_format_1_can_be_voided():
    agents = list(stored_in_format_1())
    assert len(agents) == len(LEARNERS)
    for agent, tasks in agents:
        offers_seen = agent.life.tally.offers_seen
        for task in tasks:
            agent.apply(agent.settle(task, Report(0, ending="void"), now=task.changed_at))
        assert agent.life.tally.offers_seen == offers_seen - len(tasks) < offers_seen
        assert agent.earned_per_hour is None
        assert agent.learner.threshold_per_hour >= 0
