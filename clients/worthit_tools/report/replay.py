"""The report of a replay: one page that a driver can read and pass on."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.log import Log
from worthit_tools.logs.text import length, printable, time_unit
from worthit_tools.replay import words
from worthit_tools.replay.run import ACCEPT_ALL, HINDSIGHT, Replay, Result
from worthit_tools.replay.when_where.words import (
    breakdowns,
    holdout_headline,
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
        overview=words.overview(log),
        rate_grounds=words.rate_grounds(replay),
        markets=[_market(replay, result) for result in replay.results],
        has_slots=replay.options.slots > 1,
        breakdowns=[(each, breakdown_plot(each)) for each in breakdowns(log, study)],
        holdout_verdict=holdout_verdict(log, study),
        holdout_rows=holdout_rows(log, study.holdout) if study.holdout else [],
        caveats=words.caveats(replay),
        account=log.account,
        skips=words.skips(log),
    )


def _market(replay: Replay, result: Result) -> dict[str, object]:
    log, best = replay.log, result.best_threshold_per_hour
    return {
        "heading": words.heading(log, result),
        "wait": words.mean_wait(result),
        "choosy": words.choosiness_pays(result),
        "threshold": words.money(log, best),
        "advice": words.advice(log, result),
        "when_where": holdout_headline(log, replay.when_where),
        "unseen": words.unseen_offers(replay, result),
        "rests_on_few": result.few_rows is not None,
        "verdict": words.learner_verdict(log, result),
        "rows": dict(zip(result.lines, words.comparison(log, result), strict=True)),
        "least_pay": [
            (length(seconds), words.money(log, best * seconds / HOUR_S))
            for seconds in dict.fromkeys(words.round_lengths_s(log))
        ],
        "tasks": _tasks_plot(log, result),
        "earnings": _earnings_plot(result),
        "learning": _learning_plot(result),
    }


def _tasks_plot(log: Log, result: Result) -> Figure:
    unit, unit_s = time_unit(float(np.median(log.busy_s)))
    figure, axes = _plot(f"Length of the task, in {unit}s", "Pay")
    shown = np.zeros(len(log), dtype=bool)
    shown[:: len(log) // MOST_POINTS + 1] = True
    worth_it = result.stream.pay_per_hour >= result.best_threshold_per_hour
    size, alpha = (9, 0.45) if len(log) > 300 else (22, 0.8)
    for rows, label, colour, marker in (
        (shown & worth_it, "Worth it", GREEN, "o"),
        (shown & ~worth_it, "Not worth it", ORANGE, "v"),
    ):
        lengths = log.busy_s[rows] / unit_s
        axes.scatter(
            lengths, log.reward[rows], size, colour, marker=marker, alpha=alpha, lw=0, label=label
        )
    longest_s, most = (
        1.1 * np.percentile(values, SHOWN_PERCENTILE) for values in (log.busy_s, log.reward)
    )
    least_pay = result.best_threshold_per_hour * longest_s / HOUR_S
    axes.plot([0, longest_s / unit_s], [0, least_pay], color=INK, lw=1.2, label="The threshold")
    axes.set_xlim(0, longest_s / unit_s)
    if most > 0:
        axes.set_ylim(min(0.0, float(np.percentile(log.reward, 1))), most)
    axes.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 1), ncols=3, markerscale=1.6)
    return figure


def _earnings_plot(result: Result) -> Figure:
    figure, axes = _plot("Least pay per hour that you accept", "Earned per hour, waits included")
    tried, earned = result.stream.curve()
    best, most = result.best_threshold_per_hour, result.lines[HINDSIGHT].score.per_hour.value
    axes.plot(tried, earned, color=GREEN, lw=2)
    everything = result.lines[ACCEPT_ALL].score.per_hour.value
    axes.axhline(everything, color=GREY, ls="--", lw=1, label="Take everything")
    axes.plot([best], [most], "o", color=INK, label="Best threshold")
    axes.set_xlim(0, tried[-1])
    axes.set_ylim(min(0.0, 1.1 * everything), 1.15 * most or None)
    axes.legend(frameon=False, loc="lower left")
    return figure


def _learning_plot(result: Result) -> Figure | None:
    name, line = next(iter(result.lines.items()))
    # With slots the price swings with each one that fills, so a line of it shows nothing.
    if name == "fixed" or line.threshold_per_hour is None or result.stream.slots > 1:
        return None
    figure, axes = _plot("Offers seen", "Threshold, per hour")
    offers = np.arange(len(line.accepted))[:: len(line.accepted) // MOST_POINTS + 1]
    best = result.best_threshold_per_hour
    axes.plot(offers + 1, line.threshold_per_hour[offers], color=GREEN, label=f"worthit ({name})")
    axes.axhline(best, color=GREY, ls="--", lw=1, label="Best threshold, in hindsight")
    axes.set_ylim(0, 1.5 * best or None)
    axes.legend(frameon=False, loc="lower right")
    return figure


def _plot(across: str, up: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(6.4, 3.2))
    axes = figure.subplots()
    axes.set(xlabel=across, ylabel=up)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes
