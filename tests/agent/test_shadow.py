"""Shadow days: how they are drawn, and that advice which nobody saw is not believed."""

import statistics
from dataclasses import replace

import pytest

from loadtest.impact.markets import HABITS, Career, Manner
from loadtest.impact.trials import MARKETS, threshold_ratios
from tests.agent.driver import DAY, GOOD, HOUR, Driver
from worthit.agent import shadow
from worthit.agent.outlook import history_of
from worthit.learners.base import Reason


def days_of(driver, hours):
    days = [driver.offered(hour * HOUR).draw.day for hour in hours]
    return [day - days[0] for day in days]


def test_days_are_drawn_by_the_share_and_for_each_agent_apart():
    ann, bob = ([shadow.draw(name, day, 0.3).shadow for day in range(2000)] for name in "ab")
    assert statistics.fmean(ann) == pytest.approx(0.3, abs=0.03)
    assert statistics.fmean(map(min, ann, bob)) == pytest.approx(0.09, abs=0.02)


def test_a_draw_is_the_same_in_every_process_and_release():
    drawn = "".join("01"[shadow.draw("ann", day, 0.5).shadow] for day in range(16))
    assert drawn == "1001111101010011"


def test_a_night_shift_is_one_day_though_the_agent_is_reloaded():
    driver = Driver(shadow_share=0.5)
    first = driver.offered(22 * HOUR).draw
    driver.reload()
    assert {driver.offered(hour * HOUR).draw for hour in range(23, 31)} == {first}
    assert driver.offered(46 * HOUR).draw.day == first.day + 1


def test_a_long_task_is_no_rest():
    driver = Driver(shadow_share=0.5)
    haul = driver.offered(21 * HOUR, GOOD, duration_s=6 * HOUR)
    driver.reports(haul, at=27 * HOUR)
    assert driver.offered(28 * HOUR).draw == haul.draw


def test_a_late_or_wrongly_dated_offer_does_not_end_the_night():
    assert days_of(Driver(shadow_share=0.5), [22, 25, -24, 2400, 26])[-1] == 0


def test_an_agent_that_never_rests_has_a_day_for_each_local_date():
    driver = Driver(shadow_share=0.5, timezone="Asia/Tokyo")
    assert days_of(driver, range(15, 15 + 96)) == [hour // 24 for hour in range(96)]


def test_a_set_and_an_amendment_keep_the_days_draw():
    driver = Driver(shadow_share=1)
    assert all(task.shadow for task in driver.chooses(0, [GOOD, 2 * GOOD]))
    assert driver.amends(driver.offered(60), GOOD).shadow
    assert driver.agent.life.tally.open_tasks == 0


def test_unshown_advice_holds_no_slot_and_waits_for_no_report():
    driver = Driver(shadow_share=1, slots=2)
    tasks = [driver.offered(60 * minute, GOOD + minute) for minute in range(5)]
    assert all(task.verdict.accept for task in tasks)
    driver.reports(tasks[0], at=600)
    driver.voids(tasks[1])
    tally = driver.agent.life.tally
    tally.expire(30 * DAY)
    assert (tally.accepted, tally.completed, tally.open_tasks, tally.missing) == (4, 1, 0, 0)


def test_the_floor_counts_only_what_was_reported_on_a_shadow_day():
    def last_reason(reports):
        driver = Driver(shadow_share=1, min_accept_rate=0.5)
        for number in range(20):
            task = driver.offered(number * HOUR / 4, GOOD + number)
            if reports:
                driver.reports(task, at=task.at + 600)
        return driver.offered(6 * HOUR).verdict.reason

    assert last_reason(reports=True) is Reason.BELOW_THRESHOLD
    assert last_reason(reports=False) is Reason.MIN_ACCEPT_RATE


@pytest.mark.parametrize("reports_skips", [False, True])
def test_a_poor_chooser_in_the_shadow_is_neither_warned_nor_distrusted(reports_skips):
    manner = Manner(lambda job: job.quote < 6, reports_skips=reports_skips)
    app = Career(MARKETS["one market"], manner, "poor").work(8).app
    assert app.agent.earned_per_hour < app.agent.learner.threshold_per_hour / 2
    assert not any(task.warnings for task in app.tasks)
    assert (
        app.agent.learner.portrait().details["trust"] == app.agent.life.timeline.uptake.ratio == 1
    )
    assert len(history_of(app.tasks, 0.0).offers) == len(app.tasks)


def test_shadow_days_do_not_count_against_the_advised_days_between_them():
    manner = Manner(lambda job: job.whim < 0.02, shadow_share=0.5, reports_skips=True)
    app = Career(MARKETS["one market"], manner, "idle").work(12).app
    assert not any(task.warnings for task in app.tasks)
    assert app.agent.learner.portrait().details["trust"] == 1


@pytest.mark.parametrize("market", ["one market", "hidden pay", "five slots"])
@pytest.mark.parametrize("sends", [{}, {"reports_skips": True, "sends_when_full": True}])
def test_a_driver_who_ignores_the_advice_gets_a_followers_threshold(market, sends):
    manner = replace(Manner(HABITS["at random"]), **sends)
    ratios = threshold_ratios(MARKETS[market], manner, range(3))
    assert statistics.fmean(ratios) == pytest.approx(1, abs=0.05)
