"""Tells time off from a long wait, by the gaps that came before it."""

from worthit.learners.quantities import HOUR_S

# Random waits pass seven times their upper quartile less than once in 10,000.
BREAK_IN_QUARTILES = 7
SHORTEST_BREAK_IN_TASKS = 2
"""A lull of a task or two is no break, even where offers come in bursts."""
FIRST_BREAK_IN_TASKS = 12
HOURS_IN_A_DAY = 24
SHORTEST_NIGHT_H = 3
SHORTEST_NIGHT_S = SHORTEST_NIGHT_H * HOUR_S
NIGHT_IN_MEDIANS = 3
FEWEST_GAPS_FOR_A_NIGHT = 6


def hour_of_day(at: float) -> int:
    return int(at // HOUR_S) % HOURS_IN_A_DAY


def is_break(gap_s: float, duration_s: float, gaps_s: list[float]) -> bool:
    """Whether a gap is far longer than both the usual ones and the offered task."""
    # A few gaps say little about how long the next may be.
    tasks = max(SHORTEST_BREAK_IN_TASKS, FIRST_BREAK_IN_TASKS / (1 + len(gaps_s) / 2))
    if gap_s <= tasks * duration_s:
        return False
    return not gaps_s or gap_s > BREAK_IN_QUARTILES * sorted(gaps_s)[3 * (len(gaps_s) - 1) // 4]


def is_night(gap_s: float, at: float, gaps_s: list[float], hours: bytearray) -> bool:
    """Whether a long gap that ends at `at` spans hours of the day in which no offers come.

    Where tasks and waits take hours, its length alone does not give a night away.
    """
    if len(hours) < FEWEST_GAPS_FOR_A_NIGHT or gap_s > HOURS_IN_A_DAY * HOUR_S:
        return False
    if gap_s <= NIGHT_IN_MEDIANS * sorted(gaps_s)[len(gaps_s) // 2]:
        return False
    silent = 0
    for hour in range(int((at - gap_s) // HOUR_S) + 1, int(at // HOUR_S)):
        silent = 0 if hour % HOURS_IN_A_DAY in hours else silent + 1
        if silent >= SHORTEST_NIGHT_H:
            return True
    return False
