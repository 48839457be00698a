"""What became of the advice: how many tasks are done for each one advised to a free agent."""

from enum import IntEnum

from msgspec import Struct

from worthit.agent.account.span import QUEUED, Span
from worthit.agent.account.waits import EARLIEST_END
from worthit.agent.task import Ending, Task

OPEN_ADVICE = 64
REMEMBERED_ADVICE = 400
PRIOR_ADVICE = 2
"""So many tasks are taken to have been done as advised, before any evidence."""
FEWEST_SURPRISES = 3
LEAST, MOST = 0.02, 8.0
QUEUEING_SHARE = 0.25
MOST_UNDER_WAY = 16
LONGEST_WORK_IN_TASKS = 5


class Fate(IntEnum):
    """What is known so far of a task that was advised."""

    OPEN = 0
    INTERRUPTED = 1
    """Another offer came long before it could have ended."""
    LOST = 2
    """Reported as skipped or cancelled."""
    DURING_WORK = 3


OPEN, INTERRUPTED, LOST, DURING_WORK = Fate


class Advice(Struct, array_like=True, gc=False):
    serial: int
    at: float
    earliest_end: float
    fate: Fate = OPEN


class Uptake(Struct, array_like=True):
    """Advice is believed to be followed until a report shows otherwise."""

    advised: float = 0.0
    lost: float = 0.0
    queued: float = 0.0
    chances_to_queue: float = 0.0
    """The tasks during which another was advised."""
    unreported: int = 0
    """Of all that was ever advised to a free agent."""
    open: list[Advice] = []
    """The advice since the latest task that was done."""
    lapsed: list[int] = []
    """The serials lately counted as lost for want of a report, which may still come."""

    @property
    def ratio(self) -> float:
        surplus = self.queued - self.lost
        if -FEWEST_SURPRISES < surplus < FEWEST_SURPRISES:
            return 1.0
        return min(max(1 + surplus / (max(self.advised, 0) + PRIOR_ADVICE), LEAST), MOST)

    @property
    def queues_trips(self) -> bool:
        return self.queued > QUEUEING_SHARE * self.chances_to_queue

    def offered(self, task: Task) -> None:
        latest = self.open[-1]
        if latest.fate is OPEN and task.at < latest.earliest_end:
            latest.fate = INTERRUPTED

    def advise(self, task: Task, at_work: bool) -> None:
        # With waits given and no `at`, the calls may come in a batch, so their times mean nothing.
        untimed = task.wait_given and task.on_server_clock
        length_s = 0.0 if untimed else EARLIEST_END * task.offer.duration_s
        fate = DURING_WORK if at_work else OPEN
        self.open.append(Advice(task.serial, task.at, task.at + length_s, fate))
        if len(self.open) > OPEN_ADVICE:
            del self.open[0]
        if not at_work:
            self.count_advice()

    def count_advice(self) -> None:
        self.unreported += 1
        self.advised += 1
        if self.advised + self.queued > REMEMBERED_ADVICE:
            self.advised /= 2
            self.lost /= 2
            self.queued /= 2
            self.chances_to_queue /= 2

    def withdraw(self, serial: int, ending: Ending | None) -> None:
        """Take back advice that was amended or voided."""
        advice = self._close(serial)
        if advice is None or advice.fate is not DURING_WORK:
            self.advised -= 1
            self.lost -= ending not in (None, "completed")
            self.unreported -= ending is None

    def lose(self, serial: int) -> bool:
        """Take in that an advised task was not done. Returns whether it could have been."""
        advice = self._find(serial)
        if advice is not None and advice.fate is DURING_WORK:
            return False
        if advice is None:
            self._close(serial)
        else:
            advice.fate = LOST
        self.unreported -= 1
        self.lost += 1
        return True

    def complete(self, serial: int, span: Span | None) -> None:
        """Take in that an advised task was done."""
        advice = self._close(serial)
        if advice is None or advice.fate <= INTERRUPTED:
            self.unreported -= 1
        elif advice.fate is LOST:
            # The agent took another offer of the same set.
            self.lost -= 1
        elif span is not None and span.order is QUEUED:
            self.queued += 1
        else:
            self.advised += 1

    def pass_over(self, serial: int) -> list[int]:
        """A later task is done. Returns the advice before it that is still without a report."""
        earlier = [advice for advice in self.open if advice.serial < serial]
        self.open = [advice for advice in self.open if advice.serial >= serial]
        lapsed = [advice.serial for advice in earlier if advice.fate is INTERRUPTED]
        self.lost += len(lapsed)
        self.lapsed = (self.lapsed + lapsed)[-OPEN_ADVICE:]
        return [advice.serial for advice in earlier if advice.fate <= INTERRUPTED]

    def cover(self, serial: int, until: float) -> int:
        """What was advised during this task was no advice to a free agent. Returns the last."""
        last = serial
        for advice in self.open:
            if advice.serial > serial and advice.at < until:
                last = advice.serial
                if advice.fate is not DURING_WORK:
                    self.advised -= 1
                    self.lost -= advice.fate is LOST
                    self.unreported -= advice.fate is not LOST
                    advice.fate = DURING_WORK
        self.chances_to_queue += last > serial
        return last

    def hears_offers_at_work(self, serial: int) -> bool:
        """Whether the app is known to send offers during a task, this one or others."""
        advice = self._find(serial)
        return bool(self.chances_to_queue) or (advice is not None and advice.fate is not OPEN)

    def under_way(self, at: float, usual_task_s: float) -> int:
        """How much of the unreported advice may be, or have come during, a task that still runs."""
        if not self.open:
            return 0
        since = at - LONGEST_WORK_IN_TASKS * usual_task_s
        recent = [a.fate for a in self.open if a.at >= since and a.fate <= INTERRUPTED]
        if self.chances_to_queue:
            return len(recent)
        return min(len(recent), MOST_UNDER_WAY if INTERRUPTED in recent else 1)

    def _find(self, serial: int) -> Advice | None:
        for advice in reversed(self.open):
            if advice.serial == serial:
                return advice
        return None

    def _close(self, serial: int) -> Advice | None:
        if self.open and self.open[-1].serial == serial:
            return self.open.pop()
        if (advice := self._find(serial)) is not None:
            self.open.remove(advice)
        elif serial in self.lapsed:
            self.lapsed.remove(serial)
            self.lost -= 1
        return advice
