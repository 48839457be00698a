"""Drift, as one agent measures it."""

import pytest

from worthit.agent.level import LEARNING_OFFERS, LONG_RUN_OFFERS, RECENT_OFFERS, Level


def level_after(*stretches):
    level = Level()
    for threshold, offers in stretches:
        for _ in range(offers):
            level.observe(threshold)
    return level


def test_there_is_no_drift_while_an_agent_is_new():
    assert level_after((1, 100), (30, LEARNING_OFFERS - 100)).drift_ratio is None


def test_early_learning_leaves_no_trace_in_later_drift():
    level = level_after((1, 100), (30, LEARNING_OFFERS))
    assert level.drift_ratio == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("factor", [0.5, 2])
def test_a_shift_passes_the_alerts_bounds_within_two_recent_spans(factor):
    level = level_after((30, 600), (30 * factor, 2 * RECENT_OFFERS))
    assert not 0.8 <= level.drift_ratio <= 1.25
    assert (level.drift_ratio > 1) == (factor > 1)


def test_a_lasting_shift_becomes_the_new_level():
    level = level_after((30, 2000), (15, 4 * LONG_RUN_OFFERS))
    assert level.drift_ratio == pytest.approx(1, abs=0.03)


def test_a_threshold_that_stays_at_zero_has_no_ratio():
    assert level_after((0, 1000)).drift_ratio is None


def test_an_hour_of_the_day_is_judged_only_from_the_second_time():
    level, ratios = Level(), []
    for hour in (6, 7, 8, 9, 24 + 8, 24 + 9, 24 + 10):
        for _ in range(LEARNING_OFFERS):
            level.observe(30, at=3600.0 * hour)
        ratios.append(level.drift_ratio)
    assert ratios == [None, 1, None, None, 1, 1, None]
