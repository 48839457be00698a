"""Work that is booked ahead: the diary is right, and a price for each hour beats one for all."""

import numpy as np
import pytest

from worthit_tools.diary import Diary
from worthit_tools.errors import UserError
from worthit_tools.simulator.apps.experiment import compare
from worthit_tools.simulator.apps.variation import load_app


@pytest.mark.parametrize("slots", [1, 3])
def test_the_diary_takes_what_a_count_by_the_hour_would(slots):
    chance = np.random.default_rng(slots)
    starts, hours = chance.integers(0, 100, 200), chance.integers(1, 9, 200)
    wanted, held, expected = chance.random(200) < 0.7, np.zeros(110), []
    for start, length, wants in zip(starts, hours, wanted, strict=True):
        expected.append(wants and all(held[start : start + length] < slots))
        held[start : start + length] += expected[-1]

    assert Diary(3600.0 * starts, 3600.0 * hours, slots).fill(wanted).tolist() == expected


@pytest.mark.parametrize(("name", "hours"), [("weekend_depot", 500), ("hotel", 4000)])
def test_an_agents_own_calendar_has_room_exactly_when_the_diary_has(name, hours):
    found = compare(load_app(name, horizon_h=hours, slots=2), ["accept_all"], range(1))

    assert found.policies["accept_all"] == found.take_everything
    assert not found.warnings["accept_all"]


def test_auto_gains_more_on_the_best_threshold_where_demand_peaks_at_weekends():
    def gain(name):
        found = compare(load_app(name, horizon_h=1344), ["auto"], range(3))
        return found.policies["auto"].sum() / found.best_rule.sum() - 1

    even, peaked = gain("booked_depot"), gain("weekend_depot")
    assert even > 0
    assert peaked > even + 0.02


def test_a_habit_of_work_that_starts_at_once_is_refused():
    with pytest.raises(UserError, match="bookings take no habits"):
        load_app("hotel", habits=["copies"])
