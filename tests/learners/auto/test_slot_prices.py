"""The prices of several slots, held against plain models of the same market."""

import doctest
import heapq
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import msgpack

from worthit.learners.auto.value import slots as slots_module
from worthit.learners.auto.value.slots import SlotPrices

COUNTS = np.array([5.0, 1, 3, 2, 4, 2])
PAYS = COUNTS * [0.4, 3.0, 1.0, 1.7, 0.7, -0.2]
MANY = 1e15


def cost(prices, free_slots, time_s):
    return prices.price(free_slots, time_s) * time_s


def solved(slots, load, offers=MANY):
    """Every task takes one second."""
    return SlotPrices.solve(COUNTS, PAYS, COUNTS, 1 / (load * slots), slots, offers)


def prices_by_value_iteration(slots, load):
    rate, busy = load * slots, np.arange(slots + 1)
    values = np.zeros(slots + 1)
    while True:
        prices = -np.diff(values)
        surplus = np.maximum(PAYS - np.outer(prices, COUNTS), 0).sum(axis=1) / COUNTS.sum()
        gain = rate * np.append(surplus, 0) + busy * np.append(0, prices)
        if np.ptp(gain) < 1e-9:
            return prices
        values += gain / (rate + 2 * slots)


def test_the_example_holds():
    assert doctest.testmod(slots_module) == (0, 3)


def test_one_slot_costs_the_plain_threshold_at_any_length_and_from_the_first_offer():
    counts, pays, times_s = np.ones(4), np.array([9.0, 2, 5, 1]), np.array([600.0, 900, 400, 0])
    prices = SlotPrices.solve(counts, pays, times_s, 300.0, slots=1, offers=4)
    threshold = (9 + 5 + 1) / (4 * 300 + 600 + 400)
    for time_s in (0, 1, 500, 1e6):
        assert cost(prices, 1, time_s) == pytest.approx(threshold * time_s)


@pytest.mark.parametrize(
    ("slots", "load", "tolerance"), [(2, 2, 1e-6), (5, 0.5, 1e-6), (20, 4, 1e-6), (150, 1.5, 5e-3)]
)
def test_a_usual_task_costs_what_value_iteration_says(slots, load, tolerance):
    prices = solved(slots, load)
    costs = [cost(prices, slots - busy, 1.0) for busy in range(slots)]
    assert costs == pytest.approx(prices_by_value_iteration(slots, load), abs=tolerance)


def test_a_very_long_task_costs_what_the_agent_would_lose_with_one_slot_fewer():
    def earnings(slots):
        return slots * cost(solved(slots, 40 / slots), 1, 1.0)

    for free_slots in (1, 20):
        per_s = cost(solved(20, 2), free_slots, 1e6) / 1e6
        assert per_s == pytest.approx(earnings(20) - earnings(19), rel=0.01)


def test_pricing_by_length_earns_more_than_the_price_of_the_moment():
    draw, slots, count = np.random.default_rng(0), 20, 20_000
    times_s = draw.lognormal(-0.72, 1.2, count)
    pays = times_s * draw.lognormal(0, 0.4, count)
    arrivals_s = draw.exponential(1 / 30, count).cumsum()
    prices = SlotPrices.solve(np.ones(count), pays, times_s, 1 / 30, slots, count)

    def earnings(cost):
        ends_s, earned = [], 0.0
        for now, pay, time_s in np.column_stack([arrivals_s, pays, times_s]).tolist():
            while ends_s and ends_s[0] <= now:
                heapq.heappop(ends_s)
            if len(ends_s) < slots and pay >= cost(slots - len(ends_s), time_s):
                heapq.heappush(ends_s, now + time_s)
                earned += pay
        return earned

    of_the_moment = earnings(lambda free, time_s: prices.per_s[free - 1] * time_s)
    assert earnings(lambda *task: cost(prices, *task)) > 1.004 * of_the_moment


def test_a_short_record_holds_fewer_slots_back():
    assert cost(solved(20, 1.5, offers=10), 10, 1.0) < 0.1 * cost(solved(20, 1.5), 10, 1.0)


def test_time_is_free_until_a_wait_and_a_paying_offer_are_known():
    assert cost(SlotPrices(), 3, 60.0) == 0
    assert cost(SlotPrices.solve(COUNTS, PAYS, COUNTS, math.inf, 100, 1), 3, 60.0) == 0
    assert cost(SlotPrices.solve(COUNTS, -abs(PAYS), COUNTS, 1.0, 100, 50), 3, 60.0) == 0


sizes = st.sampled_from([0.0, 1e-9, 1.0, 1e12]) | st.floats(1e-3, 1e6)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    st.lists(st.tuples(st.sampled_from([0.0, 1e-6, 1, 500]), sizes, sizes), max_size=8),
    sizes,
    st.sampled_from([1, 2, 64, 65, 1000]),
    sizes,
)
def test_any_market_gives_small_storable_prices_that_rise_as_slots_fill(
    bins, wait_s, slots, time_s
):
    counts, pays, times_s = np.reshape(bins, (-1, 3)).T
    prices = SlotPrices.solve(counts, counts * pays, counts * times_s, wait_s, slots, 100)
    stored = msgpack.encode(prices)
    assert len(stored) < 700
    assert msgpack.decode(stored, type=SlotPrices) == prices
    costs = np.array([cost(prices, free, time_s) for free in range(slots + 1, -1, -1)])
    assert np.isfinite(costs).all()
    assert costs[0] >= 0
    assert (np.diff(prices.per_s) <= 1e-6 * prices.per_s[0]).all()
