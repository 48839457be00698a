"""Hours and places in plain words and table cells, for the terminal and the report."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from worthit_tools.logs.log import Log
from worthit_tools.logs.text import length, quoted, time_unit
from worthit_tools.replay.costs import Costs
from worthit_tools.replay.scores import Estimate
from worthit_tools.replay.units import basis, gain_over
from worthit_tools.replay.when_where.holdout import Holdout
from worthit_tools.replay.when_where.profiles import ELSEWHERE, NOT_GIVEN, Profile
from worthit_tools.replay.when_where.study import Study
from worthit_tools.replay.words import Row, row_of, short

# The ends of a table differ by chance too, so their intervals must part even when this much wider.
WIDENED = 1.5


@dataclass(frozen=True)
class Measure:
    """A column of figures, one for each profile."""

    title: str
    estimates: list[Estimate | None]


@dataclass(frozen=True)
class Breakdown:
    """A table by hour or by place, ready to show."""

    title: str
    subject: str
    names: list[str]
    tasks: list[int]
    measures: list[Measure]
    finding: str | None
    key: str

    def rows(self) -> list[list[str]]:
        cells = [[_cell(each) for each in measure.estimates] for measure in self.measures]
        counts = [f"{count:,}" for count in self.tasks]
        return [list(row) for row in zip(self.names, counts, *cells, strict=True)]


def breakdowns(log: Log, costs: Costs, study: Study) -> list[Breakdown]:
    found = []
    if study.hours:
        zone = ", in UTC (--timezone gives local hours)" * log.clock_is_utc
        key = ("began in these hours", "then")
        finding = _finding(study.hours, lambda name: f"at {name}")
        found.append(_breakdown(f"By hour{zone}", "Hours", study.hours, finding, *key))
    if study.places:
        key = ("ended in this place", "there")
        finding = _finding(study.places, lambda name: f"after a drop-off at {quoted(name)}")
        found.append(_breakdown("By drop-off place", "Place", study.places, finding, *key))
    pay = f" Pay is{basis(costs)}." * bool(basis(costs))
    return [replace(each, key=each.key + pay) for each in found]


def holdout_verdict(log: Log, study: Study) -> str:
    if (held := study.holdout) is None:
        return (
            "These tables only describe the log. No gain is claimed from them, as that takes an "
            "agent's own waits, with their dates, before at least 120 tasks."
        )
    taught, unseen = {
        "time": ("the earlier half of the log", "the later half"),
        "agent": ("every other agent", "the other agents"),
    }[held.split_by]
    method = (
        f"worthit learned hours and places from {taught} ({held.learned_from:,} tasks), and was "
        f"scored on {held.scored_on:,} tasks of {unseen}."
    )
    gain, single = held.gain_over_threshold, held.threshold.per_hour.value
    value, low, high = (gain_over(log, each, single) for each in (gain.value, gain.low, gain.high))
    against = f"{value} on one threshold (likely {low} to {high})"
    if held.shows_a_gain:
        return f"Choosing by hour and place pays here: {against}. {method}"
    return f"No gain from choosing by hour and place can be shown here: {against}. {method}"


def holdout_headline(log: Log, study: Study) -> str | None:
    """For beside the advice, which knows only one threshold."""
    if (held := study.holdout) is None or not held.shows_a_gain:
        return None
    gain = gain_over(log, held.gain_over_threshold.value, held.threshold.per_hour.value)
    return f"When and where matter: choosing by them gained a further {gain}. See below."


def holdout_rows(log: Log, held: Holdout) -> list[Row]:
    baseline = held.accept_all.per_hour.value
    return [
        row_of(log, "worthit, by hour and place", held.auto, baseline),
        row_of(log, "One threshold at all times", held.threshold, baseline),
        row_of(log, "Take everything", held.accept_all, None),
    ]


def _breakdown(
    title: str, subject: str, profiles: list[Profile], finding: str | None, which: str, then: str
) -> Breakdown:
    measures = [Measure("Pay per task hour", [each.pay_per_hour for each in profiles])]
    key = f"Tasks are those that {which}."
    if waits_s := sorted(each.wait_s.value for each in profiles if each.wait_s):
        unit, unit_s = time_unit(waits_s[len(waits_s) // 2])
        waits = [each.wait_s and each.wait_s.times(1 / unit_s) for each in profiles]
        measures += [
            Measure(f"Wait, in {unit}s", waits),
            Measure("Then earned per hour", [each.earned_per_hour for each in profiles]),
        ]
        key += (
            f" The wait is that of an agent who became free {then}, and the last figure is what it "
            "earned over that wait and the next task."
        )
    names, tasks = [short(each.name) for each in profiles], [each.tasks for each in profiles]
    return Breakdown(title, subject, names, tasks, measures, finding, f"{key} Ranges are 95%.")


def _finding(profiles: list[Profile], where: Callable[[str], str]) -> str | None:
    named = (each for each in profiles if each.name not in (ELSEWHERE, NOT_GIVEN))
    waits = [(each.name, each.wait_s) for each in named if each.wait_s]
    if len(waits) < 2:
        return None
    quick, shortest = min(waits, key=lambda pair: pair[1].high)
    slow, longest = max(waits, key=lambda pair: pair[1].low)
    margins = shortest.high - shortest.value + longest.value - longest.low
    if longest.value - shortest.value <= WIDENED * margins:
        return "The waits differ no more than chance would make them."
    return (
        f"The wait is {length(shortest.value)} {where(quick)}, "
        f"but {length(longest.value)} {where(slow)}."
    )


def _cell(estimate: Estimate | None) -> str:
    if estimate is None:
        return ""
    size = abs(estimate.value) or 1.0
    decimals = min(max(2 - math.floor(math.log10(size)), 0), 8)
    value, low, high = (f"{each:,.{decimals}f}" for each in vars(estimate).values())
    return f"{value} ({low} to {high})"
