"""How many of an agent's slots are in use, when the app does not say."""

from bisect import bisect_left, bisect_right, insort

from msgspec import Struct

from worthit.agent.account.span import LONGEST_IN_ESTIMATES
from worthit.agent.task import Task

REMEMBERED_TASKS = 300
FEWEST_LAPSES = 3
DOUBTFUL_SHARE = 0.02
PUNCTUAL_SHARE = 0.002
"""Tasks that are late by less than this share of their length are no sign that any runs on."""

Ends = list[tuple[float, int]]
"""Times with their tasks' serials, soonest first."""


class Slots(Struct, array_like=True):
    """An advised task holds a slot until its report, or else for as long as it was expected to.

    Past that time it is either running late or was never begun. Which of the two is usual for this
    agent is learned from whether such tasks get a report in the end. So is the share of advice
    that is followed at all. A search is O(log n).
    """

    expected: Ends = []
    latest: Ends = []
    """When each unreported task is given up."""
    late_s: float = 0.0
    """The time past their estimates of the tasks that did run on, and of those that did not."""
    phantom_s: float = 0.0
    done: float = 0.0
    lapsed: float = 0.0
    """The advised tasks that proved to be done, and those that were given up with no such proof."""
    repeated: float = 0.0
    """The copies of advised tasks, which would have lapsed had they not been spotted."""

    @property
    def is_doubtful(self) -> bool:
        """Whether the app reports, yet leaves out so much advice that some was likely not taken."""
        unreported = self.lapsed + self.repeated
        return self.done > 0 and unreported >= FEWEST_LAPSES + DOUBTFUL_SHARE * self.done

    @property
    def taken_share(self) -> float:
        """Of the advice that is not reported as skipped."""
        return self.done / (self.done + self.lapsed) if self.is_doubtful else 1.0

    def free(self, slots: int, at: float) -> int:
        """A doubtful count may make a slot dear, but turns no offer away."""
        return max(slots - self.in_use(at), 1 if self.is_doubtful else 0)

    def in_use(self, at: float) -> int:
        on_time = _count_after(self.expected, at)
        overdue = max(_count_after(self.latest, at) - on_time, 0)
        running_on = self.late_s / (self.late_s + self.phantom_s) if self.late_s else 0.0
        return round(on_time * self.taken_share + overdue * running_on)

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
            # Believing a stray lapse would overbook the slots, and so bring about more lapses.
            if self.lapsed >= FEWEST_LAPSES - 1:
                self.phantom_s += given_up * (LONGEST_IN_ESTIMATES - 1) * task.offer.duration_s
            del latest[:given_up]
            if task.slots_given:
                self.done += given_up
            else:
                self.lapsed += given_up
        if task.slots_given:
            self._keep_oldest(slots - (task.offer.free_slots or 0))

    def occupy(self, task: Task) -> None:
        expected, latest = _entries(task)
        insort(self.expected, expected)
        insort(self.latest, latest)

    def release(self, task: Task) -> bool:
        """Returns whether the task was still held."""
        expected, latest = _entries(task)
        if task.stands_for != task.serial and not task.in_set:
            # A repeat's slot is held by its first copy, whose times it does not know.
            expected = _entry_of(self.expected, task.stands_for) or expected
            latest = _entry_of(self.latest, task.stands_for) or latest
        was_expected = _remove(self.expected, expected)
        return _remove(self.latest, latest) or was_expected

    def ended(self, task: Task, at: float, heard_at: float, *, was_done: bool) -> None:
        self.done += was_done
        if self.done + self.lapsed > REMEMBERED_TASKS:
            self.done, self.lapsed, self.repeated = (
                self.done / 2,
                self.lapsed / 2,
                self.repeated / 2,
            )
        if not self.release(task):
            if task.stands_for != task.serial:
                self.repeated = max(self.repeated - task.verdict.accept, 0.0)
            else:
                self.lapsed = max(self.lapsed - task.verdict.accept, 0.0)
            return
        due_at = task.at + task.offer.duration_s
        late_s = max(at - due_at, 0.0) if was_done else 0.0
        self.late_s += late_s
        unheard_s = max(at, heard_at) - due_at - late_s
        self.phantom_s += max(unheard_s, PUNCTUAL_SHARE * task.offer.duration_s)
        if self.late_s + self.phantom_s > REMEMBERED_TASKS * task.offer.duration_s > 0:
            self.late_s /= 2
            self.phantom_s /= 2

    def hold(self, serial: int, until: float) -> None:
        """For a task that is known to be under way, and to need no more report."""
        insort(self.expected, (until, serial))

    def _keep_oldest(self, in_use: int) -> None:
        """The app's count was right until now, so any excess is advice that was just not taken."""
        if len(self.expected) > in_use:
            untaken = set(sorted(serial for _, serial in self.expected)[in_use:])
            self.expected = [entry for entry in self.expected if entry[1] not in untaken]
            self.latest = [entry for entry in self.latest if entry[1] not in untaken]
            self.lapsed += len(untaken)


def _entries(task: Task) -> tuple[tuple[float, int], tuple[float, int]]:
    length_s = task.offer.duration_s
    latest = task.at + LONGEST_IN_ESTIMATES * length_s
    return (task.at + length_s, task.serial), (latest, task.serial)


def _entry_of(ends: Ends, serial: int) -> tuple[float, int] | None:
    return next((entry for entry in ends if entry[1] == serial), None)


def _count_after(ends: Ends, at: float) -> int:
    return len(ends) - bisect_right(ends, (at, float("inf")))


def _remove(ends: Ends, entry: tuple[float, int]) -> bool:
    place = bisect_left(ends, entry)
    is_there = place < len(ends) and ends[place] == entry
    if is_there:
        del ends[place]
    return is_there
