"""The page that `worthit simulate --report` writes."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from worthit_tools.report.page import write_page
from worthit_tools.simulator import plots
from worthit_tools.simulator.run import CHECKPOINTS, Trace
from worthit_tools.simulator.summary import COLUMNS, Summary


def write_simulation_report(path: Path, summary: Summary) -> None:
    traces = {policy: result.trace for policy, result in summary.results.items()}
    write_page(
        path,
        "simulation.html",
        summary=summary,
        columns=COLUMNS,
        regrets=_regrets(summary),
        thresholds=_thresholds(traces),
        decisions={policy: _decisions(summary, trace) for policy, trace in traces.items()},
    )


def _regrets(summary: Summary) -> Figure:
    figure, (axes,) = plots.new_figure()
    hours = np.linspace(0, summary.horizon_h, CHECKPOINTS).tolist()
    regrets = {policy: result.regret_so_far for policy, result in summary.results.items()}
    plots.plot_regrets(axes, hours, regrets)
    axes.set(xlabel="Time (hours)", xlim=(0, summary.horizon_h))
    return figure


def _thresholds(traces: dict[str, Trace]) -> Figure:
    figure, (axes,) = plots.new_figure()
    plots.plot_thresholds(axes, traces)
    return figure


def _decisions(summary: Summary, trace: Trace) -> Figure:
    figure, (axes,) = plots.new_figure()
    plots.plot_decisions(axes, summary.scenario, trace, summary.horizon_h)
    plots.add_decisions_legend(figure)
    return figure
