"""What calls to /idle teach, and the advice on where to wait. The towns are made up."""

import random
from collections import Counter

import pytest
from h3.api import basic_int as h3

from tests.agent.driver import DAY, FIXED, GOOD, HOUR, Driver
from worthit.agent.account.idling import MOST_STAYS
from worthit.agent.idle import Question
from worthit.agent.outlook import history_of
from worthit.agent.places import cell_of
from worthit.learners.auto.value.outlook import solve
from worthit.learners.idle import Move
from worthit.learners.registry import LEARNERS

AUTO = {"name": "auto"}
MINUTE = 60
HERE, FAR = cell_of(48.2, 16.4), cell_of(48.25, 16.4)
BESIDE = h3.grid_ring(HERE, 1)[0]
RATES = {"hub": 12, "twin": 11, "edge": 0.7}
NOON = 20 * DAY + 12 * HOUR


def waited_min(driver, at_min, place=None):
    waited_s = driver.offered(at_min * MINUTE, place=place).offer.waited_s
    return waited_s and waited_s / MINUTE


@pytest.fixture
def driver():
    driver = Driver()
    driver.offered(0.0, place="north")
    return driver


@pytest.mark.parametrize("policy", [FIXED, AUTO, {"name": "accept_all"}])
def test_a_pause_is_neither_a_wait_nor_time_on_duty(policy):
    driver = Driver(policy)
    driver.reports(driver.offered(0.0, GOOD), 20.0, at=10 * MINUTE)
    driver.idles(14 * MINUTE, off_duty=True)
    driver.idles(34 * MINUTE)
    assert waited_min(driver, 40) == 10
    assert driver.agent.earned_per_hour == pytest.approx(60)


def test_an_offer_ends_a_pause_and_shows_no_wait(driver):
    driver.idles(2 * MINUTE, off_duty=True)
    assert [waited_min(driver, 20), waited_min(driver, 23)] == [None, 3]


def test_a_report_ends_no_pause(driver):
    ride = driver.offered(MINUTE, GOOD)
    driver.idles(5 * MINUTE, off_duty=True)
    driver.reports(ride, at=11 * MINUTE)
    driver.idles(30 * MINUTE)
    assert waited_min(driver, 32) == 2


def test_a_failed_wait_counts_where_it_was_spent_and_travel_nowhere(driver):
    for minute, place in (5, "north"), (10, "north"), (22, "centre"):
        driver.idles(minute * MINUTE, place)
    task = driver.offered(25 * MINUTE, place="centre")
    stays = [(s.place, (s.end - s.start) / MINUTE, s.drive_s / MINUTE) for s in task.idled.stays]
    assert stays == [("north", 10, 0), ("centre", 3, 12)]
    assert task.offer.waited_s == 13 * MINUTE


def test_a_fix_that_wobbles_is_no_move():
    driver = Driver()
    for minute in range(0, 30, 5):
        driver.idles(minute * MINUTE, BESIDE if minute % 10 else HERE)
    [stay] = driver.offered(30 * MINUTE, place=BESIDE).idled.stays
    assert (stay.place, stay.end - stay.start) == (HERE, 30 * MINUTE)


def test_places_that_were_only_passed_are_one_drive():
    driver = Driver()
    for step, cell in enumerate(h3.grid_path_cells(HERE, FAR)):
        driver.idles(step * 90, cell)
    assert len(driver.agent.life.timeline.idling.stays) == 2


def test_calls_every_ten_seconds_store_no_more_than_calls_every_five_minutes():
    def events(every_s):
        driver = Driver()
        for at in range(0, HOUR + 1, every_s):
            driver.idles(at, BESIDE if at % 70 == 10 else HERE)
        return driver.events

    assert events(10) == events(300)


def test_a_retry_and_a_late_call_change_nothing(driver):
    calls = [(5 * MINUTE, False), (5 * MINUTE, True), (20 * MINUTE, False)]
    for number, (at, off_duty) in enumerate(calls):
        assert driver.idles(at, "north", off_duty=off_duty).sighting
        for at, off_duty in calls[: number + 1]:
            assert not driver.idles(at, "north", off_duty=off_duty).sighting


@pytest.mark.parametrize("off_duty", [False, True])
def test_a_copy_that_comes_after_the_next_offer_changes_nothing(driver, off_duty):
    driver.idles(10 * MINUTE, "centre", off_duty=off_duty)
    driver.offered(15 * MINUTE)
    assert not driver.idles(10 * MINUTE, "centre", off_duty=off_duty).sighting
    assert waited_min(driver, 18) == 3


def test_a_long_wait_that_calls_attest_is_no_break_and_a_silent_night_is(driver):
    for minute in range(1, 12):
        driver.offered(minute * MINUTE)
    for minute in range(15, 200, 5):
        driver.idles(minute * MINUTE, "north")
    driver.idles(DAY, "north")
    assert waited_min(driver, DAY / MINUTE + 2) == 195 - 11 + 2


def test_a_report_beats_the_calls_that_came_during_its_task(driver):
    ride = driver.offered(MINUTE, GOOD)
    for minute in (2, 7, 12):
        driver.idles(minute * MINUTE, "north")
    driver.reports(ride, at=11 * MINUTE)
    assert waited_min(driver, 15) == 4


@pytest.mark.parametrize("wrong_at", [365 * DAY, -365 * DAY])
def test_a_wrongly_dated_call_spoils_one_wait_at_most(driver, wrong_at):
    driver.idles(wrong_at, "north", off_duty=True)
    driver.offered(5 * MINUTE)
    driver.idles(6 * MINUTE, "north")
    assert waited_min(driver, 9) == 4


def test_an_agent_that_never_gets_an_offer_stays_small():
    driver = Driver()
    for number in range(500):
        driver.idles(number * 5 * MINUTE, f"place {number // 2}")
    assert len(driver.agent.life.timeline.idling.stays) == MOST_STAYS


@pytest.mark.parametrize("policy", [FIXED, AUTO])
def test_it_is_time_to_go_home_when_the_next_call_would_be_too_late(policy):
    def decision(left_min, place="north", **more):
        way = [Move("home", 20 * MINUTE, 10.0)]
        known = {"home": "home", "moves": way, "shift_ends_at": left_min * MINUTE}
        return Driver(policy).idles(0.0, place, **known, **more).decision

    assert [decision(26), decision(25), decision(1, "home")] == ["stay", "go_home", "stay"]
    assert decision(200, distance_left=10.5) == "go_home"
    assert decision(25, off_duty=True) == "stay"


def records(rates, seed, *, calls):
    """A driver who takes everything and never moves, for ten days."""
    chance, driver, tasks = random.Random(seed), Driver({"name": "accept_all"}), []
    for day in range(10):
        now, place = day * DAY + 8 * HOUR, "hub"
        while now < day * DAY + 16 * HOUR:
            comes_at = now + HOUR * chance.expovariate(rates[place])
            for at in range(round(now), round(comes_at), 5 * MINUTE) if calls else ():
                driver.idles(at, place)
            to = chance.choice(list(rates))
            time_s = 300.0 if to == place else 900.0
            route = {"place": place, "destination": to, "distance": time_s / 150}
            task = driver.offered(comes_at, chance.uniform(8, 12), time_s, **route)
            now, place = comes_at + time_s, to
            tasks.append(driver.reports(task, task.offer.quote, at=now))
    return tasks


def table_of(rates, callers, others=0):
    members = [records(rates, seed, calls=seed < callers) for seed in range(callers + others)]
    return solve([history_of(tasks, 0.2) for tasks in members], "UTC", shared=True)


@pytest.fixture(scope="module")
def table():
    return table_of(RATES, callers=6)


def guided(table, **settings):
    driver = Driver(AUTO, cost_per_distance=0.2, **settings)
    driver.agent.learner.outlook = table
    return driver


def test_a_quiet_place_is_left_and_a_busy_one_is_not(table):
    leaving, staying = (guided(table).idles(NOON, place) for place in ("edge", "hub"))
    assert (leaving.decision, staying.decision) == ("move", "stay")
    assert leaving.chosen.gain > 0 > staying.options[0].gain
    assert leaving.chosen.move.duration_s == pytest.approx(600, rel=0.1)
    assert leaving.chosen.expected_wait_s == pytest.approx(HOUR / 11.5, rel=0.25)


@pytest.mark.parametrize(
    "obstacle",
    [
        {"moves": []},
        {"moves": [Move("hub", 3 * HOUR)]},
        {"moves": [Move("hub", 600.0, 500.0)]},
        {"moves": [Move("unheard of", 1.0)]},
        {"shift_ends_at": NOON + 11 * MINUTE},
        {"distance_left": 1.0},
        {"off_duty": True},
    ],
)
def test_a_move_must_be_possible_and_pay_for_its_drive(table, obstacle):
    assert guided(table).idles(NOON, "edge", **obstacle).decision == "stay"


def test_gaps_between_trips_alone_never_lead_to_a_move():
    gaps_only = table_of(RATES, callers=0, others=6)
    assert gaps_only.stored.by_place
    assert guided(gaps_only).idles(NOON, "edge").decision == "stay"


def test_where_places_are_alike_nobody_is_moved():
    driver = guided(table_of(dict.fromkeys(RATES, 4), callers=6))
    assert {driver.idles(NOON, place).decision for place in RATES} == {"stay"}


def test_only_auto_advises_a_move(table):
    assert [name for name, kind in LEARNERS.items() if kind.uses_outlook] == ["auto"]
    driver = Driver()
    driver.agent.learner.outlook = table
    assert driver.idles(NOON, "edge").decision == "stay"


def test_advice_that_is_ignored_is_no_move(table):
    driver = guided(table)
    assert [driver.idles(NOON + n * 300, "edge").decision for n in range(3)] == ["move"] * 3
    [stay] = driver.offered(NOON + 700, place="edge").idled.stays
    assert (stay.place, stay.end - stay.start) == ("edge", 700)


def test_a_move_that_was_made_is_paid_for(table):
    driver = guided(table)
    to = driver.idles(NOON, "edge").chosen.move.to
    driver.idles(NOON + 600, to, moves=[Move("edge", 600.0, 5.0)])
    driver.reports(driver.offered(NOON + 1200, 11.0, place=to), 11.0, at=NOON + 1800)
    assert driver.agent.life.earnings.pay == pytest.approx(10)


def test_a_driver_is_not_sent_back_to_the_place_just_left(table):
    driver, back = guided(table), {"moves": [Move("hub", 600.0)]}
    driver.idles(NOON, "hub")
    decisions = [driver.idles(NOON + m * MINUTE, "edge", **back).decision for m in (10, 40, 50)]
    assert decisions == ["stay", "stay", "move"]


def test_a_large_fleet_is_spread_over_the_places_that_gain(table):
    def destinations(members):
        table.members, agent = members, guided(table).agent
        asked = [agent.guide(Question("edge", NOON), now=0, agent_id=str(n)) for n in range(200)]
        return Counter(guidance.chosen.move.to for guidance in asked)

    large, small = destinations(200), destinations(6)
    assert min(large["hub"], large["twin"]) > 70
    assert max(small.values()) > max(large.values())


def test_a_poor_destination_is_less_dear_to_an_agent_that_can_move_on():
    mixed = table_of(RATES, callers=4, others=4)
    plain, roaming = guided(mixed), guided(mixed)
    for driver in plain, roaming:
        for number in range(40):
            driver.offered(NOON + number, 10.0, 700.0, waited_s=900.0)
    roaming.idles(NOON + HOUR, "hub")
    trip = {"place": "hub", "destination": "edge", "waited_s": 300.0}
    stuck, free = (d.offered(NOON + HOUR + 300, **trip).verdict for d in (plain, roaming))
    assert stuck.destination_value < 1.5 * free.destination_value < 0


def test_on_a_shadow_day_the_advice_is_marked_and_not_taken_to_be_followed(table):
    guidance = guided(table, shadow_share=1.0).idles(NOON, "edge")
    assert (guidance.decision, guidance.shadow, guidance.sighting.heading) == ("move", True, None)


def test_an_agent_goes_on_alike_after_a_reload(driver):
    driver.idles(5 * MINUTE, "north")
    driver.idles(15 * MINUTE, "centre")
    driver.reload()
    assert waited_min(driver, 17, "centre") == 7
