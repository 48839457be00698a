"""The solver takes any history, assumes no unit, and its table survives storage."""

import json
import math

import msgspec
import pytest
from h3.api import basic_int as h3
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from tests.learners.auto.outlook.town import HOUR, MONDAY, Town, alone, price, usual
from worthit.learners.auto.value.outlook import History, PastOffer, Table, solve

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(scope="module")
def history():
    return Town(tells_shift_end=True).history(days=12)


def test_a_short_history_gives_no_table(history):
    assert alone(History(history.offers[:40])) is None
    assert solve([], "UTC", shared=True) is None


def test_a_stored_table_prices_exactly_as_the_solved_one(history):
    table, ends = alone(history), {"shift_ends_at": MONDAY + 13 * HOUR}
    loaded = Table.decode(table.encode())

    assert price(loaded, "hub", "edge", **ends) == price(table, "hub", "edge", **ends)
    assert alone(history).encode() == table.encode()


def test_what_is_not_a_table_of_this_version_is_refused(history):
    newer = msgspec.msgpack.encode(replace(alone(history).stored, version=99))

    for data in (b"", b"\x01", newer, alone(history).encode()[:-5]):
        with pytest.raises(ValueError, match="outlook table"):
            Table.decode(data)


@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_no_unit_of_pay_is_assumed(history, factor):
    scaled = History([replace(offer, pay=factor * offer.pay) for offer in history.offers])

    expected = [factor * each for each in price(alone(history), "hub", "edge")]
    assert price(alone(scaled), "hub", "edge") == pytest.approx(expected, rel=0.01)


def test_tasks_of_a_second_are_priced_like_tasks_of_minutes():
    def faster(offer):
        at, since = (t and MONDAY + (t - MONDAY) / 1000 for t in (offer.at, offer.free_since))
        waited_s = offer.waited_s and offer.waited_s / 1000
        return replace(
            offer, at=at, free_since=since, time_s=offer.time_s / 1000, waited_s=waited_s
        )

    slow = Town().history(days=20)
    fast = History([faster(offer) for offer in slow.offers])

    expected = price(alone(slow), "hub", "edge")
    assert price(alone(fast), "hub", "edge", time_s=0.6) == pytest.approx(expected, rel=0.1)


def maybe(*values):
    return st.sampled_from([None, *values])


SECONDS = [0.0, 1e-300, 1e-3, 60.0, 900.0, 1e9]
PLACES = maybe("a", "b", h3.latlng_to_cell(90, 0, 8), h3.latlng_to_cell(0, 180, 3), 7)
STEPS = st.tuples(
    st.sampled_from([-1e4, 0.0, 600.0, 5000.0, 1e7]),
    st.sampled_from(SECONDS),
    maybe(-1e12, -1.0, 0.0, 1e-300, 5.0, 9.0, 1e12),
    maybe(0.0, 3.0, 1e12),
    maybe(*SECONDS),
    PLACES,
    PLACES,
    maybe(-60.0, 3000.0, 1e9),
    maybe(*SECONDS),
)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.lists(STEPS, min_size=1, max_size=5), min_size=1, max_size=6), st.booleans())
def test_any_history_gives_finite_prices_or_no_table(patterns, has_costs):
    histories = []
    for pattern in patterns:
        at, offers = float(MONDAY), []
        for gap_s, *task, place, to, left_s, took_s in (pattern * 90)[:90]:
            at += gap_s
            ends_at, free_at = (None if s is None else at + s for s in (left_s, took_s))
            offers.append(PastOffer(at, *task, place, to, ends_at, None, free_at is not None, to))
        histories.append(History(offers, 0.5 * has_costs))

    table = solve(histories, "Australia/Lord_Howe", shared=len(histories) > 1)

    if table is not None:
        json.dumps(table.view(), allow_nan=False)
        for past in histories[0].offers[:5]:
            priced = price(
                table,
                past.place,
                past.destination,
                at=past.at,
                time_s=past.time_s,
                shift_ends_at=past.shift_ends_at,
            )
            assert all(map(math.isfinite, priced))
            assert min(usual(table, past.at)) > 0
