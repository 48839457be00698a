"""Tells time off from a long wait, by the gaps that came before it."""

from msgspec import Struct

from worthit.learners.quantities import HOUR_S

RECENT_GAPS = 32
BURST_IN_TASKS = 0.25
# Random waits pass seven times their upper quartile less than once in 10,000.
BREAK_IN_QUARTILES = 7
SHORTEST_BREAK_IN_TASKS = 2
"""A lull of a task or two is no break, even where offers come in bursts."""
FIRST_BREAK_IN_TASKS = 12
HOURS_IN_A_DAY = 24
SHORTEST_NIGHT_H = 3
NIGHT_IN_MEDIANS = 3
FEWEST_GAPS_FOR_A_NIGHT = 6


class Breaks(Struct, array_like=True):
    gaps_s: list[float] = []
    """The latest gaps, breaks too: if long gaps become the rule, they stop being breaks."""
    hours: bytearray = bytearray()
    """The hour of the day, in UTC, at which each of them ended."""
    noted_at: float | None = None

    def is_break(self, gap_s: float, at: float, duration_s: float) -> bool:
        """Whether a gap that ends at `at` is far longer than usual, and than the offered task."""
        gaps_s = self.gaps_s
        # A few gaps say little about how long the next may be.
        if (
            gap_s > SHORTEST_BREAK_IN_TASKS * duration_s
            and gap_s > FIRST_BREAK_IN_TASKS * duration_s / (1 + len(gaps_s) / 2)
            and (
                not gaps_s
                or gap_s > BREAK_IN_QUARTILES * sorted(gaps_s)[3 * (len(gaps_s) - 1) // 4]
            )
        ):
            return True
        return gap_s > SHORTEST_NIGHT_H * HOUR_S and self._is_night(gap_s, at)

    def note(self, gap_s: float, at: float, task_s: float) -> None:
        # A burst of offers counts once, or the lulls between bursts would look like breaks.
        if gap_s > 0 and (
            self.noted_at is None or abs(at - self.noted_at) > BURST_IN_TASKS * task_s
        ):
            self.noted_at = at
            self.gaps_s.append(gap_s)
            self.hours.append(int(at // HOUR_S) % HOURS_IN_A_DAY)
            del self.gaps_s[:-RECENT_GAPS], self.hours[:-RECENT_GAPS]

    def _is_night(self, gap_s: float, at: float) -> bool:
        """Where tasks and waits take hours, only the hours that it spans give a night away."""
        if len(self.hours) < FEWEST_GAPS_FOR_A_NIGHT or gap_s > HOURS_IN_A_DAY * HOUR_S:
            return False
        if gap_s <= NIGHT_IN_MEDIANS * sorted(self.gaps_s)[len(self.gaps_s) // 2]:
            return False
        silent = 0
        for hour in range(int((at - gap_s) // HOUR_S) + 1, int(at // HOUR_S)):
            silent = 0 if hour % HOURS_IN_A_DAY in self.hours else silent + 1
            if silent >= SHORTEST_NIGHT_H:
                return True
        return False
