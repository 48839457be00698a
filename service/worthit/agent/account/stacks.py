"""Tasks that are done together, such as two orders in one bag."""

import math

from msgspec import Struct

from worthit.agent.account.span import AFTER, LONGEST_IN_ESTIMATES, Span
from worthit.agent.task import Report, Task
from worthit.learners.base import Place

KEPT_STACKS, KEPT_ADD_ONS = 100, 8
REMEMBERED_OFFERS = 60
FEWEST_OFFERS = 10
SHORTER_BY = math.log(1.4)
CONVINCING_T = 4.5


class Stack(Struct, array_like=True):
    """A running task with its add-ons. It holds one slot."""

    serial: int
    start: float
    end: float
    place: Place | None
    open: dict[int, float]
    """The expected time of each task that has no report yet, by serial."""
    done_until: float | None = None

    @classmethod
    def under(cls, add_on: Task) -> "Stack":
        base = add_on.base
        assert base is not None
        return cls(
            base.serial, base.at, base.at + base.time_s, base.place, {base.serial: base.time_s}
        )

    def time(self, task: Task, report: Report, ended_at: float | None) -> Span:
        """Each report accounts for the time since the last. The whole shows how long each took."""
        self.open.pop(task.serial, None)
        start, expected_s = self.done_until or self.start, self.end - self.start
        latest, report.own_s = self.start + LONGEST_IN_ESTIMATES * expected_s, 0.0
        if ended_at is None or not start <= ended_at <= latest:
            ended_at = start + (task.time_s if report.duration_s is None else report.duration_s)
        else:
            report.took_s = ended_at - start
            if expected_s and not self.open:
                report.own_s = task.time_s * (ended_at - self.start) / expected_s
        self.done_until = ended_at
        return Span(task.serial, start, ended_at, start, True, AFTER, task.ended_in(report))


class Stacks(Struct, array_like=True):
    open: list[Stack] = []
    add_ons: list[int] = []
    """The serials of the latest offers that came during a task, and could be taken all the same."""

    def of(self, serial: int) -> Stack | None:
        for stack in self.open:
            if stack.serial == serial:
                return stack
        return None

    def offered(self, add_on: Task) -> None:
        self.add_ons = [*self.add_ons[-KEPT_ADD_ONS:], add_on.serial]
        if add_on.advised:
            self.join(add_on)

    def join(self, add_on: Task) -> Stack:
        assert add_on.base is not None
        if (stack := self.of(add_on.base.serial)) is None:
            live = [
                s
                for s in self.open
                if add_on.at - s.start <= LONGEST_IN_ESTIMATES * (s.end - s.start)
            ]
            self.open = [*live[-KEPT_STACKS:], stack := Stack.under(add_on)]
        if add_on.serial not in stack.open:
            stack.open[add_on.serial], stack.place = add_on.time_s, add_on.offer.destination
            stack.end += add_on.time_s
        return stack

    def leave(self, task: Task) -> None:
        """Take out a task that was not done. A base that is left alone is a task like any other."""
        stack = self.of(task.base.serial if task.base else task.serial)
        if stack is not None:
            stack.end -= stack.open.pop(task.serial, 0.0)
            if not stack.open or (stack.done_until is None and [*stack.open] == [stack.serial]):
                self.open.remove(stack)

    def time(self, task: Task, report: Report, done: list[Span], clock_offset_s: float) -> Span:
        """When a task of a stack ran. The report is told so."""
        stack = self.of(task.serial) or self.join(task)
        before = next((span for span in done if span.serial == stack.serial), None)
        if before is not None and stack.done_until is None:
            # It was taken against advice, and its base has been reported as a task by itself.
            stack.open, stack.done_until = {task.serial: task.time_s}, before.end
        ended_at = task.changed_at if report.at is None and task.on_server_clock else report.at
        span = stack.time(task, report, ended_at and ended_at - clock_offset_s)
        if not stack.open:
            self.open.remove(stack)
        return span


class Lengths(Struct, array_like=True, gc=False):
    """The mean and variance of the logarithms of some offers' durations."""

    count: int = 0
    mean: float = 0.0
    variance: float = 0.0

    def add(self, duration_s: float) -> None:
        self.count = count = min(self.count + 1, REMEMBERED_OFFERS)
        deviation = (log := math.log(duration_s + 1)) - self.mean
        self.mean += deviation / count
        self.variance += (deviation * (log - self.mean) - self.variance) / count


def look_like_add_ons(to_the_idle: Lengths, to_the_busy: Lengths) -> bool:
    """A depot's offers do not know how busy it is. A courier's are shorter with an order aboard."""
    if min(to_the_idle.count, to_the_busy.count) < FEWEST_OFFERS:
        return False
    variance = to_the_idle.variance / to_the_idle.count + to_the_busy.variance / to_the_busy.count
    return to_the_idle.mean - to_the_busy.mean > max(
        SHORTER_BY, CONVINCING_T * abs(variance) ** 0.5
    )
