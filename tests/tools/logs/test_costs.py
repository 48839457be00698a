import pytest

from tests.tools.logs.samples import RIDES, assert_are_the_rides, rides


def toll(ride):
    return 2.75 if ride.odd_one else 0


TOLLS = [toll(ride) for ride in RIDES]


@pytest.mark.parametrize(
    ("names", "written"),
    [
        ("Earnings,Tolls", "{}"),
        ("Payout,Parking", "-{}"),
        ("Fare,Expenses", "${}"),
        ("Fare incl. tolls,Tolls", "{}"),
        ("Verdienst,Maut", "{} €"),
        ("reward,cost", "{}"),
    ],
)
def test_what_the_driver_paid_is_a_cost(read, names, written):
    def row(r):
        return f"{r.minutes},{r.pay},{written.format(toll(r)) if toll(r) else ''}"

    log = read(rides(f"minutes,{names}", row))
    assert_are_the_rides(log)
    assert log.cost.tolist() == TOLLS


@pytest.mark.parametrize("name", ["Tolls", "Toll reimbursement"])
def test_a_toll_that_the_pay_holds_is_taken_off_again(read, name):
    def row(r):
        return f"{r.minutes},{r.pay},{r.tip},{toll(r)},{r.pay + r.tip + toll(r):.2f}"

    log = read(rides(f"minutes,Fare,Tip,{name},Your earnings", row))
    assert log.reward - log.cost == pytest.approx([ride.pay + ride.tip for ride in RIDES])


@pytest.mark.parametrize(
    ("names", "cells", "reason"),
    [
        ("fare,tolls,total", lambda r: f"{r.pay},{toll(r)},{r.pay + toll(r):.2f}", "on top"),
        ("passenger_fare,tolls,driver_pay", lambda r: f"30,{toll(r)},{r.pay}", "on top"),
        ("Price,Tolls,Pay", lambda r: f"{r.pay + toll(r):.2f},{toll(r)},{r.pay}", "off already"),
        ("Pay after tolls,Tolls", lambda r: f"{r.pay},{toll(r)}", "off already"),
        ("Pay,Gas", lambda r: f"{r.pay},{45 if r.odd_one else ''}", "full tank"),
        ("Driver pay,Trip cost", lambda r: f"{r.pay},{r.pay + 6:.2f}", "customer paid"),
    ],
)
def test_what_does_not_come_out_of_the_pay_is_no_cost(read, names, cells, reason):
    log = read(rides(f"minutes,{names}", lambda r: f"{r.minutes},{cells(r)}"))
    assert_are_the_rides(log)
    assert log.cost is None
    assert reason in " ".join(log.account.notes)


def test_only_what_is_not_paid_back_is_a_cost(read):
    text = rides(
        "minutes,Pay,Tolls,Tolls reimbursed", lambda r: f"9,{r.pay},{2 * toll(r)},{toll(r)}"
    )
    assert read(text).cost.tolist() == TOLLS


def test_the_flag_names_the_costs_or_turns_them_off(read):
    text = rides("minutes,Pay,Tolls,Ferry", lambda r: f"{r.minutes},{r.pay},{toll(r)},1")
    assert read(text, cost="tolls+ferry").cost.tolist() == [each + 1 for each in TOLLS]
    assert read(text, cost="none").cost is None


def test_a_history_of_mostly_declined_offers_keeps_its_pay_and_costs_apart(read):
    def row(r):
        outcome = f"{r.pay},completed" if r.odd_one else ",rejected"
        return f"{60 * r.minutes},{r.pay},{outcome},4,1.5,0.125"

    log = read(rides("duration_s,quote,reward,status,distance,cost,cost_per_distance", row))
    assert_are_the_rides(log)
    assert (set(log.distance), set(log.cost), set(log.cost_per_distance)) == ({4}, {1.5}, {0.125})


@pytest.mark.parametrize("names", ["App,Restaurant", "feature.platform,STORE_NAME"])
def test_each_task_has_its_app_and_shop(read, names):
    log = read(f"minutes,pay,{names}\n5,9,Zip,Noodle Bar\n6,8,Dart,\n")
    assert [log.platform[0], log.platform[1]] == ["Zip", "Dart"]
    assert [log.shop[0], log.shop[1]] == ["Noodle Bar", None]


@pytest.mark.parametrize("names", ["Tolls,Total expenses", "toll_usd,toll_local"])
def test_a_cost_that_is_listed_twice_counts_once(read, names):
    log = read(rides(f"minutes,Pay,{names}", lambda r: f"9,{r.pay},{toll(r) / 2},{toll(r)}"))
    assert log.cost.tolist() == TOLLS


def test_fuel_on_each_row_is_a_cost_and_an_unreadable_cost_is_pointed_out(read):
    log = read(rides("minutes,Pay,Gas", lambda r: f"9,{r.pay},{'lots' if r.number == 0 else 1}"))
    assert (log.has_fuel, log.cost.sum()) == (True, len(RIDES) - 1)
    assert "cannot be read on line 2" in log.account.notes[-1]
