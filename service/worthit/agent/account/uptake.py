"""What became of the advice. It is believed to be followed until something shows otherwise."""

from bisect import bisect_left, bisect_right, insort
from enum import IntEnum
from operator import attrgetter

from msgspec import Struct

from worthit.agent.account.span import LONGEST_IN_ESTIMATES, QUEUED, Span
from worthit.agent.task import Task
from worthit.learners.base import Place

EARLIEST_END = 0.75
"""A task hardly ever ends before this share of its estimate."""
OPEN_ADVICE = 64
OFFERS_TO_OUTLAST_A_TASK = 100
"""For each slot. One wild estimate must not hold a slot for good."""
REMEMBERED_ADVICE = 400
PRIOR_ADVICE = 2
"""So many tasks are taken to have been done as advised, before any evidence."""
FEWEST_SURPRISES = 3
LEAST, MOST = 0.02, 8.0
QUEUEING_SHARE = 0.25
DOUBTFUL_SHARE = 0.1
"""Advice to a slot that was miscounted lapses too, so doubting too soon feeds on itself."""
LATENESS_WEIGHT = 3
"""A slot that is wrongly taken for free gets advice that lapses, and so seems to prove it."""
PUNCTUAL_SHARE = 0.002
"""Tasks that are late by less than this share of their length are no sign that any runs on."""
LAG_KEPT = 0.99
PATIENCE = 8
"""Advice may be overdue by this many estimates, over the number of reports so far."""
MOST_UNDER_WAY = 16
LONGEST_WORK_IN_TASKS = 5

END = attrgetter("end")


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
    start: float
    end: float
    """Until when it is believed to hold a slot."""
    place: Place | None = None
    fate: Fate = OPEN

    @property
    def earliest_end(self) -> float:
        return self.start + EARLIEST_END * (self.end - self.start)

    def interrupt(self, at: float) -> None:
        if self.fate is OPEN and self.start <= at < self.earliest_end:
            self.fate = INTERRUPTED


class Uptake(Struct, array_like=True):
    open: list[Advice] = []
    """Soonest end first."""
    unreported: int = 0
    given_up: int = 0
    """Of all that was ever advised to a free agent; and those of them that lapsed."""
    longest_lag: float = 0.0
    """By what share of their estimates the latest reports were overdue, at most."""
    advised: float = 0.0
    """This and the rest are of the latest few hundred."""
    done: float = 0.0
    lost: float = 0.0
    lapsed: float = 0.0
    """Taken to be lost for want of a report, which may still come."""
    repeated: float = 0.0
    """The copies of advised tasks, which would have lapsed had they not been spotted."""
    queued: float = 0.0
    chances_to_queue: float = 0.0
    """The tasks during which another was advised."""
    late_s: float = 0.0
    phantom_s: float = 0.0
    """The time past their estimates of the tasks that did run on, and of those that did not."""

    @property
    def ratio(self) -> float:
        """How many tasks are done for each one that is advised to a free agent."""
        surplus = self.queued - self.lost - self.lapsed
        if -FEWEST_SURPRISES < surplus < FEWEST_SURPRISES:
            return 1.0
        return min(max(1 + surplus / (max(self.advised, 0) + PRIOR_ADVICE), LEAST), MOST)

    @property
    def queues_trips(self) -> bool:
        return self.queued > QUEUEING_SHARE * self.chances_to_queue

    @property
    def is_doubtful(self) -> bool:
        """Whether so much advice lapses that what is open may well not be under way."""
        return self.lapsed + self.repeated >= FEWEST_SURPRISES + DOUBTFUL_SHARE * self.done

    def holding(self, at: float) -> int:
        """How many slots the open advice is expected to hold. O(log n)."""
        overdue = bisect_right(self.open, at, key=END)
        taken = self.done / (self.done + self.lapsed) if self.lapsed and self.is_doubtful else 1.0
        late_s = LATENESS_WEIGHT * self.late_s
        running_on = late_s / (late_s + self.phantom_s) if late_s else 0.0
        return round((len(self.open) - overdue) * taken + overdue * running_on)

    def under_way(self, at: float, usual_task_s: float) -> int:
        """How much of one slot's advice may be, or have come during, a task that still runs."""
        since = at - LONGEST_WORK_IN_TASKS * usual_task_s
        recent = [a.fate for a in self.open if a.start >= since and a.fate <= INTERRUPTED]
        if self.chances_to_queue:
            return len(recent)
        return min(len(recent), MOST_UNDER_WAY if INTERRUPTED in recent else 1)

    def advise(self, advice: Advice) -> None:
        insort(self.open, advice, key=END)
        if advice.fate is not DURING_WORK:
            self.unreported += 1
            self.advised += 1
        if self.advised + self.queued > REMEMBERED_ADVICE:
            for name in self.__struct_fields__[self.__struct_fields__.index("advised") :]:
                setattr(self, name, getattr(self, name) / 2)

    def offered(self, task: Task, slots: int) -> None:
        """Give up what this offer shows to be over."""
        advised = self.open
        if advised[-1].serial <= task.serial - OFFERS_TO_OUTLAST_A_TASK * slots:
            advised.pop()
        if slots == 1:
            del advised[:-OPEN_ADVICE]
            for advice in reversed(advised):
                if advice.end < task.at:
                    break
                advice.interrupt(task.at)

    def keep_oldest(self, in_use: int, at: float) -> None:
        """The app's count was right until now, so any excess is advice that was just not taken."""
        running = self.open[bisect_right(self.open, at, key=END) :]
        if len(running) > in_use:
            for advice in sorted(running, key=attrgetter("serial"))[in_use:]:
                self.open.remove(advice)
                self._lapse(bool(self.done))

    def find(self, task: Task) -> Advice | None:
        advised, serial = self.open, task.stands_for
        place = bisect_left(advised, task.at + task.time_s, key=END) if len(advised) > 1 else 0
        if place < len(advised) and advised[place].serial == serial:
            return advised[place]
        return next((advice for advice in advised if advice.serial == serial), None)

    def close(self, task: Task) -> Advice | None:
        """Take a task's advice out. If that had lapsed, it no longer counts so."""
        if (advice := self.find(task)) is not None:
            self.open.remove(advice)
        elif self.lapsed >= 1 and task.report is not None and task.replaced is None:
            self._lapse(-1)
        return advice

    def withdraw(self, task: Task) -> None:
        """Take back advice that was amended or voided, with the report that it had."""
        advice, report = self.close(task), task.report
        if advice is None or advice.fate is not DURING_WORK:
            self.advised -= 1
            self.lost -= report is not None and report.ending != "completed"
            self.unreported -= report is None

    def lose(self, task: Task, slots: int) -> None:
        """Take in that an advised task was not done."""
        advice = self.close(task)
        if advice is None or advice.fate is not DURING_WORK:
            self.unreported -= 1
            self.lost += 1
            if advice is not None and slots == 1:
                # A report may yet show that it came during another task.
                advice.end, advice.fate = advice.start, LOST
                insort(self.open, advice, key=END)

    def complete(self, task: Task, span: Span | None, heard_at: float, slots: int) -> None:
        """Take in that an advised task was done."""
        advice = self.close(task)
        self.done += 1
        if advice is None or advice.fate <= INTERRUPTED:
            self.unreported -= 1
        elif advice.fate is LOST:
            # The agent took another offer of the same set.
            self.lost -= 1
        elif span is not None and span.order is QUEUED:
            self.queued += 1
        else:
            self.advised += 1
        if slots > 1:
            ended_at = span.end if span is not None and span.is_timed else heard_at
            self._note_delay(task, advice, ended_at, heard_at)

    def pass_over(self, serial: int) -> list[int]:
        """One slot has done a later task. Returns the advice before it that has no report."""
        earlier = [a for a in self.open if a.serial < serial and a.fate <= INTERRUPTED]
        self.open = [advice for advice in self.open if advice.serial >= serial]
        self._lapse(sum(advice.fate is INTERRUPTED for advice in earlier))
        return [advice.serial for advice in earlier]

    def cover(self, span: Span, heard_at: float) -> int:
        """Advice during one slot's task was none to a free agent. Returns the last serial."""
        during = [a for a in self.open if a.serial > span.serial and a.start < span.end]
        last = max((advice.serial for advice in during), default=span.serial)
        self.chances_to_queue += bool(during)
        for advice in during:
            is_next = advice.serial == last and heard_at <= span.end and self.queues_trips
            advice.end = span.end + advice.end - advice.start if is_next else advice.start
            if advice.fate is not DURING_WORK:
                self.advised -= 1
                self.lost -= advice.fate is LOST
                self.unreported -= advice.fate is not LOST
                advice.fate = DURING_WORK
        self.open.sort(key=END)
        return last

    def sweep(self, at: float, *, is_counted: bool) -> None:
        """Give up the advice that is far more overdue than this app's reports are."""
        patience = min(3 * self.longest_lag + PATIENCE / (1 + self.done), LONGEST_IN_ESTIMATES - 1)
        overdue, kept = bisect_right(self.open, at, key=END), []
        for advice in self.open[:overdue]:
            if at <= advice.end + (patient_s := patience * (advice.end - advice.start)):
                kept.append(advice)
                continue
            # Believing a stray lapse would overbook the slots, and so bring about more lapses.
            self.phantom_s += patient_s * (self.lapsed >= FEWEST_SURPRISES - 1 or not self.done)
            self._lapse(bool(self.done) and not is_counted)
        self.open[:overdue] = kept

    def _note_delay(
        self, task: Task, advice: Advice | None, ended_at: float, heard_at: float
    ) -> None:
        if task.time_s:
            lag = (heard_at - task.at) / task.time_s - 1
            self.longest_lag = min(max(lag, LAG_KEPT * self.longest_lag), LONGEST_IN_ESTIMATES)
        late_s = max(ended_at - task.at - task.time_s, 0.0)
        self.late_s += late_s
        if advice is None:
            self.phantom_s = max(self.phantom_s - late_s, 0.0)
        else:
            unheard_s = heard_at - max(ended_at, advice.end)
            self.phantom_s += max(unheard_s, PUNCTUAL_SHARE * task.time_s)

    def _lapse(self, count: int) -> None:
        self.lapsed += count
        self.given_up += count
