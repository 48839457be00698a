"""What the table makes of places: labels, cells, and ones that are absent or unseen."""

import numpy as np
import pytest
from h3.api import basic_int as h3
from msgspec.structs import replace

from tests.learners.auto.outlook.town import Town, alone, price, together
from worthit.learners.auto.tuning import USUAL_TUNING
from worthit.learners.auto.value.outlook import History
from worthit.learners.auto.value.outlook.problem import Problem, Samples
from worthit.learners.auto.value.outlook.values import solve_steady


def cell(north_km, east_km=0.0):
    return h3.latlng_to_cell(north_km / 111, east_km / 111, 8)


@pytest.fixture(scope="module")
def history():
    return Town().history(days=30)


@pytest.fixture(scope="module")
def table(history):
    return alone(history)


def test_it_finds_each_places_offer_rate(table):
    rates = {place["label"]: place["offers_per_hour"] for place in table.view()["places"]}

    assert rates == pytest.approx(Town().offers_per_hour, rel=0.2)


def test_a_quiet_destination_costs_at_least_the_longer_wait_there(table):
    (to_hub, _), (to_edge, edge_value) = price(table, "hub", "hub"), price(table, "hub", "edge")
    longer_wait_s = 3600 / 2 - 3600 / 20

    assert to_edge - to_hub == pytest.approx(-edge_value)
    # It costs more than one wait, since the next ride may end there again.
    assert 1 < -edge_value / (longer_wait_s * table.stored.threshold_per_s) < 2


def test_a_ride_out_of_a_quiet_place_is_worth_taking_for_nothing(table):
    given_up, destination_value = price(table, "edge", "hub")

    assert given_up < 0 < destination_value


def test_an_absent_place_or_destination_is_priced_as_the_usual_one(table):
    assert price(table, "hub", "hub")[0] < price(table, "hub")[0] < price(table, "hub", "edge")[0]
    assert price(table, "edge", "mid")[0] < price(table, None, "mid")[0]
    assert price(table, None, "mid")[0] < price(table, "hub", "mid")[0]


def test_an_unseen_label_is_priced_within_the_known_ones(table):
    assert price(table, "hub", "edge")[1] < price(table, "hub", "new")[1] < 0


@pytest.mark.parametrize("absent", [["place"], ["destination", "ended_in"]])
def test_either_field_alone_still_shows_which_place_is_quiet(history, absent):
    table = alone(History([replace(offer, **dict.fromkeys(absent)) for offer in history.offers]))

    if absent == ["place"]:
        assert price(table, None, "edge")[0] > price(table, None, "hub")[0] + 3
    else:
        view = {place["label"]: place for place in table.view()["places"]}
        assert table.stored.blind_starts
        assert set(view) == {"hub", "mid", "edge"}


def test_places_that_are_alike_are_left_to_the_plain_threshold():
    town = Town({f"place {number}": 8 for number in range(10)})
    tables = [alone(town.history(days=15, seed=seed)) for seed in range(20)]

    assert sum(price(table, "place 0", "place 1")[1] == 0 for table in tables) >= 14


def test_an_unseen_cell_borrows_from_its_neighbours():
    table = alone(Town({cell(0): 20, cell(5): 8, cell(12): 2}).history(days=20))

    assert price(table, cell(0), cell(13, 2)) == price(table, cell(0), cell(12))
    assert price(table, cell(0), cell(-1, 2))[1] == 0
    assert price(table, cell(0), cell(900)) == price(table, cell(0), "never seen")


def test_cells_are_fine_where_evidence_is_rich_and_coarse_where_it_is_thin():
    history = Town({cell(0): 20, cell(1.2): 10}).history(days=10)
    for number, offer in enumerate(history.offers[:12]):
        offer.destination = cell(38 + number % 4 * 2, number // 4 * 2)

    cells = [place for place in alone(history).view()["places"] if place["cell"]]
    near = {h3.get_resolution(int(place["cell"], 16)) for place in cells if place["lat"] < 0.2}
    far = {h3.get_resolution(int(place["cell"], 16)) for place in cells if place["lat"] > 0.2}
    assert near == {8}
    assert max(far) <= 6
    assert all(len(place["outline"]) == 6 for place in cells)


def test_the_places_of_one_agent_are_bounded():
    table = alone(Town({f"place {number}": 30 for number in range(400)}).history(days=60))

    assert len(table.view()["places"]) == USUAL_TUNING.most_places_alone
    assert len(table.encode()) < 20_000


def test_a_group_shows_a_place_only_once_three_members_have_been_there():
    with_lane = Town({"hub": 20, "edge": 2, "lane": 5})

    def shown(visitors):
        group = with_lane.group(visitors) + Town({"hub": 20, "edge": 2}).group(4 - visitors)
        return {place["label"] for place in together(group).view()["places"]}

    assert shown(2) == {"hub", "edge"}
    assert shown(3) == {"hub", "edge", "lane"}


def test_the_long_run_is_solved_where_it_pays_never_to_leave_a_place():
    chance, time_s = np.array([0.5, 0.45, 0.05]), np.full((2, 3), 600.0)
    pay, to = np.array([[5.0, 5, 5], [4, 12, 4]]), np.array([[0, 0, 1], [0, 1, 0]])
    market = Problem(
        np.full((1, 2), 1 / 600), np.ones(1), np.zeros(2), Samples(chance, time_s, pay, 0 * pay, to)
    )

    # The best rule waits at the second place for the trips that pay 12 and stay there.
    assert solve_steady(market).earnings_per_s == pytest.approx(12 / (600 / 0.45 + 600), rel=0.01)


def test_a_place_that_keeps_an_agent_is_not_valued_as_if_nobody_went_home(history):
    def on_the_island(offer):
        return replace(offer, waited_s=30, place="island", destination="island", ended_in="island")

    offers = [on_the_island(o) if n % 100 < 25 else o for n, o in enumerate(history.offers)]
    _, worth = price(alone(History(offers)), "hub", "island")
    a_days_pay = sum(offer.pay for offer in offers) / 30
    assert 0 < worth < a_days_pay / 5
