import pytest

from tests.tools.logs.samples import RIDES, assert_are_the_rides, rides
from worthit_tools.logs.hints import Unit


@pytest.mark.parametrize(
    "names",
    [
        "Base Fare,Metered Fare",
        "Flag Drop,Trip Cost",
        "Grundpreis,Fahrpreis",
        "Fare,Amount charged",
    ],
)
def test_a_flat_part_of_the_fare_is_not_the_pay(read, names):
    assert_are_the_rides(read(rides(f"minutes,{names}", lambda r: f"{r.minutes},2.5,{r.pay}")))


def test_a_lone_part_is_refused(refusal):
    text = rides("minutes,base_fare,meter_reading", lambda r: f"{r.minutes},2.5,{r.pay}")
    assert "only a part" in refusal(text)


@pytest.mark.parametrize("names", ["Base Pay,Customer Tip,Total Pay", "fare,gratuity,payout"])
def test_a_tip_that_is_already_in_is_never_suggested(read, names):
    log = read(
        rides(f"minutes,{names}", lambda r: f"{r.minutes},{r.pay - r.tip:.2f},{r.tip},{r.pay}")
    )
    assert_are_the_rides(log)
    assert "--reward" not in " ".join(log.account.notes)


def test_a_tip_that_is_added_twice_is_pointed_out(read):
    text = rides(
        "minutes,fare,tip,pay", lambda r: f"{r.minutes},{r.pay - r.tip:.2f},{r.tip},{r.pay}"
    )
    assert "counts twice" in read(text, reward="pay+tip").account.notes[0]


@pytest.mark.parametrize("filled_every", [2, 4, 100])
def test_the_pay_column_that_is_filled_wins(read, filled_every):
    def row(ride):
        return f"{ride.minutes},{ride.pay if ride.number % filled_every == 1 else ''},{ride.pay}"

    assert_are_the_rides(read(rides("minutes,driver_pay,total_fare", row)))


def test_a_pay_column_with_nothing_in_it_is_named(read, refusal):
    assert '"Pay" is empty' in refusal(rides("minutes,Pay,Tip", lambda r: f"{r.minutes},,{r.tip}"))
    zeros = read(rides("minutes,Billable Amount", lambda r: f"{r.minutes},0.00"))
    assert "zero or empty on every row" in zeros.account.notes[0]


def test_a_nightly_price_is_named_with_a_flag(read, refusal):
    text = rides("weekend_nights,week_nights,adr", lambda r: f"1,{r.minutes},80")
    assert "--reward adr --reward-per d" in refusal(text)
    log = read(text, duration="weekend_nights+week_nights", reward_per=Unit.DAYS)
    assert log.reward.tolist() == [80 * (1 + ride.minutes) for ride in RIDES]


def test_a_price_that_does_not_grow_with_the_nights_is_doubted(read):
    log = read(rides("nights,price", lambda r: f"{r.minutes},{100 + r.number}"))
    assert "--reward-per d" in log.account.notes[0]
