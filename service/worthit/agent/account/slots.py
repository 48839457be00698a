"""How many of an agent's slots are in use, when the app does not say."""

from bisect import bisect_left, bisect_right, insort

from msgspec import Struct

from worthit.agent.account.span import LONGEST_IN_ESTIMATES
from worthit.agent.task import Task

REMEMBERED_TASKS = 500

Ends = list[tuple[float, int]]
"""Times with their tasks' serials, soonest first."""


class Slots(Struct, array_like=True):
    """An advised task holds a slot until its report, or else for as long as it was expected to.

    Past that time it is either running late or was never begun. Which of the two is usual for this
    agent is learned from whether such tasks get a report in the end. A search is O(log n).
    """

    expected: Ends = []
    latest: Ends = []
    """When each unreported task is given up."""
    late_s: float = 0.0
    """The time past their estimates of the tasks that did run on, and of those that did not."""
    phantom_s: float = 0.0

    def in_use(self, at: float) -> int:
        on_time = _count_after(self.expected, at)
        if not self.late_s:
            return on_time
        overdue = max(_count_after(self.latest, at) - on_time, 0)
        return on_time + round(overdue * self.late_s / (self.late_s + self.phantom_s))

    def holds(self, task: Task, at: float) -> bool:
        expected, _ = _entries(task)
        return expected[0] > at and expected in self.expected

    def expected_ends(self) -> dict[int, float]:
        return {serial: end for end, serial in self.expected}

    def advance(self, task: Task, slots: int) -> None:
        """Forget what has ended by the time of this offer, or by the app's own count."""
        at, expected, latest = task.at, self.expected, self.latest
        del expected[: len(expected) - _count_after(expected, at)]
        if given_up := len(latest) - _count_after(latest, at):
            self.phantom_s += given_up * (LONGEST_IN_ESTIMATES - 1) * task.offer.duration_s
            del latest[:given_up]
        in_use = slots - (task.offer.free_slots or 0)
        if len(expected) > in_use:
            ended = {serial for _, serial in expected[: len(expected) - in_use]}
            del expected[: len(ended)]
            self.latest = [entry for entry in latest if entry[1] not in ended]

    def occupy(self, task: Task) -> None:
        expected, latest = _entries(task)
        insort(self.expected, expected)
        insort(self.latest, latest)

    def release(self, task: Task) -> bool:
        """Returns whether the task was still held."""
        expected, latest = _entries(task)
        was_expected = _remove(self.expected, expected)
        return _remove(self.latest, latest) or was_expected

    def ended(self, task: Task, at: float, *, was_done: bool) -> None:
        if not self.release(task):
            return
        overdue_s = max(at - task.at - task.offer.duration_s, 0.0)
        if was_done:
            self.late_s += overdue_s
        else:
            self.phantom_s += overdue_s
        if self.late_s + self.phantom_s > REMEMBERED_TASKS * task.offer.duration_s > 0:
            self.late_s /= 2
            self.phantom_s /= 2

    def hold(self, serial: int, until: float) -> None:
        """For a task that is known to be under way, and to need no more report."""
        insort(self.expected, (until, serial))


def _entries(task: Task) -> tuple[tuple[float, int], tuple[float, int]]:
    length_s = task.offer.duration_s
    latest = task.at + LONGEST_IN_ESTIMATES * length_s
    return (task.at + length_s, task.serial), (latest, task.serial)


def _count_after(ends: Ends, at: float) -> int:
    return len(ends) - bisect_right(ends, (at, float("inf")))


def _remove(ends: Ends, entry: tuple[float, int]) -> bool:
    place = bisect_left(ends, entry)
    is_there = place < len(ends) and ends[place] == entry
    if is_there:
        del ends[place]
    return is_there
