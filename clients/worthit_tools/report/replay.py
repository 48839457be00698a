"""The report of a replay: one page that a driver can read and pass on."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.text import length, printable, time_unit
from worthit_tools.replay import words
from worthit_tools.replay.headline import Verdict, headline, other_markets, verdict
from worthit_tools.replay.run import Replay, Result
from worthit_tools.replay.streams import TAKE_EVERYTHING
from worthit_tools.replay.units import a_distance, basis, money, round_distances, round_lengths_s
from worthit_tools.replay.when_where.words import (
    breakdowns,
    holdout_rows,
    holdout_verdict,
)
from worthit_tools.report.breakdown import breakdown_plot
from worthit_tools.report.page import write_page

GREEN, ORANGE, GREY, INK = "#17794a", "#d9822b", "#7a8594", "#1c2430"
MOST_POINTS = 3000
# A few extreme tasks must not squeeze all the others into a corner.
SHOWN_PERCENTILE = 99


def write_report(path: Path, replay: Replay, file_name: str) -> None:
    log, study = replay.log, replay.when_where
    write_page(
        path,
        "replay.html",
        file_name=printable(file_name),
        headline=headline(replay),
        least_pay=_least_pay(replay),
        basis=basis(replay.costs),
        overview=words.overview(log, replay.costs),
        other_markets=other_markets(replay),
        payer_tables=words.payer_tables(replay),
        rate_grounds=words.rate_grounds(replay),
        markets=[_market(replay, result) for result in replay.results],
        has_slots=replay.options.slots > 1,
        breakdowns=[(each, breakdown_plot(each)) for each in breakdowns(log, replay.costs, study)],
        holdout_verdict=holdout_verdict(log, study),
        holdout_rows=holdout_rows(log, study.holdout) if study.holdout else [],
        caveats=words.caveats(replay),
        account=log.account,
        skips=words.skips(log),
    )


def _least_pay(replay: Replay) -> list[list[str]]:
    """A row for each length of task, and a column for each distance if that has a cost."""
    log, costs, rule = replay.log, replay.costs, replay.main.rule
    if rule is None or verdict(replay.main, rule) is not Verdict.BE_CHOOSY:
        return []
    columns = {"should pay at least": 0.0}
    if costs.per_distance and costs.distance is not None:
        distances = round_distances(costs.distance)
        columns = {a_distance(log, each): each for each in distances}
    rows = [
        [
            length(each_s),
            *(money(log, rule.least_quote.at(each_s, far)) for far in columns.values()),
        ]
        for each_s in dict.fromkeys(round_lengths_s(log))
    ]
    return [["A task of", *columns], *rows]


def _market(replay: Replay, result: Result) -> dict[str, object]:
    after = basis(replay.costs)
    return {
        "heading": words.heading(replay.log, result),
        "unseen": words.unseen_offers(replay, result),
        "verdict": words.learner_verdict(replay, result),
        "rows": words.comparison(replay.log, result),
        "tasks": _tasks_plot(result, after),
        "earnings": _earnings_plot(result, after),
        "learning": _learning_plot(result, after),
    }


def _tasks_plot(result: Result, after: str) -> Figure:
    tasks, threshold = result.stream, result.judged.best_threshold
    count = len(tasks.reward)
    unit, unit_s = time_unit(float(np.median(tasks.duration_s)))
    figure, axes = _plot(f"Length of the task, in {unit}s", f"Pay{after}")
    shown = np.zeros(count, dtype=bool)
    shown[:: count // MOST_POINTS + 1] = True
    worth_it = tasks.pay_per_hour >= threshold
    size, alpha = (9, 0.45) if count > 300 else (22, 0.8)
    for rows, label, colour, marker in (
        (shown & worth_it, "Worth it", GREEN, "o"),
        (shown & ~worth_it, "Not worth it", ORANGE, "v"),
    ):
        lengths = tasks.duration_s[rows] / unit_s
        axes.scatter(
            lengths, tasks.reward[rows], size, colour, marker=marker, alpha=alpha, lw=0, label=label
        )
    longest_s, most = (
        1.1 * np.percentile(values, SHOWN_PERCENTILE) for values in (tasks.duration_s, tasks.reward)
    )
    least_pay = threshold * longest_s / HOUR_S
    axes.plot([0, longest_s / unit_s], [0, least_pay], color=INK, lw=1.2, label="The threshold")
    axes.set_xlim(0, longest_s / unit_s)
    if most > 0:
        axes.set_ylim(min(0.0, float(np.percentile(tasks.reward, 1))), most)
    axes.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 1), ncols=3, markerscale=1.6)
    return figure


def _earnings_plot(result: Result, after: str) -> Figure:
    figure, axes = _plot(f"Least pay per hour that you accept{after}", "Earned per hour")
    offers = result.judged
    tried, earned = offers.curve()
    best = offers.best_threshold
    most, everything = offers.earned(best), offers.earned(TAKE_EVERYTHING)
    axes.plot(tried, earned, color=GREEN, lw=2)
    axes.axhline(everything, color=GREY, ls="--", lw=1, label="Take everything")
    axes.plot([best], [most], "o", color=INK, label="The threshold")
    axes.set_xlim(0, tried[-1])
    axes.set_ylim(min(0.0, 1.1 * everything), 1.15 * most or None)
    axes.legend(frameon=False, loc="lower left")
    return figure


def _learning_plot(result: Result, after: str) -> Figure | None:
    name, line = next(iter(result.lines.items()))
    # With slots the price swings with each one that fills, so a line of it shows nothing.
    if name == "fixed" or line.threshold_per_hour is None or result.stream.keeps_coming:
        return None
    figure, axes = _plot("Offers seen", f"Per hour{after}")
    offers = np.arange(len(line.accepted))[:: len(line.accepted) // MOST_POINTS + 1]
    best = result.judged.best_threshold
    axes.plot(offers + 1, line.threshold_per_hour[offers], color=GREEN, label=f"worthit ({name})")
    axes.axhline(best, color=GREY, ls="--", lw=1, label="The threshold for the whole log")
    axes.set_ylim(0, 1.5 * best or None)
    axes.legend(frameon=False, loc="lower right")
    return figure


def _plot(across: str, up: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(6.4, 3.2))
    axes = figure.subplots()
    axes.set(xlabel=across, ylabel=up)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes
