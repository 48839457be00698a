"""The six figures of the paper's Section 5: three for affine pay, and the same for concave pay."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

import numpy as np
from matplotlib.figure import Figure

from worthit.agent.agent import Agent
from worthit.learners.quantities import HOUR_S
from worthit_tools.advisers.local import LocalAdviser
from worthit_tools.play import play
from worthit_tools.simulator import plots
from worthit_tools.simulator.briefing import settings_for
from worthit_tools.simulator.experiment import Result, carry_out, plan_runs
from worthit_tools.simulator.scenarios import Scenario, load_scenario

TITLES = {
    "accept_all": "Accept all",
    "known_reward": "Algorithm 1: known reward",
    "bandit": "Algorithm 2: bandit",
    "monotone": "Algorithm 3: monotone",
}
POLICIES = {
    "affine": ("accept_all", "known_reward", "bandit", "monotone"),
    "concave": ("accept_all", "known_reward", "bandit"),
}
HORIZONS = 7
HORIZON_RANGE = 1000


def paper_figures(horizon_h: float, seeds: range) -> Iterator[tuple[str, Figure]]:
    """Each figure with a name for its file, in the paper's order."""
    horizons_h = np.geomspace(horizon_h / HORIZON_RANGE, horizon_h, HORIZONS).tolist()
    horizons_h = [hours for hours in horizons_h if hours >= 10]
    numbers = count(1)
    for name, policies in POLICIES.items():
        scenario = load_scenario(name)
        plans = [plan_runs(scenario, p, hours, seeds) for p in policies for hours in horizons_h]
        in_order = iter(carry_out(plans, f"Simulating {name} pay"))
        results = {policy: [next(in_order) for _ in horizons_h] for policy in policies}
        for subject, figure in (
            ("decisions", _decisions(scenario, horizon_h, results)),
            ("estimates", _estimates(scenario, horizon_h, seeds[0])),
            ("regret", _regrets(horizons_h, results)),
        ):
            number = next(numbers)
            figure.suptitle(f"Figure {number}: {subject}, {name} pay", fontweight="bold")
            yield f"{number}-{name}-{subject}", figure


def _decisions(
    scenario: Scenario, horizon_h: float, results: Mapping[str, Sequence[Result]]
) -> Figure:
    figure, panels = plots.new_figure(columns=2)
    for axes, policy in zip(panels, ("known_reward", "bandit"), strict=True):
        plots.plot_decisions(axes, scenario, results[policy][-1].trace, horizon_h)
        axes.set_title(TITLES[policy])
    plots.add_decisions_legend(figure)
    return figure


def _estimates(scenario: Scenario, horizon_h: float, seed: int) -> Figure:
    """What Algorithm 2 believes at the horizon, in the run whose decisions are shown."""
    agent = Agent.new(settings_for(scenario, "bandit", horizon_h))
    draw = scenario.draw(horizon_h, seed)
    play(LocalAdviser(agent), draw.offers, horizon_s=draw.horizon_s)
    view = agent.learner.portrait().details

    figure, (axes,) = plots.new_figure()
    plots.plot_profitability(axes, scenario.markets[0])
    for ruled_out, colour, label in (
        (False, plots.ACCEPTED, "Best case of a live bin"),
        (True, plots.REJECTED, "Best case of a bin ruled out"),
    ):
        bins = [b for b in view["bins"] if b["ruled_out"] == ruled_out and b["reports"]]
        start_h = np.array([b["duration_s"] for b in bins]) / HOUR_S
        upper = np.array([b["upper_reward"] for b in bins])
        per_hour = upper / np.where(start_h > 0, start_h, math.nan)
        stop_h = start_h + view["bin_width_s"] / HOUR_S
        axes.hlines(per_hour, start_h, stop_h, colour, linewidth=3, label=label)
    axes.axhline(view["lower_threshold_per_hour"], color="#009e73", label="Lower threshold ĉ⁻")
    best = scenario.best_threshold_per_hour
    axes.set(ylim=(best - 0.7, best + 0.7), title=f"Algorithm 2 after {horizon_h:,.0f} hours")
    axes.legend(frameon=False, loc="lower right")
    return figure


def _regrets(horizons_h: Sequence[float], results: Mapping[str, Sequence[Result]]) -> Figure:
    figure, (axes,) = plots.new_figure()
    regrets = {TITLES[p]: [result.regret for result in by_t] for p, by_t in results.items()}
    plots.plot_regrets(axes, horizons_h, regrets)
    runs = len(results["bandit"][0].scores)
    axes.set(xscale="log", yscale="log", xlabel="Horizon T (hours)", ylim=(0.01, None))
    axes.set_title(f"Mean of {runs} runs, with two standard errors")
    return figure
