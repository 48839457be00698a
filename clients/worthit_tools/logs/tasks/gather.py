"""From a table's rows to tasks: which rows count, why the others do not, and in what order."""

import numpy as np

from worthit.learners.quantities import LARGEST, LONGEST_S
from worthit_tools.errors import UserError
from worthit_tools.logs.checks.wild import wild_rows
from worthit_tools.logs.columns.layout import Layout
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.log import Account, Log, Waits, cite_lines
from worthit_tools.logs.parse.values import outcomes
from worthit_tools.logs.parse.values.numbers import Marks, is_currency, read_distances, read_numbers
from worthit_tools.logs.table import Column, Ints, Mask, bare_name, mostly
from worthit_tools.logs.tasks.features import read_features
from worthit_tools.logs.tasks.lengths import read_lengths, read_side_lengths
from worthit_tools.logs.tasks.pay import check_one_currency, note_other_pay, read_pay
from worthit_tools.logs.tasks.timeline import Timeline
from worthit_tools.logs.tasks.waits import logged_waits, of_kept_rows, waits_between
from worthit_tools.logs.text import counted
from worthit_tools.play import Floats


def gather_tasks(
    layout: Layout, timeline: Timeline, marks: Marks, hints: Hints, account: Account
) -> Log:
    tasks = _Tasks(layout, timeline, marks, hints, account)
    tasks.sift()
    tasks.note_doubts()
    return tasks.as_log()


class _Tasks:
    """Every row's values, in the file's order, and which of the rows are kept."""

    def __init__(
        self, layout: Layout, timeline: Timeline, marks: Marks, hints: Hints, account: Account
    ) -> None:
        self.layout, self.timeline, self.marks = layout, timeline, marks
        self.hints, self.account = hints, account
        self.lines = layout.reward[0].lines
        self.kept = np.ones(len(self.lines), dtype=bool)
        self.lengths = read_lengths(layout, timeline, marks, hints, account)
        self.pay = read_pay(layout, marks, account)
        self.quote = read_numbers(layout.quote, marks, is_currency).values if layout.quote else None
        self.declined = np.zeros(len(self.lines), dtype=bool)
        if layout.taken:
            self.declined |= outcomes.answered_no(layout.taken)
        if layout.status:
            self.declined |= outcomes.declined(layout.status)
        self.reward = self.pay.amounts
        if self.quote is not None:
            # An offer that was declined paid nothing, but would have paid its quote.
            unpaid = self.declined & (self.pay.blank | (self.reward == 0))
            self.reward = np.where(unpaid, self.quote, self.reward)
        elif self.declined.any():
            self.reward = np.where(self.declined & (self.reward == 0), np.nan, self.reward)

    def sift(self) -> None:
        layout, seconds = self.layout, self.lengths.seconds
        self._skip("declined_without_pay", self.declined & np.isnan(self.reward))
        self._skip("blank_duration", self.lengths.blank)
        source = layout.duration or (layout.end.column if layout.end else None)
        self._skip_unreadable("duration", np.isnan(seconds), source)
        self._skip("zero_duration", seconds == 0)
        self._skip("negative_duration", seconds < 0)
        status = layout.status
        if status and not any(_is_about(condition, status) for condition in self.hints.where):
            self._skip("cancelled", outcomes.cancelled(status))
        self._skip("blank_reward", self.pay.blank & np.isnan(self.reward))
        self._skip_unreadable("reward", np.isnan(self.reward), layout.reward[0])
        self._skip("out_of_range", (seconds > LONGEST_S) | (np.abs(self.reward) > LARGEST))
        if not self.kept.any():
            reasons = (
                f"{why} on {cite_lines(lines)}" for why, lines in self.account.skipped.items()
            )
            raise UserError(f"no row is a task with a duration and pay: {'; '.join(reasons)}")
        check_one_currency(layout, self.kept)

    def note_doubts(self) -> None:
        notes, rows = self.account.notes, np.flatnonzero(self.kept)
        if not self.hints.reward:
            note_other_pay(self.layout.reward, self.layout.other_pay, self.account)
        duration_s, reward = self.lengths.seconds[rows], self.reward[rows]
        for what, wild in wild_rows(duration_s, reward).items():
            if self.hints.drop_wild:
                self._skip("wild", np.isin(self.lines, self.lines[rows[wild]]))
            elif wild.any():
                notes.append(
                    f"The {what} is far above the rest on {cite_lines(self.lines[rows[wild]])}. "
                    "Such tasks are kept; --drop-wild leaves them out."
                )
        if (losses := reward < 0).any():
            notes.append(f"The pay is negative on {cite_lines(self.lines[rows[losses]])}.")

    def as_log(self) -> Log:
        layout, marks = self.layout, self.marks
        order = _in_order_of_time(self.timeline.at, len(self.lines))
        rows = order[self.kept[order]]
        self._describe_columns()
        expected = layout.expected_duration
        expected_s = read_side_lengths(expected, marks, None) if expected else None
        distance = read_distances(layout.distance, marks) if layout.distance else None
        at = self.timeline.at
        if at is not None:
            self._note_odd_times(at, rows)
        return Log(
            line=self.lines[rows],
            duration_s=self.lengths.seconds[rows],
            reward=self.reward[rows],
            at=None if at is None else at[rows],
            expected_duration_s=_bounded(expected_s, rows, LONGEST_S),
            quote=_bounded(self.quote, rows, LARGEST),
            distance=_bounded(distance, rows, LARGEST),
            features=read_features(layout.features, rows, marks) if layout.features else None,
            taken=~self.declined[rows] if self.declined[rows].any() else None,
            waits=self._waits(order),
            currency=self.pay.currency,
            account=self.account,
        )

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

    def _waits(self, order: Ints) -> Waits | str:
        wait, seconds = self.layout.wait, self.lengths.seconds
        logged_s = logged_waits(wait, self.marks, self.hints, self.account) if wait else None
        if logged_s is not None and (logged_s[self.kept] > 0).any():
            self.account.columns["wait"] = str(wait)
            return of_kept_rows(Waits(logged_s[order]), self.kept[order], self.declined[order])
        if self.timeline.at is None or not self.timeline.has_clock:
            return "it has no waits, and no start times with their dates"
        # A row that is skipped still shows that its agent was not idle.
        rows = order[(self.kept | self.declined | (seconds > 0))[order]]
        agent = self.layout.agent.distinct[1][rows] if self.layout.agent else np.zeros_like(rows)
        waits = waits_between(self.timeline.at[rows], seconds[rows], ~self.declined[rows], agent)
        if isinstance(waits, str):
            return waits
        if any(not _is_about(condition, self.layout.agent) for condition in self.hints.where):
            self.account.notes.append("Time on the rows that --where left out counts as waiting.")
        return of_kept_rows(waits, self.kept[rows], self.declined[rows])

    def _describe_columns(self) -> None:
        layout = self.layout
        roles = {
            "time": layout.start or layout.end,
            "expected_duration": layout.expected_duration,
            "quote": layout.quote,
            "distance": layout.distance,
            "agent": layout.agent,
            "taken": layout.taken,
            "status": layout.status,
            "features": ", ".join(map(str, layout.features)),
        }
        self.account.columns |= {role: str(column) for role, column in roles.items() if column}
        agents = len(layout.agent.take(self.kept).distinct[0]) if layout.agent else 1
        if agents > 1:
            self.account.notes.append(
                f"{layout.agent} names {agents:,} agents. Their tasks are replayed as one market; "
                "--where picks one agent."
            )

    def _note_odd_times(self, at: Floats, rows: Ints) -> None:
        if len(timeless := self.lines[self.kept & np.isnan(at)]):
            self.account.notes.append(
                f"No time can be read on {cite_lines(timeless)}; the file's order is kept there."
            )
        facts = np.array([at[rows], self.lengths.seconds[rows], self.reward[rows]])
        repeats = self.lines[rows[1:][(np.diff(facts) == 0).all(axis=0)]]
        if self.timeline.has_clock and len(repeats):
            self.account.notes.append(
                f"{counted(len(repeats), 'task')} with the time, duration and pay of the one "
                f"before stayed in: {cite_lines(repeats)}."
            )


def _in_order_of_time(at: Floats | None, count: int) -> Ints:
    """Rows with the same time, or none, stay as the file has them, or backwards if it runs so."""
    rows = np.arange(count)
    if at is None:
        return rows
    steps = np.diff(at[~np.isnan(at)])
    if (steps < 0).any() and not (steps > 0).any():
        rows = rows[::-1]
    last_known = np.maximum.accumulate(np.where(np.isnan(at[rows]), 0, np.arange(count)))
    return rows[np.argsort(np.nan_to_num(at[rows][last_known]), kind="stable")]


def _is_about(condition: str, column: Column | None) -> bool:
    return column is not None and bare_name(condition.partition("=")[0]) == bare_name(column.name)


def _bounded(values: Floats | None, rows: Ints, most: float) -> Floats | None:
    return None if values is None else np.where(np.abs(values) <= most, values, np.nan)[rows]
