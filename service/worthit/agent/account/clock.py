"""How far the clock of the reports is from the clock of the offers.

A task ends before the next offer is sent, and now and then just before. So the most by which
reports overshoot their next offers is the difference between the clocks. Tasks that simply run
late never overshoot, which is how the two are told apart.
"""

from statistics import median

from msgspec import Struct

RECENT_REPORTS = 12
RECENT_OVERSHOOTS = 24
REPORTS_TO_FIND_IT_AHEAD = 4
REPORTS_TO_FIND_IT_BEHIND = 8
UNLIKELY_GAP_IN_WAITS = 36
"""The shortest of n random waits is about 1/n of the usual one, and hardly ever 36/n."""
SMALLEST_OFFSET_IN_TASKS = 0.1
FAULT = 4
"""What a time that cannot be true adds to `faults`. Each sound report takes 1 off."""


class Clock(Struct, array_like=True):
    offset_s: float = 0.0
    """Positive if the reports' clock is ahead, and 0 unless the evidence is clear."""
    faults: int = 0
    latest: tuple[float, float, float] | None = None
    """Of the report that waits for its next offer: its time, lateness and expected length."""
    lateness_s: list[float] = []
    overshoots_s: list[float] = []

    @property
    def looks_wrong(self) -> bool:
        return self.faults > FAULT or (self.offset_s != 0 and len(self.overshoots_s) > 1)

    def corrected(self, at: float, expected_at: float) -> float:
        """A report's time on the offers' clock. One that fits better as it is stays so."""
        moved = at - self.offset_s
        return moved if abs(moved - expected_at) < abs(at - expected_at) else at

    def reported(self, at: float, offered_at: float, length_s: float) -> None:
        lateness_s, margin_s = at - offered_at - length_s, SMALLEST_OFFSET_IN_TASKS * length_s
        if self.lateness_s or not -margin_s <= lateness_s <= margin_s:
            self.latest = at, lateness_s, length_s
        if at < offered_at - margin_s:
            if not self.faults and not self.offset_s:
                self.lateness_s, self.overshoots_s = [], []
            self.faults = min(self.faults + FAULT, 3 * FAULT)
        elif self.faults:
            self.faults -= 1

    def offered(self, at: float) -> None:
        if self.latest is None:
            return
        (ended_at, lateness_s, length_s), self.latest = self.latest, None
        self.lateness_s.append(lateness_s)
        self.overshoots_s.append(ended_at - at)
        del self.lateness_s[:-RECENT_REPORTS], self.overshoots_s[:-RECENT_OVERSHOOTS]
        # Without an offset, only a report that overshoots or is early can begin to show one.
        if not self.offset_s and ended_at <= at:
            is_early = lateness_s < -SMALLEST_OFFSET_IN_TASKS * length_s
            if not is_early or max(self.overshoots_s) >= lateness_s / 2:
                return
        self.offset_s = self._offset_s(length_s)

    def _offset_s(self, length_s: float) -> float:
        overshoots_s, late_s = sorted(self.overshoots_s), median(self.lateness_s)
        reports = len(overshoots_s)
        # The largest is left out once that can be afforded: it may be one wild time.
        most_s = overshoots_s[-1 if reports < REPORTS_TO_FIND_IT_AHEAD else -2]
        usual_wait_s = most_s - overshoots_s[(reports - 1) // 2]
        # Even the shortest wait took some time. Within that margin, believe the estimates.
        offset_s = min(max(late_s, most_s), most_s + usual_wait_s / 2)
        unexplained_s = abs(late_s - offset_s)
        if abs(offset_s) < SMALLEST_OFFSET_IN_TASKS * length_s or unexplained_s >= abs(late_s):
            return 0.0
        if most_s > 0:
            is_clear = most_s > length_s or (
                reports >= REPORTS_TO_FIND_IT_AHEAD and most_s > usual_wait_s
            )
        else:
            # Tasks that end early leave short waits now and then. A slow clock never does.
            # Once found, it takes less evidence to go on believing in it.
            unlikely = UNLIKELY_GAP_IN_WAITS / (3 if self.offset_s < 0 else 1)
            is_clear = self.faults > 0 or (
                reports >= REPORTS_TO_FIND_IT_BEHIND
                and unexplained_s < -late_s / 4
                and -overshoots_s[-1] * reports > unlikely * usual_wait_s
                and sum(lateness_s >= 0 for lateness_s in self.lateness_s) <= 1
            )
        return offset_s if is_clear else 0.0
