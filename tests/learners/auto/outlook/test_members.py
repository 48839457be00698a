"""One member cannot move a group's table, and each member gets it at its own level."""

import pytest
from msgspec.structs import replace

from tests.learners.auto.outlook.town import (
    DAY,
    HOUR,
    MONDAY,
    Town,
    alone,
    hour_of,
    price,
    together,
)
from tests.learners.driving import learner_of
from worthit.learners.auto.value.outlook import History
from worthit.learners.base import Lesson, Offer
from worthit.learners.situation import Situation


def at_the_edge(offer, **lies):
    return replace(offer, **lies) if offer.place == "edge" else offer


LIES = {
    "pay in cents": lambda o: replace(o, pay=100 * o.pay),
    "no pay": lambda o: replace(o, pay=0.0),
    "milliseconds": lambda o: replace(o, time_s=1000 * o.time_s),
    "metres": lambda o: replace(o, distance=1000 * o.distance),
    "no waits": lambda o: replace(o, waited_s=0.0),
    "one endless wait": lambda o: replace(o, waited_s=1e9) if int(o.at) % 97 == 0 else o,
    "one fortune": lambda o: replace(o, pay=1e12) if int(o.at) % 97 == 0 else o,
    "a busy edge": lambda o: at_the_edge(o, waited_s=5.0),
    "a rich edge": lambda o: at_the_edge(o, pay=4 * o.pay),
    "a rich hour": lambda o: replace(o, pay=5 * o.pay) if hour_of(o.at) == 12 else o,
    "always at the edge": lambda o: replace(o, place="edge", destination="edge", ended_in="edge"),
    "places of its own": lambda o: replace(o, place=str(o.at), destination="x", ended_in="x"),
    "next century": lambda o: replace(o, at=o.at + 36_500 * DAY, pay=1.2 * o.pay),
    "another time zone": lambda o: replace(o, at=o.at + 11 * HOUR),
}


@pytest.fixture(scope="module")
def honest():
    return Town().group(members=8, days=8)


@pytest.fixture(scope="module")
def table(honest):
    return together(honest)


def prices(table):
    routes = [("hub", "hub"), ("hub", "edge"), ("edge", "mid"), ("hub", "unseen")]
    return [price(table, *route)[0] for route in routes]


@pytest.mark.parametrize("lie", LIES)
def test_one_member_with_wrong_data_cannot_move_the_table(honest, table, lie):
    liar = History([LIES[lie](offer) for offer in Town().history(days=40, seed=99).offers])
    usual_pay = 9.5

    assert prices(together([*honest, liar])) == pytest.approx(prices(table), abs=0.06 * usual_pay)


def learner_with(table, history, pay=1.0, cost_per_distance=0.0):
    """It has seen these offers with the table at hand, as an agent would have."""
    learner = learner_of("auto", None, cost_per_distance)
    learner.outlook = table
    for past in history.offers:
        offer = Offer(past.time_s, pay * past.pay, past.distance, waited_s=past.waited_s)
        offer.usual = table.usual(Situation(past.at, 0.0, past.place, past.place))
        learner.observe(offer, Lesson.ACCEPTED)
    return learner


def test_a_member_goes_by_the_groups_level_unless_its_own_surely_differs(honest, table):
    offer = Offer(600, 5.0, 0.0, None, None, MONDAY, "hub", "edge")
    alike, near, rich = (
        learner_with(table, honest[0], pay).decide(offer).break_even for pay in (1, 1.03, 100)
    )

    assert [alike, near] == pytest.approx([price(table, "hub", "edge", at=MONDAY)[0]] * 2, rel=0.02)
    assert rich == pytest.approx(100 * alike, rel=0.1)


def test_a_members_own_costs_lower_the_worth_of_its_time(honest, table):
    solved_with_costs = together([History(history.offers, 0.6) for history in honest])
    offer = Offer(600, 5.0, 0.0, None, None, MONDAY, "hub", "hub")

    adjusted = learner_with(table, honest[0], cost_per_distance=0.6).decide(offer).break_even
    assert adjusted == pytest.approx(price(solved_with_costs, "hub", "hub")[0], rel=0.1)
    assert adjusted < 0.8 * price(table, "hub", "hub")[0]


def test_one_quote_in_five_in_cents_does_not_move_a_lone_agents_table():
    offers = Town().history(days=20).offers
    spoiled = [offer if n % 5 else LIES["pay in cents"](offer) for n, offer in enumerate(offers)]

    clean = prices(alone(History(offers)))
    assert prices(alone(History(spoiled))) == pytest.approx(clean, rel=0.1)


@pytest.mark.parametrize("lie", ["pay in cents", "milliseconds"])
def test_a_short_run_in_a_wrong_unit_does_not_move_a_lone_agents_table(lie):
    offers = Town().history(days=10).offers[:200]
    spoiled = [LIES[lie](offer) if 100 <= n < 105 else offer for n, offer in enumerate(offers)]

    clean = prices(alone(History(offers)))
    assert prices(alone(History(spoiled))) == pytest.approx(clean, rel=0.05)
