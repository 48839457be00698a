"""Every row's values, and which of the rows are tasks. Each of the others has its reason."""

import numpy as np

from worthit.learners.quantities import LARGEST, LONGEST_S
from worthit_tools.errors import UserError
from worthit_tools.logs.checks.wild import wild_rows
from worthit_tools.logs.columns.layout import Layout
from worthit_tools.logs.columns.verdicts import any_of
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.log import Account, cite_lines
from worthit_tools.logs.parse.values.numbers import Marks, is_currency, read_numbers
from worthit_tools.logs.table import Column, Mask, bare_name, mostly
from worthit_tools.logs.tasks.activities import find_activities, find_unlabelled_waiting
from worthit_tools.logs.tasks.approach import read_approach
from worthit_tools.logs.tasks.bookings import settle_times
from worthit_tools.logs.tasks.lengths import read_estimates, read_lengths
from worthit_tools.logs.tasks.pay import check_one_currency, read_pay
from worthit_tools.logs.tasks.places import read_places
from worthit_tools.logs.tasks.sequence import Sequence
from worthit_tools.logs.tasks.timeline import Timeline
from worthit_tools.play import Floats


class Rows:
    """Arrays are in the file's order. `kept` marks the tasks."""

    def __init__(
        self, layout: Layout, timeline: Timeline, marks: Marks, hints: Hints, account: Account
    ) -> None:
        self.layout, self.timeline, self.marks = layout, timeline, marks
        self.hints, self.account = hints, account
        self.lines = layout.table.lines
        self.kept = np.ones(len(self.lines), dtype=bool)
        self.at = timeline.at
        self.starts_at: Floats | None = None
        if timeline.booking:
            self.at, self.starts_at = settle_times(*timeline.booking, self.lines, account)
        self.has_times = timeline.at is not None and timeline.has_clock
        self.began_earlier_s = np.zeros(len(self.lines))

        lengths = read_lengths(layout, timeline, marks, hints, account)
        self.duration_s, self._no_duration = lengths.seconds, lengths.blank
        self.online = lengths.online
        self.pay = read_pay(layout, self.duration_s, marks, hints, account)
        self.reward = self.pay.amounts
        self.quote = read_numbers(layout.quote, marks, is_currency).values if layout.quote else None
        column = layout.expected_duration
        self.expected_s = read_estimates(column, self.duration_s, marks, hints) if column else None

        unpaid = self.pay.blank | (self.reward == 0)
        verdicts, count = layout.verdicts, len(self.lines)
        self.declined = any_of(verdicts.declined, count) | any_of(verdicts.unticked, count) & unpaid
        cancelled = any_of(verdicts.cancelled, count)
        self._find_unmarked_declines(unpaid & ~cancelled)
        unexplained = unpaid & ~self.declined & ~cancelled & (self.duration_s > 0)
        labelled = find_activities(layout.table, unpaid, unexplained, hints)
        self.activities = labelled or find_unlabelled_waiting(unexplained)
        self.in_between = np.zeros(count, dtype=bool)
        """The rows that log waiting, or the drive to the next task."""
        self._value_declined_offers(unpaid)
        self._sift()
        self.wild, self.wild_duration = self._find_wild()
        self.has_approach = self.starts_at is None and self._add_approach()
        self.sequence = self._sequence()
        self.destination = read_places(layout.destination, hints.destination and "--destination")
        driven = ~self.declined & ~self.in_between & (self.duration_s > 0)
        self.waited_at = self.destination and self.destination.take(self.sequence.previous(driven))

    def _sequence(self) -> Sequence:
        named = self.layout.agent
        return Sequence(self.at, named.distinct[1] if named else np.zeros_like(self.lines))

    def _find_unmarked_declines(self, unpaid: Mask) -> None:
        """An offer with its pay and estimate, that then took no time and paid nothing."""
        if self.quote is None or self.expected_s is None or self.declined.any():
            return
        self.declined = unpaid & self._no_duration & (self.quote > 0) & (self.expected_s > 0)
        if self.declined.any():
            self.account.notes.append(
                f"An offer with an estimate, but no time or pay of its own, is taken to have been "
                f"declined: {cite_lines(self.lines[self.declined])}."
            )

    def _value_declined_offers(self, unpaid: Mask) -> None:
        """A declined offer took no time and paid nothing, but it shows what it would have."""
        would_pay = np.nan if self.quote is None else self.quote
        self.reward = np.where(self.declined & unpaid, would_pay, self.reward)
        if self.expected_s is not None:
            estimated = self.declined & ~(self.duration_s > 0) & (self.expected_s > 0)
            self.duration_s = np.where(estimated, self.expected_s, self.duration_s)
            self._no_duration = self._no_duration & ~estimated

    def _sift(self) -> None:
        layout, seconds = self.layout, self.duration_s
        if self.activities:
            self.in_between = self.activities.waiting | self.activities.on_the_way
            self.kept &= ~self.in_between
            self._skip("break", self.activities.resting)
        self._skip("declined_without_pay", self.declined & np.isnan(self.reward))
        self._skip("blank_duration", self._no_duration)
        end = layout.end.column if layout.end else None
        source = layout.duration[0] if layout.duration else end
        self._skip_unreadable("duration", np.isnan(seconds), source)
        self._skip("zero_duration", seconds == 0)
        self._skip("negative_duration", seconds < 0)
        for column, cancelled in layout.verdicts.cancelled.items():
            if not any(is_about(condition, column) for condition in self.hints.where):
                self._skip("cancelled", cancelled & ~self.declined)
        self._skip("blank_reward", self.pay.blank & np.isnan(self.reward))
        self._skip_unreadable("reward", np.isnan(self.reward), layout.pay.first)
        if self.starts_at is not None:
            self._skip("blank_start", np.isnan(self.starts_at))
        self._skip("out_of_range", (seconds > LONGEST_S) | (np.abs(self.reward) > LARGEST))
        if not self.kept.any():
            skipped = self.account.skipped.items()
            reasons = "; ".join(f"{why} on {cite_lines(lines)}" for why, lines in skipped)
            raise UserError(f"no row is a task with a duration and pay: {reasons or 'all wait'}")
        check_one_currency(layout, self.kept)
        self.account.notes += layout.pay.notes + layout.costs.notes

    def _find_wild(self) -> tuple[Mask, Mask]:
        """The rows with any wild value, and those of them with a wild duration."""
        rows, found = np.flatnonzero(self.kept), {}
        for what, wild in wild_rows(self.duration_s[rows], self.reward[rows]).items():
            found[what] = np.zeros(len(self.lines), dtype=bool)
            found[what][rows] = wild
            if self.hints.drop_wild:
                self._skip("wild", found[what])
            elif wild.any():
                self.account.notes.append(
                    f"The {what} is far above the rest on {cite_lines(self.lines[rows[wild]])}. "
                    "Such tasks are kept; --drop-wild leaves them out."
                )
        return np.asarray(np.any(list(found.values()), axis=0)), found["duration"]

    def _add_approach(self) -> bool:
        driven = self.kept & ~self.declined
        if self.activities and (on_the_way := self.activities.on_the_way).any():
            self.account.columns["approach"] = self.activities.describe(on_the_way)
            # The drive to a task that was cancelled is not the next one's.
            offers = ~self.in_between & ~self.activities.resting
            drive_s = self._sequence().handed_on(self.duration_s, on_the_way, offers)
            self._begin_earlier(drive_s, drive_s, driven)
            return True
        if self.online:
            return False
        logged_s = np.where(driven, self.duration_s, np.nan)
        approach = read_approach(
            self.layout, self.timeline, logged_s, self.marks, self.hints, self.account
        )
        if approach:
            self._begin_earlier(approach.before_start_s, approach.added_s, driven)
        return approach is not None

    def _begin_earlier(self, before_s: Floats, added_s: Floats, among: Mask) -> None:
        self.began_earlier_s = np.where(among, before_s, 0.0)
        self.duration_s = self.duration_s + np.where(among, added_s, 0.0)
        if self.at is not None and self.has_times:
            self.at = self.at - self.began_earlier_s

    def _skip(self, reason: str, rows: Mask) -> None:
        self.account.skip(reason, self.lines[rows & self.kept])
        self.kept &= ~rows

    def _skip_unreadable(self, what: str, rows: Mask, column: Column | None) -> None:
        if column and mostly(rows[self.kept]):
            raise UserError(
                f"cannot read {column.cite(rows & self.kept)}, as a {what}, nor most of that "
                f"column. Name another with --{what}, or the file's --encoding if signs are garbled"
            )
        self._skip(f"unreadable_{what}", rows)


def is_about(condition: str, column: Column | None) -> bool:
    return column is not None and bare_name(condition.partition("=")[0]) == bare_name(column.name)
