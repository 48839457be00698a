"""Random days that mix every feature, lived twice: cleanly, and with mistakes put right."""

import math
from random import Random

import pytest
from msgspec import structs

from tests.agent.driver import DAY, FIXED, HOUR, Driver
from tests.learners.auto.outlook.town import MONDAY, Town, alone
from worthit.learners.base import Offer
from worthit.store import codec

PLACES = ("hub", "mid", "edge")
WRONG_OFFERS = (
    {"quote": 100},
    {"duration_s": 1000, "quote": 1000},
    {"at": 365 * DAY},
    {"at": -365 * DAY},
)


@pytest.fixture(scope="module")
def table():
    return alone(Town(tells_shift_end=True).history())


class Day:
    """`slips` draws the mistakes, so that the same `seed` gives the same true day without them."""

    def __init__(self, policy, slots, seed, outlook, slips=None):
        self.driver = Driver(policy, slots=slots, cost_per_distance=0.1)
        self.driver.agent.learner.outlook = outlook
        self.chance, self.slips, self.slots = Random(seed), slips, slots
        self.at, self.running, self.seen = MONDAY + 8.0 * HOUR, [], []

    def live(self, offers):
        for _ in range(offers):
            self.at += self.chance.expovariate(self.slots / 300)
            if self.at % DAY > 18 * HOUR:
                self.at += 14 * HOUR
            self._report_what_ended()
            if self.slips and self.slips.random() < 0.1:
                self._send_wrong_offers_and_void_them()
            self._offer()
        return self

    def _offer(self):
        chance, driver = self.chance, self.driver
        quote, is_set, is_taken = chance.uniform(2, 12), chance.random() < 0.15, chance.random()
        busy = bool(self.running) if self.slots == 1 else None
        fields = {
            "distance": 3.0,
            "place": chance.choice(PLACES),
            "destination": chance.choice(PLACES),
            "shift_ends_at": self.at // DAY * DAY + 18 * HOUR,
        }
        self._check_a_dry_run(Offer(600.0, quote, **fields), busy)
        if is_set and not busy:
            tasks = driver.chooses(self.at, [quote, quote / 2, quote + 1], **fields)
        else:
            tasks = [driver.offered(self.at, quote, busy=busy, **fields)]
        for task in tasks:
            self.seen.append((task.offer.waited_s, task.offer.free_slots, task.verdict.reason))
            # Whether it is taken must not depend on an estimate, or the two days would part.
            fits = len(self.running) < self.slots + (self.slots == 1) and task is tasks[0]
            if fits and quote > 6 and is_taken < 0.8:
                start = max([self.at] + [end for end, _ in self.running if self.slots == 1])
                self.running.append((start + 600, task))
            elif task.verdict.accept:
                driver.reports(task, 0, ending="skipped")

    def _report_what_ended(self):
        ended, self.running = ([r for r in self.running if (r[0] <= self.at) == e] for e in (1, 0))
        for end, task in ended:
            right = {"reward": task.offer.quote, "duration_s": 600.0, "at": end}
            if self.slips and self.slips.random() < 0.2:
                field = self.slips.choice(["reward", "duration_s"])
                task = self.driver.reports(task, **right | {field: 1000 * right[field]})
            self.driver.reports(task, amend=True, **right)

    def _send_wrong_offers_and_void_them(self):
        driver, slips, tasks = self.driver, self.slips, []
        wrong = slips.choice(WRONG_OFFERS)
        for _ in range(slips.randint(1, 2)):
            at, duration_s = self.at + wrong.get("at", 0), 600.0 * wrong.get("duration_s", 1)
            quote = slips.uniform(5, 9) * wrong.get("quote", 1)
            tasks.append(driver.offered(at, quote, duration_s, distance=3.0))
        slips.shuffle(tasks)
        for task in tasks:
            driver.voids(task)
        outlook = driver.agent.learner.outlook
        driver.reload()
        driver.agent.learner.outlook = outlook

    def _check_a_dry_run(self, offer, busy):
        agent = self.driver.agent
        before = codec.encode_agent(agent)
        verdict = agent.explained(agent.answer("", offer, now=0, at=self.at, busy=busy)).verdict
        assert codec.encode_agent(agent) == before
        assert math.isfinite(verdict.break_even)
        assert sum(verdict.parts.values()) == pytest.approx(verdict.break_even)
        assert 0 <= agent.free_slots <= self.slots


def both(policy, slots, seed, outlook, offers):
    return (Day(policy, slots, seed, outlook, slips).live(offers) for slips in (None, Random(seed)))


@pytest.mark.parametrize("slots", [1, 3])
@pytest.mark.parametrize("seed", range(5))
def test_corrected_mistakes_leave_the_account_as_if_they_had_not_been_made(seed, slots):
    clean, corrected = both(FIXED, slots, seed, None, 120)
    assert corrected.seen == clean.seen
    clean, corrected = clean.driver.agent, corrected.driver.agent
    assert corrected.life.tally.voided
    assert corrected.earned_per_hour == pytest.approx(clean.earned_per_hour, rel=0.01)
    assert (corrected.free_slots, corrected.warnings) == (clean.free_slots, clean.warnings)
    counts = [
        structs.asdict(agent.life.tally) | {"voided": 0, "due": 0} for agent in (clean, corrected)
    ]
    assert counts[1] == pytest.approx(counts[0])


@pytest.mark.parametrize("slots", [1, 3])
@pytest.mark.parametrize("seed", range(3))
def test_they_leave_auto_near_the_same_level_and_its_events_replay_without_an_outlook(
    seed, slots, table
):
    outlook = table if slots == 1 else None
    clean, corrected = (day.driver for day in both({"name": "auto"}, slots, seed, outlook, 200))
    level = clean.agent.learner.threshold_per_hour
    assert corrected.agent.learner.threshold_per_hour == pytest.approx(level, rel=0.05)

    replayed = Driver({"name": "auto"}, slots=slots, cost_per_distance=0.1).agent
    for event in corrected.events:
        replayed.apply(codec.decode_task(event))
    assert codec.encode_agent(replayed) == codec.encode_agent(corrected.agent)


@pytest.mark.parametrize("slots", [1, 3])
def test_waits_pauses_and_bookings_replay_to_the_same_state_across_snapshots(table, slots):
    live, chance, at, booked = Driver({"name": "auto"}, slots=slots), Random(slots), MONDAY, []
    live.agent.learner.outlook, stored = table, codec.encode_agent(live.agent)
    for step in range(400):
        at, place = at + chance.expovariate(1 / 400), chance.choice(PLACES)
        known = {"place": place, "home": "hub", "shift_ends_at": at + 3 * HOUR}
        if step % 2:
            live.idles(at, off_duty=chance.random() < 0.1, **known)
        else:
            starts_at = at + chance.uniform(0, 5 * HOUR) if chance.random() < 0.4 else None
            task = live.offered(at, chance.uniform(2, 12), starts_at=starts_at, **known)
            booked += [task] * task.advised
        for task in [task for task in booked if task.start + 600 <= at]:
            booked.remove(task)
            live.reports(task, task.offer.quote, at=task.start + 600)
        if step % 50 == 49:
            tail = {b"event:%d" % place: event for place, event in enumerate(live.events)}
            state = {b"format": b"3", b"snapshot": stored, b"tail": b"%d" % len(tail), **tail}
            stored, live.events = codec.encode_agent(codec.decode_state(state)), []
    replayed = codec.decode_agent(stored)
    assert replayed.life.timeline.calendar.bookings
    assert (replayed.life, replayed.learner.dump()) == (live.agent.life, live.agent.learner.dump())
