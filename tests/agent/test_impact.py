"""The impact of the advice: right where it can be known, and null where it cannot."""

import math
import random
from functools import cache

import pytest
from msgspec import structs, to_builtins

from loadtest.impact.city import work_in_city
from loadtest.impact.markets import HABITS, App, Career, Manner, Market
from loadtest.impact.trials import MARKETS, claims, score, trial
from tests.agent.driver import DAY, FIXED, HOUR
from worthit.agent.impact import FIGURES, account_of, impact_of
from worthit.agent.settings import Settings
from worthit.agent.task import Report
from worthit.learners.base import Offer

EVERYTHING, OWN_RULE, AT_RANDOM = HABITS.values()


@cache
def app_of(habit=OWN_RULE, share=1.0, market="one market", days=12, seed="ann", **manner):
    return Career(MARKETS[market], Manner(habit, share, **manner), seed).work(days).app


def impact(app, tasks=None):
    return impact_of([account_of(app.tasks if tasks is None else tasks, app.agent.settings)])


def steady(share, takes, policy=FIXED, days=6, **fields):
    """Ten-minute offers that pay 2 and 8 in turn, each after a minute's wait."""
    app = App("ann", Settings(policy=policy, shadow_share=share))
    for day in range(days):
        at = day * DAY + 8 * HOUR
        for number in range(40):
            at, quote = at + 60, (2.0, 8.0)[number % 2]
            task = app.propose(Offer(600.0, quote, at=at, waited_s=60.0, **fields))
            if takes(task):
                app.report(task, Report(quote, at=(at := at + 600)))
    return app


def test_a_market_without_chance_gives_the_exact_figures():
    found = impact(steady(1, lambda task: True))
    everything, following = 10 / 22 * 60, 8 / 12 * 60
    assert (found.hours, found.earned_per_hour) == pytest.approx((44, everything))
    assert structs.astuple(found.following_advice) == pytest.approx((following,) * 3, abs=0.1)
    assert found.gain_on_everything.per_hour == pytest.approx(following - everything, abs=0.1)


def test_the_advice_is_scored_as_it_was_given_and_so_is_its_harm():
    harmful = {"name": "fixed", "threshold_per_hour": 60}
    app = steady(0.5, lambda task: task.shadow or task.verdict.accept, harmful, days=12)
    found = impact(app)
    assert found.following_advice.per_hour == pytest.approx(0, abs=1e-6)
    assert found.measured_gain.per_hour == pytest.approx(-10 / 22 * 60)
    assert (found.measured_gain.high < 0, found.more_days_needed) == (True, 0)


@pytest.mark.parametrize("world", ["one market", "hidden pay", "five slots", "half the days"])
def test_the_ranges_hold_the_truth(world):
    scores = score(trial(world, habit, seed, twins=4) for seed, habit in enumerate(HABITS))
    held = [flag for each in scores.values() for flag in each.held]
    assert len(held) >= 3
    assert sum(held) >= 0.65 * len(held)
    assert all(abs(sum(each.errors)) / 3 < 0.12 for each in scores.values())


def test_hardly_any_gain_is_claimed_for_advice_that_is_ignored():
    assert sum(claims("the advice is ignored", range(12))) <= 1


@pytest.mark.parametrize("sends_when_full", [False, True])
def test_earnings_are_those_of_the_agents_own_account(sends_when_full):
    app = app_of(share=0.5, sends_when_full=sends_when_full)
    assert impact(app).earned_per_hour == pytest.approx(app.agent.earned_per_hour, rel=0.01)


def test_a_follower_has_nothing_left_to_gain_but_gains_on_taking_everything():
    found = impact(app_of(share=0.0))
    assert structs.astuple(found.gain_on_earned) == pytest.approx((0, 0, 0), abs=1e-9)
    assert found.gain_on_everything.low > 0
    assert found.reasons == {"measured_gain": "no_shadow_days"}


def test_offers_that_may_have_gone_to_others_are_not_claimed_as_a_gain():
    chance = random.Random(0)
    found = impact(steady(0, lambda task: task.verdict.accept and chance.random() < 0.5))
    assert found.gain_on_earned.low <= 0 < found.gain_on_earned.high


def test_in_a_city_only_the_random_days_tell():
    apps, truth = work_in_city("own rule", seed=0, days=12)
    found = impact_of([app.account() for app in apps])
    assert found.reasons == dict.fromkeys(FIGURES[:4], "choices_change_offers")
    assert found.measured_gain.low < truth < found.measured_gain.high


@pytest.mark.parametrize(
    ("how", "reason"),
    [
        ({"days": 1, "habit": EVERYTHING}, "too_few_offers"),
        ({"days": 3}, "too_few_days"),
        ({"market": "hidden pay"}, "pay_not_sampled"),
    ],
)
def test_thin_evidence_gives_a_reason_and_no_figure(how, reason):
    found = impact(app_of(**how))
    assert (found.taking_everything, found.reasons["taking_everything"]) == (None, reason)


def test_a_depot_that_never_counts_its_slots_has_no_advice_to_score():
    app = App("depot", Settings(slots=5, shadow_share=1))
    for task in app_of(market="five slots", sends_when_full=True).tasks:
        copy = app.propose(structs.replace(task.offer, free_slots=None, waited_s=None))
        if task.report:
            app.report(copy, Report(task.report.reward, at=task.report.at))
    assert impact(app).reasons["following_advice"] == "slots_not_sampled"


@pytest.mark.parametrize("loses", [lambda task: task.shadow, lambda task: task.serial % 2])
def test_missing_reports_do_not_pass_for_a_gain(loses):
    app = app_of(share=0.5)
    found = impact(app, [structs.replace(t, report=None) if loses(t) else t for t in app.tasks])
    assert found.reasons == dict.fromkeys(FIGURES, "missing_reports")


def test_a_market_that_changes_between_the_stages_of_a_rollout_is_no_gain():
    app = App("ann", Settings(policy={"name": "accept_all"}))
    for day in range(42):
        share, pay = ((1, 5.0), (0.5, 10.0), (0, 20.0))[day // 14]
        app.agent.settings = Settings(policy={"name": "accept_all"}, shadow_share=share)
        for number in range(10):
            task = app.propose(Offer(600.0, pay, at=day * DAY + 660.0 * number))
            app.report(task, Report(pay, at=task.at + 600))
    assert impact(app).measured_gain.per_hour == pytest.approx(0, abs=1e-9)


def test_a_voided_task_counts_for_nothing_and_an_amended_one_as_amended():
    app = steady(1, lambda task: True)
    before = impact(app)
    app.report(app.propose(Offer(600.0, 900.0, at=7 * DAY)), Report(0.0, ending="void"))
    assert impact(app) == before
    app.tasks[0] = app.agent.settle(app.tasks[0], Report(46.0), now=0, amend=True)
    assert impact(app).earned_per_hour == pytest.approx(before.earned_per_hour + 1)


def test_a_group_is_surer_than_its_members_and_adds_up_their_days():
    apps = [app_of(share=0.5, seed=name) for name in ("ann", "bob", "cy", "di", "ed", "flo")]
    group, alone = impact_of([app.account() for app in apps]), impact(apps[0])
    for name in FIGURES:
        many, one = getattr(group, name), getattr(alone, name)
        assert many.high - many.low < one.high - one.low
    arms = [arm for day in group.days for arm in (day.advised, day.shadow) if arm]
    assert sum(arm.agents for arm in arms) == group.advised_days + group.shadow_days == 72
    assert sum(arm.hours for arm in arms) == pytest.approx(group.hours)


def test_the_days_still_needed_follow_from_the_width_of_the_range():
    found = impact(app_of(share=0.5, heeds=False, habit=AT_RANDOM))
    gain = found.measured_gain
    half_by_then = (gain.high - gain.per_hour) * math.sqrt(12 / (12 + found.more_days_needed))
    assert half_by_then == pytest.approx(abs(gain.per_hour), rel=0.05)


def test_calls_without_times_are_cut_into_days_of_duty():
    app = App("ann", Settings(policy=FIXED, shadow_share=1))
    for job in Market(hours=30).jobs(random.Random(0), 0):
        task = app.propose(Offer(job.duration_s, job.quote, waited_s=300.0))
        app.report(task, Report(job.pay))
    assert impact(app).gain_on_earned is not None


@pytest.mark.parametrize("seed", range(12))
def test_any_calls_give_finite_figures(seed):
    chance = random.Random(seed)
    pick, slots = chance.choice, 1 + 2 * (seed % 2)
    app = App("ann", Settings(slots=slots, shadow_share=pick([0, 0.5, 1])))
    for number in range(300):
        at = pick([number * 2000.0] * 30 + [0.0, 4e9])
        offer = Offer(pick([0.0, 600.0, 900.0, 1e7]), pick([None, -5.0, 8.0, 1e12]), at=at)
        offer.waited_s = pick([None, None, 0.0, 60.0])
        offer.free_slots = pick([None, 0, 1]) if seed % 4 == 1 else None
        task = app.propose(offer)
        ending = pick(["completed"] * 5 + ["skipped", "cancelled", "void"])
        app.report(task, Report(pick([0.0, 9.0]), pick([None, 0.0, 700.0]), ending, at + 500))
    found = to_builtins(impact(app))
    assert {name for name in FIGURES if found[name] is None} == found["reasons"].keys()
    assert not any(word in repr(found) for word in ("nan", "inf"))
