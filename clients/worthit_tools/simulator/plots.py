"""The plots that the report and the paper's figures are made of."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from worthit.learners.quantities import HOUR_S
from worthit_tools.simulator.experiment import Estimate
from worthit_tools.simulator.run import Trace
from worthit_tools.simulator.scenarios import Market, Scenario

# Blue against vermilion stays distinct under the common kinds of colour blindness.
ACCEPTED, REJECTED, POOR, TRUTH = "#0072b2", "#d55e00", "#fbe3d3", "#1c2430"


def new_figure(columns: int = 1) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(8 if columns == 1 else 5.5 * columns, 4.4), layout="constrained")
    panels = [figure.add_subplot(1, columns, place + 1) for place in range(columns)]
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def plot_decisions(axes: Axes, scenario: Scenario, trace: Trace, horizon_h: float) -> None:
    """A dot for each offer, over a shade that marks the durations not worth their time."""
    longest_h = max(market.durations.max_s for market in scenario.markets) / HOUR_S
    ends_h = [*trace.shifts_at_h, horizon_h]
    axes.set_facecolor(POOR)
    # A run can end before its last market begins.
    for market, start_h, end_h in zip(scenario.markets, [0.0, *ends_h], ends_h, strict=False):
        for low, high in market.spans_above(market.best_threshold_per_hour):
            axes.fill_between([start_h, end_h], low, high, color="white", linewidth=0)
    size = float(np.clip(20_000 / (len(trace.accepted) + 1), 2, 16))
    for chosen, colour in ((trace.accepted, ACCEPTED), (~trace.accepted, REJECTED)):
        times_h, durations_h = trace.offered_at_h[chosen], trace.duration_h[chosen]
        axes.scatter(times_h, durations_h, s=size, c=colour, linewidths=0, clip_on=False)
    axes.set(xlim=(0, horizon_h), ylim=(0, longest_h))
    axes.set(xlabel="Time (hours)", ylabel="Task duration (hours)")


def add_decisions_legend(figure: Figure) -> None:
    handles = [
        Line2D([], [], marker="o", linestyle="", color=ACCEPTED, label="Accepted"),
        Line2D([], [], marker="o", linestyle="", color=REJECTED, label="Rejected"),
        Patch(color=POOR, label="Not worth its time"),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)


def plot_regrets(
    axes: Axes, hours: Sequence[float], regrets: Mapping[str, Sequence[Estimate]]
) -> None:
    """Each policy's mean regret, in a band of two standard errors."""
    for label, estimates in regrets.items():
        mean = np.array([estimate.mean for estimate in estimates])
        error = 2 * np.array([estimate.standard_error or 0.0 for estimate in estimates])
        (line,) = axes.plot(hours, mean, label=label)
        low, high = np.maximum(mean - error, 0), mean + error
        axes.fill_between(hours, low, high, color=line.get_color(), alpha=0.2, linewidth=0)
    axes.set_ylabel("Regret")
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)


def plot_thresholds(axes: Axes, traces: Mapping[str, Trace]) -> None:
    for label, trace in traces.items():
        axes.plot(trace.offered_at_h, trace.threshold_per_hour, label=label, linewidth=1.2)
    trace = next(iter(traces.values()))
    best = trace.best_threshold_per_hour
    axes.plot(trace.offered_at_h, best, "--", color=TRUTH, linewidth=1, label="c*")
    # The first few offers can throw a threshold far off the scale of the rest.
    top = 1.6 * best.max(initial=0.0) or 1.0
    axes.set(xlabel="Time (hours)", ylabel="Threshold per hour", ylim=(-0.02 * top, top))
    axes.legend(frameon=False, ncols=3)


def plot_profitability(axes: Axes, market: Market) -> None:
    """The true r(x)/x and c*."""
    duration_s = np.linspace(0, market.durations.max_s, 600)[1:]
    hours = duration_s / HOUR_S
    axes.plot(hours, market.mean_reward(duration_s) / hours, color=TRUTH, label="r(x)/x")
    axes.axhline(market.best_threshold_per_hour, color=TRUTH, linestyle="--", label="c*")
    axes.set(xlabel="Task duration (hours)", ylabel="Pay per hour", xlim=(0, hours[-1]))
