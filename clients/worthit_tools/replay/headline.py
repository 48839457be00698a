"""The rule for tomorrow, in the few lines that open the output and the report."""

from dataclasses import astuple, dataclass
from enum import Enum, auto

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.log import Log, cite_lines
from worthit_tools.logs.text import counted, length, time_unit
from worthit_tools.replay.costs import Costs
from worthit_tools.replay.doubts.few_rows import SMALLEST_GAIN
from worthit_tools.replay.market import Source
from worthit_tools.replay.rules import Rule
from worthit_tools.replay.run import ACTUAL, Replay, Result
from worthit_tools.replay.units import (
    UNNAMED_UNIT,
    a_distance,
    basis,
    distance_unit,
    gain_over,
    money,
    round_distances,
    round_lengths_s,
    share,
)
from worthit_tools.replay.when_where.words import holdout_headline
from worthit_tools.replay.words import learner_verdict, mean_wait

# With fewer tasks than this, a range holds the truth too seldom to be shown.
FEWEST_TASKS = 30
# A gain that may be this large cannot be called almost nothing.
NOTABLE_GAIN = 0.03
# A smaller share of the pay or the time is not worth a word.
NEGLIGIBLE = 0.01


class Verdict(Enum):
    BE_CHOOSY = auto()
    NO_GAIN = auto()
    CANNOT_TELL = auto()


@dataclass(frozen=True)
class Headline:
    lead: str
    facts: list[tuple[str, str]]
    """Each with a label of a word or two."""


def headline(replay: Replay) -> Headline:
    log, costs, result = replay.log, replay.costs, replay.main
    facts: dict[str, str | None] = {}
    if (result.stream.reward <= 0).all():
        fails = "covers its costs" if costs.are_counted else "pays anything"
        lead = f"No task in this log {fails}, so none is worth its time."
    elif rule := result.rule:
        lead = _lead(replay, rule)
        facts = _about_the_rule(replay, rule)
        if log.starts_at is not None and "auto" in result.lines:
            facts["Calendar"] = (
                f"worthit prices each day by itself. {learner_verdict(replay, result)}"
            )
    else:
        lead = "With the pay hidden, no rule on pay can be followed by hand."
        facts = {"Gain": learner_verdict(replay, result)}
    facts |= {
        "Costs": _fuel(log) if costs.leave_fuel_out else None,
        "Check": _check_costs(log, costs),
        "Assumes": _assumes(replay),
        "Also": holdout_headline(log, replay.when_where),
    }
    return Headline(lead, [(label, text) for label, text in facts.items() if text])


def verdict(result: Result, rule: Rule) -> Verdict:
    """Being choosy is advised if it gained on unseen tasks, and not only on a few of them."""
    few, gain = result.few_rows, rule.score.gain_per_hour
    if few and not few.still_gains:
        return Verdict.NO_GAIN
    if gain.value > SMALLEST_GAIN * abs(rule.accept_all_per_hour):
        return Verdict.BE_CHOOSY
    hoped = max(gain.high, rule.gain_in_hindsight)
    is_small = hoped <= NOTABLE_GAIN * abs(rule.accept_all_per_hour)
    return Verdict.NO_GAIN if is_small else Verdict.CANNOT_TELL


def other_markets(replay: Replay) -> list[tuple[str, str, str]]:
    """For each offer rate, if there are several: the wait, what to take, and the gain."""
    rows = []
    for result in replay.results if len(replay.results) > 1 else []:
        if rule := result.rule:
            least = f"{money(replay.log, rule.threshold_per_hour)} an hour or more"
            take = least if verdict(result, rule) is Verdict.BE_CHOOSY else "every task"
            gain = _percent(replay.log, rule, rule.score.gain_per_hour.value)
            rows.append((mean_wait(result), take, gain if take == least else ""))
    return rows


def _about_the_rule(replay: Replay, rule: Rule) -> dict[str, str | None]:
    log, result, unit = replay.log, replay.main, distance_unit(replay.log)
    least_pay = _least_pay(log, replay.costs, rule)
    if verdict(result, rule) is Verdict.BE_CHOOSY:
        price = {"Least pay": f"{least_pay} {share(rule.score.accept_rate)} of tasks pass."}
    elif least_pay.startswith(f"{money(log, rule.threshold_per_hour)} an hour"):
        price = {"Break-even": least_pay}
    else:
        price = {"Break-even": f"{_threshold(replay, rule)}, or {least_pay}"}
    return {
        **(price if any(astuple(rule.least_quote)) else {}),
        "Gain": _gain(replay, rule),
        "How sure": _how_sure(log, result, rule),
        "Careful": _few_rows(log, result),
        "By distance" if unit == UNNAMED_UNIT else f"Per {unit}": _per_distance(log, result, rule),
    }


def _threshold(replay: Replay, rule: Rule) -> str:
    return f"{money(replay.log, rule.threshold_per_hour)} an hour{basis(replay.costs)}"


def _lead(replay: Replay, rule: Rule) -> str:
    log, result = replay.log, replay.main
    which = "every task" if log.taken is not None else "every task like these"
    if result.stream.keeps_coming:
        which = "every task that finds a free slot"
    choosy = "being choosy" if log.starts_at is None else "one threshold for all days"
    match verdict(result, rule):
        case Verdict.NO_GAIN:
            few = result.few_rows
            but = ", except on a few tasks" if few and not few.are_wild else ""
            return f"Tomorrow, take {which}. {choosy.capitalize()} gains almost nothing{but}."
        case Verdict.CANNOT_TELL:
            return f"Tomorrow, take {which}. This log cannot show that {choosy} pays."
    if not rule.threshold_per_hour:
        return "Tomorrow, take every task that does not lose money."
    pays = "is likely to pay" if _differences(rule) else "pays"
    return f"Tomorrow, take a task only if it {pays} at least {_threshold(replay, rule)}."


def _least_pay(log: Log, costs: Costs, rule: Rule) -> str:
    _, usual_s, long_s, _ = round_lengths_s(log)
    unit, unit_s = time_unit(usual_s)
    article = "an" if unit == "hour" else "a"
    least = rule.least_quote
    formula = f"{money(log, least.per_hour * unit_s / HOUR_S)} {article} {unit}"
    if least.per_distance and costs.distance is not None:
        formula += f" plus {money(log, least.per_distance)} a {distance_unit(log)}"
        usual = round_distances(costs.distance)[1]
        pay = money(log, least.at(usual_s, usual))
        examples = f"{pay} for {length(usual_s)} and {a_distance(log, usual)}"
    else:
        examples = ", ".join(
            f"{money(log, least.at(each_s))} for {length(each_s)}"
            for each_s in dict.fromkeys((usual_s, long_s))
        )
    if abs(least.base) > NEGLIGIBLE * least.at(usual_s):
        formula += f", {'plus' if least.base > 0 else 'less'} {money(log, abs(least.base))}"
    text = f"{formula}: {examples}." + " Add any toll." * (
        log.cost is not None and bool(log.cost.any())
    )
    if differences := _differences(rule):
        return f"{text} That is for the offer as shown, since tasks {differences}."
    return text


def _differences(rule: Rule) -> str:
    """Between what offers showed and what came of them."""
    kinds = (("paid", "more", rule.pay_factor), ("took", "longer", rule.time_factor))
    return " and ".join(
        f"{verb} {abs(factor - 1):.0%} {more if factor > 1 else 'less'}"
        for verb, more, factor in kinds
        if abs(factor - 1) >= NEGLIGIBLE
    )


def _gain(replay: Replay, rule: Rule) -> str:
    log, result, score = replay.log, replay.main, rule.score
    everything = money(log, rule.accept_all_per_hour)
    gain = _percent(log, rule, score.gain_per_hour.value)
    an_hour = f"an hour{basis(replay.costs)}, waits included"
    if verdict(result, rule) is Verdict.BE_CHOOSY:
        text = f"{gain}: you earn {money(log, score.per_hour.value)} {an_hour}, not {everything}."
    else:
        text = f"{gain} from declining what pays less, on {everything} {an_hour}."
    if actual := result.lines.get(ACTUAL):
        text += f" What you really took earned {money(log, actual.score.per_hour.value)}."
    return text


def _how_sure(log: Log, result: Result, rule: Rule) -> str:
    gain = rule.score.gain_per_hour
    likely = (
        f"{_percent(log, rule, gain.low)} to {_percent(log, rule, gain.high)}, on tasks that the "
        "rule was not worked out from."
    )
    if len(log) < FEWEST_TASKS:
        return f"Not at all, from only {counted(len(log), 'task')}. Log {FEWEST_TASKS} or more."
    if gain.low <= 0 and verdict(result, rule) is Verdict.BE_CHOOSY:
        return f"It may be luck: {likely}"
    return f"Likely {likely}"


def _few_rows(log: Log, result: Result) -> str | None:
    if (few := result.few_rows) is None:
        return None
    one = len(few.lines) == 1
    tasks = "one task" if one else f"{len(few.lines):,} of the {len(log):,} tasks"
    which, them = f"{tasks}, on {cite_lines(few.lines)}", "it" if one else "them"
    if few.are_wild:
        return f"Wild values would make the result, so these figures leave out {which}."
    gain = gain_over(log, few.per_hour - few.accept_all_per_hour, few.accept_all_per_hour)
    return f"The gain rests on {which}. It is {gain} without {them}, so check {them} for slips."


def _per_distance(log: Log, result: Result, rule: Rule) -> str | None:
    if (best := result.distance_rule) is None:
        return None
    unit = distance_unit(log)
    if not best.pay_per_distance or best.score.gain_per_hour.value <= 0:
        return f"No rule per {unit} does better than taking everything."
    return (
        f"The best rule per {unit}, at least {money(log, best.pay_per_distance)}, gains "
        f"{_percent(log, rule, best.score.gain_per_hour.value)}."
    )


def _fuel(log: Log) -> str:
    unit = distance_unit(log)
    return f"Fuel is left out. Add it with --cost-per-distance and your cost per {unit}."


def _check_costs(log: Log, costs: Costs) -> str | None:
    if not costs.per_distance or np.sum(costs.driving) < log.reward.sum():
        return None
    return (
        f"At {money(log, costs.per_distance)} a {distance_unit(log)}, driving costs more than all "
        "the pay. Is that in the file's own units, and not in cents?"
    )


def _assumes(replay: Replay) -> str:
    result = replay.main
    wait = mean_wait(result)
    pace = f"An offer every {wait}" if result.stream.keeps_coming else f"A wait of {wait}"
    if result.rate.source is Source.ASSUMED:
        return f"{pace}. That is a guess: find yours below, or give --offers-per-hour."
    if result.rate.source is Source.FLAG:
        return f"{pace}, from --offers-per-hour."
    if replay.log.starts_at is None and (result.unseen_offers or replay.log.taken is None):
        return f"{pace}, as in the log. Declined offers may raise the bar: see below."
    return f"{pace}, as in the log."


def _percent(log: Log, rule: Rule, gain_per_hour: float) -> str:
    return gain_over(log, gain_per_hour, rule.accept_all_per_hour)
