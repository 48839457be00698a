"""Work that is booked ahead: the calendar, its rules and its prices. The markets are made up."""

from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.agent.driver import DAY, FIXED, GOOD, HOUR, POOR, Driver
from tests.learners.driving import learner_of, seeded
from worthit.agent.diary import diary_of
from worthit.agent.errors import RefusalError
from worthit.agent.impact.figures import FIGURES, Doubt
from worthit.agent.impact.summary import account_of, impact_of
from worthit.agent.settings import Settings
from worthit.learners.base import Offer, Reason
from worthit.learners.registry import LEARNERS

AUTO = {"name": "auto"}
MONDAY = 4 * DAY


def books(driver, start_h, hours=2.0, quote=GOOD, at=0.0, **fields):
    return driver.offered(at, quote, hours * HOUR, starts_at=start_h * HOUR, **fields)


def reason(driver, start_h, hours=2.0, at=0.0, **fields):
    offer = Offer(hours * HOUR, GOOD, starts_at=start_h and start_h * HOUR, **fields)
    return driver.agent.answer("", offer, now=0, at=at).verdict.reason


def held(driver):
    diary = diary_of(driver.agent, -1.0, None, None, None)
    return [(entry.start / HOUR, entry.end / HOUR) for entry in diary.bookings]


@pytest.mark.parametrize("name", LEARNERS)
def test_what_clashes_with_a_booking_has_no_free_slot_under_every_policy(name):
    driver = Driver(learner_of(name).policy)
    books(driver, 10, hours=1.0, quote=1.0, taken=True)
    clashes = [
        reason(driver, start_h, 1.0) is Reason.NO_FREE_SLOT for start_h in (9, 9.5, 10.9, 11)
    ]
    assert clashes == [False, True, True, False]
    assert reason(driver, None, 1.0, at=9.5 * HOUR) is Reason.NO_FREE_SLOT


def test_a_job_for_tomorrow_is_taken_though_every_van_is_out_now():
    driver = Driver(slots=2)
    driver.offered(0.0, GOOD, HOUR), driver.offered(1.0, GOOD, HOUR)
    assert [reason(driver, start_h, at=2.0) for start_h in (None, 0.5, 24)] == [
        *[Reason.NO_FREE_SLOT] * 2,
        Reason.ABOVE_THRESHOLD,
    ]


@pytest.mark.parametrize("ending", ["skipped", "cancelled", "void"])
def test_a_booking_that_is_given_up_frees_its_time(ending):
    driver = Driver()
    driver.reports(books(driver, 10), 0.0, ending=ending, at=HOUR)
    assert (held(driver), reason(driver, 10)) == ([], Reason.ABOVE_THRESHOLD)
    assert driver.offered(2 * HOUR).verdict.reason is Reason.BELOW_THRESHOLD


def test_amending_moves_a_booking_even_onto_its_own_time():
    driver = Driver()
    moved = Offer(2 * HOUR, GOOD, starts_at=11 * HOUR)
    driver.agent.apply(driver.agent.amend(books(driver, 10), moved, now=0))
    assert (held(driver), driver.agent.life.tally.open_tasks) == ([(11, 13)], 1)


def test_a_booking_that_was_taken_holds_its_time_whatever_the_advice():
    driver = Driver(shadow_share=1.0)
    assert (books(driver, 10).shadow, held(driver)) == (True, [])
    for _ in range(2):
        assert books(driver, 10, quote=POOR, taken=True).verdict.reason is Reason.TAKEN
    assert (held(driver), driver.agent.life.tally.open_tasks) == ([(10, 12)] * 2, 2)


def test_the_apps_count_of_free_slots_is_for_the_booked_time():
    driver = Driver(slots=3)
    assert reason(driver, 10, free_slots=0) is Reason.NO_FREE_SLOT
    for _ in range(3):
        books(driver, 10)
    assert reason(driver, 10, free_slots=1) is Reason.ABOVE_THRESHOLD


@pytest.mark.parametrize(
    ("slots", "chosen"), [(1, {"early", "late"}), (2, {"early", "clash", "late"})]
)
def test_a_set_gives_all_the_best_bookings_that_fit_together(slots, chosen):
    blocks = {"clash": (11, 80.0), "early": (10, 90.0), "third": (11.5, 70.0), "late": (14, 65.0)}
    offers = [(name, Offer(2 * HOUR, pay, starts_at=h * HOUR)) for name, (h, pay) in blocks.items()]
    driver = Driver(slots=slots)
    for task in (tasks := driver.agent.choose(offers, now=0, at=0.0)):
        driver.agent.apply(task)
    assert {task.id for task in tasks if task.verdict.accept} == chosen
    assert {task.verdict.reason for task in tasks if not task.verdict.accept} == {
        Reason.BETTER_OFFER
    }
    assert len(held(driver)) == len(chosen)


@pytest.mark.parametrize(("start_h", "why"), [(-0.001, "before the offer"), (24 * 732, "731 days")])
def test_a_start_in_the_past_or_beyond_the_horizon_is_refused(start_h, why):
    with pytest.raises(RefusalError, match=why):
        books(Driver(), start_h)


def test_a_report_is_due_from_the_booked_end():
    driver = Driver(slots=50)
    bookings = [books(driver, 24 * 100, at=number * HOUR) for number in range(40)]
    assert bookings[0].expires_at > 107 * DAY
    assert driver.agent.warnings == ()
    for number in range(120):
        books(driver, 24 * 101 + number, at=24 * 100 * HOUR + number * HOUR, hours=0.5)
    assert driver.agent.warnings == ("missing_reports",)
    driver.agent.apply(driver.agent.answer("", Offer(60.0, POOR), now=200 * DAY))
    assert (held(driver), driver.agent.life.tally.missing) == ([], 160)


def test_neither_a_wrong_date_nor_a_reset_loses_a_booking():
    driver = Driver(AUTO)
    booking = books(driver, 10)
    for number in range(5):
        driver.offered(365 * DAY + number)
    driver.agent.configure(Settings(policy=FIXED), reset=True, experience=None)
    assert held(driver) == [(10, 12)]
    driver.reports(booking)
    assert held(driver) == []


def test_a_booking_is_not_held_to_the_end_of_an_earlier_shift():
    today = {"shift_ends_at": 8 * HOUR, "home": "depot", "distance_left": 0.0, "distance": 9.0}
    assert reason(Driver(), 30, **today) is Reason.ABOVE_THRESHOLD
    assert reason(Driver(), 7, **today) is Reason.PAST_SHIFT_END


STEPS = st.lists(
    st.tuples(
        st.integers(0, 12), st.integers(1, 6), st.sampled_from(["new", "new", "move", "skip"])
    ),
    max_size=25,
)


@seeded(60)
@given(STEPS, st.integers(1, 3))
def test_the_calendar_agrees_with_a_plain_list_through_changes_and_reloads(steps, slots):
    driver, tasks = Driver(slots=slots), []
    for number, (start, hours, change) in enumerate(steps):
        earlier = tasks.pop(number % len(tasks)) if tasks and change != "new" else None
        spans = [(t.start / HOUR, (t.start + t.offer.duration_s) / HOUR) for t in tasks]
        fits = all(sum(b <= h < e for b, e in spans) < slots for h in range(start, start + hours))
        offer = Offer(hours * HOUR, GOOD + number, starts_at=start * HOUR)
        if earlier and change == "skip":
            driver.reports(earlier, 0.0, ending="skipped")
            earlier = None
        agent = driver.agent
        task = (
            agent.amend(earlier, offer, now=0)
            if earlier
            else agent.answer("", offer, now=0, at=0.0)
        )
        agent.apply(task)
        driver.reload()
        tasks += [task] * fits
        assert task.verdict.accept == fits
        assert sorted(held(driver)) == sorted(spans + [(start, start + hours)] * fits)


@pytest.fixture(scope="module")
def inn():
    """Six empty rooms, asked for up to a month ahead, and three times as often for weekends."""
    driver, chance, at = Driver(AUTO, slots=6), Random(0), MONDAY
    while (at := at + chance.expovariate(12 / DAY)) < MONDAY + 70 * DAY:
        day = int(at // DAY) + chance.randint(1, 30)
        if (day - 4) % 7 >= 5 or chance.random() < 1 / 3:
            task = books(driver, 24 * day + 2, 20, 100 * chance.lognormvariate(0, 0.3), at)
            driver.reports(task, ending="skipped") if task.advised else None
    driver.agent.life.timeline.calendar.lapsed = 0.0
    return driver


def price(driver, days_ahead, free_slots=6):
    today = MONDAY + 70 * DAY
    offer = Offer(
        20 * HOUR, 100.0, starts_at=today + days_ahead * DAY + 2 * HOUR, free_slots=free_slots
    )
    verdict = driver.agent.answer("", offer, now=0, at=today).verdict
    assert sum(verdict.parts.values()) == pytest.approx(verdict.break_even)
    return verdict.break_even


def test_an_empty_day_that_is_near_is_cheap_and_the_last_room_of_a_weekend_is_dear(inn):
    tomorrow, wednesday, saturday = (price(inn, days) for days in (1, 23, 26))
    assert tomorrow < 1
    assert wednesday < 30 < 70 < saturday < price(inn, 26, free_slots=1) - 30


def test_the_diary_shows_the_prices_that_offers_meet_also_after_a_reload(inn):
    start = MONDAY + 96 * DAY + 2 * HOUR
    [period] = diary_of(inn.agent, -1.0, start, start + 20 * HOUR, 20 * HOUR).periods
    before = price(inn, 26)
    assert (period.free_slots, 20 * period.price_per_hour) == (6, pytest.approx(before, rel=0.02))
    inn.reload()
    assert price(inn, 26) == before


def test_a_burst_of_requests_is_not_taken_for_the_usual_demand():
    driver, chance = Driver(AUTO, slots=20), Random(0)
    asked = [(24 * chance.randint(30, 300), 20, chance.uniform(60, 140)) for _ in range(150)]
    assert all(books(driver, *each, at=float(n)).advised for n, each in enumerate(asked))


def test_a_request_in_a_wrong_unit_or_with_a_wrong_date_moves_no_price(inn):
    before, today = price(inn, 26), MONDAY + 70 * DAY
    for number in range(40):
        at = today + (365 * DAY if number % 10 == 0 else 0.0)
        books(inn, at / HOUR + 26 * 24 + 2, 20, 10_000.0, at, free_slots=0)
    assert price(inn, 26) == pytest.approx(before, rel=0.15)


def test_no_gain_is_claimed_where_other_choices_would_have_filled_the_calendar():
    driver, tasks = Driver(shadow_share=0.5), []
    for number in range(120):
        task = books(driver, 3 * number + 24, at=3 * number * HOUR)
        tasks.append(driver.reports(task, 90.0, at=task.start + 2 * HOUR))
    impact = impact_of([account_of(tasks, driver.agent.settings)])
    assert set(impact.reasons.values()) == {Doubt.CHOICES_CHANGE_OFFERS}
    assert len(impact.reasons) == len(FIGURES)
