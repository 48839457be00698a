"""The rules that a driver can follow by hand, and what they gain without hindsight.

Two things flatter the best threshold in hindsight. It knows each tip and each delay before taking
the task, and it is scored on the tasks that it was chosen for. A rule here sees only what an offer
shows, and each part of the log is decided by the rule that the other parts give.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.log import Log
from worthit_tools.logs.table import Mask
from worthit_tools.play import Floats
from worthit_tools.replay.costs import Costs
from worthit_tools.replay.foresight import shown_pay, shown_time
from worthit_tools.replay.market import expected_busy_s
from worthit_tools.replay.scores import Score
from worthit_tools.replay.streams import TAKE_EVERYTHING, Stream

PARTS = 5
# A sample of the tasks is picked in runs of so many, which keeps bursts.
RUN = 200


@dataclass(frozen=True)
class Formula:
    """The least that an offer should show, from the duration and the distance that it shows."""

    base: float
    per_hour: float
    per_distance: float

    def at(self, duration_s: float, distance: float = 0.0) -> float:
        for_time = self.per_hour * duration_s / HOUR_S
        return max(self.base + for_time + self.per_distance * distance, 0.0)


@dataclass(frozen=True)
class Rule:
    """Take a task if what it is expected to pay covers its costs, and so much for each hour."""

    least_quote: Formula
    expected: Stream
    """The offers as they look beforehand, after costs."""
    pay_factor: float
    """What tasks paid over what their offers showed, as with tips."""
    time_factor: float
    """How long tasks took over what their offers said."""
    score: Score
    accept_all_per_hour: float

    @property
    def threshold_per_hour(self) -> float:
        return self.expected.best_threshold

    @property
    def gain_in_hindsight(self) -> float:
        return self.expected.earned(self.threshold_per_hour) - self.expected.earned(TAKE_EVERYTHING)


@dataclass(frozen=True)
class DistanceRule:
    """Take a task if its offer shows so much for each mile or kilometre, whatever its length."""

    pay_per_distance: float
    """Before costs. 0 if no such rule beats taking everything."""
    score: Score


def find_rules(
    log: Log, costs: Costs, stream: Stream, left_out: Mask | None, seed: int
) -> tuple[Rule, DistanceRule | None]:
    """`log` has the pay before costs, and `stream` after."""
    kept = np.ones(len(log), dtype=bool) if left_out is None else ~left_out
    # What a declined offer would really have paid is not known.
    done = kept if log.taken is None else kept & log.taken
    time = shown_time(expected_busy_s(log), stream.duration_s, done)
    pay = shown_pay(log.quote, log.reward, done, time)
    real = expected = stream if left_out is None else stream.without(left_out)
    if log.quote is not None or log.expected_duration_s is not None:
        net = costs.taken_off(pay.expected)
        expected = replace(real, reward=net[kept], duration_s=time.expected[kept])

    scorer = real.scorer(seed)
    unused = _beyond_a_sample(real)
    by_hour = _tried_out(
        expected.pay_per_hour, unused, lambda rest: expected.without(rest).best_threshold
    )
    score = scorer.score(real.fitting(by_hour))
    threshold = expected.best_threshold
    least_quote = Formula(
        base=(threshold * time.extra / HOUR_S - pay.extra) / pay.factor,
        per_hour=threshold * time.factor / pay.factor,
        per_distance=(costs.per_distance or 0.0) / pay.factor,
    )
    everything = real.earned(TAKE_EVERYTHING)
    rule = Rule(least_quote, expected, pay.overall, time.overall, score, everything)
    if costs.distance is None:
        return rule, None

    per_distance = pay.values[kept] / np.maximum(costs.distance[kept], np.finfo(np.float32).tiny)

    def cut_off(rest: Mask) -> float:
        return real.without(rest).best_cut_off(per_distance[~rest])

    score = scorer.score(real.fitting(_tried_out(per_distance, unused, cut_off)))
    return rule, DistanceRule(max(cut_off(unused), 0.0), score)


def _tried_out(merit: Floats, unused: Mask, cut_off_without: Callable[[Mask], float]) -> Mask:
    """Which tasks reach the cut-off that was found without their own part of the log."""
    wanted = np.ones(len(merit), dtype=bool)
    for part in _parts(len(merit)):
        rest = unused.copy()
        rest[part] = True
        if not rest.all():
            wanted[part] = merit[part] >= cut_off_without(rest)
    return wanted


def _parts(count: int) -> Iterator[slice]:
    """Of consecutive tasks, so that no good hour helps to judge itself."""
    return (slice(part * count // PARTS, (part + 1) * count // PARTS) for part in range(PARTS))


def _beyond_a_sample(stream: Stream) -> Mask:
    count = len(stream.reward)
    every = int((count - 1) // stream.most_fitted) + 1
    return np.resize(np.arange(every * RUN) >= RUN, count)
