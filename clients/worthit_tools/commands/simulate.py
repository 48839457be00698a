"""`worthit simulate`."""

from pathlib import Path
from typing import Annotated, Any, Protocol

from typer import Option

from worthit_tools.errors import UserError

MARKET_HORIZON_H = 10_000.0


class Findings(Protocol):
    def as_json(self) -> dict[str, Any]: ...

    def print(self) -> None: ...


def simulate(
    scenario: Annotated[
        str,
        Option(
            help="A market: affine, concave or finite, from the paper; two_bands, jump,"
            " heavy_tails, all_good or shift. An app: courier, sets, depot or exponential_depot."
            " Work that is booked ahead: booked_depot, weekend_depot or hotel."
            " A city: harbour, lunch_town, sprawl or even_city. A courier's whole day: two_apps."
            " Or a TOML file of your own."
        ),
    ] = "affine",
    policy: Annotated[
        list[str] | None,
        Option(
            help="A policy of the service, oracle or oracle_finite_horizon. Repeat it to compare."
            " Set its fields as in bandit:bins=20,constants=theory.",
            show_default="the service's default, and accept_all",
        ),
    ] = None,
    horizon: Annotated[
        float | None,
        Option(help="The length of a run, in hours.", show_default="10,000, or the scenario's own"),
    ] = None,
    runs: Annotated[int, Option(min=1, max=100_000, help="Runs for each policy.")] = 20,
    seed: Annotated[int, Option(min=0, help="The first run's seed. The next has one more.")] = 0,
    url: Annotated[str | None, Option(help="Drive the service at this address.")] = None,
    report: Annotated[
        Path | None, Option(dir_okay=False, help="Write a self-contained HTML page here.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
    slots: Annotated[
        int | None,
        Option(min=1, max=1_000_000, help="Give an app this many slots, and offers in proportion."),
    ] = None,
    habit: Annotated[
        list[str] | None,
        Option(help="Give an app a habit, as in copies or lost_to_others=0.5. Repeat it to mix."),
    ] = None,
    without: Annotated[
        list[str] | None,
        Option(help="Also play a courier whose app leaves out this field, as in home. Repeatable."),
    ] = None,
    moves: Annotated[
        bool, Option("--moves", help="Let a city's idle drivers choose where to wait.")
    ] = False,
) -> None:
    """Measure policies against the best rule, in a made-up market, app or city."""
    from worthit_tools.simulator.scenarios.catalogue import kind_of
    from worthit_tools.terminal import print_json

    seeds = range(seed, seed + runs)
    summary: Findings
    kind = kind_of(scenario)
    if kind != "app":
        _refuse(scenario, "the apps, such as courier and depot", slots=slots, habit=habit)
    if kind != "courier":
        _refuse(scenario, "a courier's whole day, such as two_apps", without=without)
    if kind != "city":
        _refuse(scenario, "the cities, such as harbour", moves=moves)
    if kind in ("app", "city", "courier"):
        _refuse(scenario, "the markets, such as affine", report=report)
    if kind == "app":
        summary = _simulate_app(scenario, policy, horizon, seeds, url, slots, habit or [])
    elif kind == "city":
        from worthit_tools.simulator.cities.summary import simulate_city

        summary = simulate_city(scenario, policy, horizon, seeds, url, moves=moves)
    elif kind == "courier":
        from worthit_tools.simulator.couriers.summary import simulate_courier

        summary = simulate_courier(scenario, policy, horizon, seeds, url, without or [])
    else:
        summary = _simulate_market(scenario, policy, horizon, seeds, url, report)
    if as_json:
        print_json(summary.as_json())
    else:
        summary.print()


def _refuse(scenario: str, meant_for: str, **flags: object) -> None:
    for flag, value in flags.items():
        if value:
            raise UserError(f"--{flag} does not apply to {scenario}; it is for {meant_for}")


def _simulate_market(
    name: str,
    policies: list[str] | None,
    horizon_h: float | None,
    seeds: range,
    url: str | None,
    report: Path | None,
) -> Findings:
    from worthit.learners.registry import DEFAULT_POLICY
    from worthit_tools.simulator.experiment import compare
    from worthit_tools.simulator.scenarios import load_scenario
    from worthit_tools.simulator.summary import Summary

    if report is not None and not report.parent.is_dir():
        raise UserError(f"--report: there is no folder {report.parent}")
    scenario = load_scenario(name)
    horizon_h = MARKET_HORIZON_H if horizon_h is None else horizon_h
    results = compare(scenario, policies or [DEFAULT_POLICY, "accept_all"], horizon_h, seeds, url)
    summary = Summary(Path(name).name, scenario, horizon_h, seeds, results)
    if report is not None:
        from worthit_tools.report.simulation import write_simulation_report

        write_simulation_report(report, summary)
    return summary


def _simulate_app(
    name: str,
    policies: list[str] | None,
    horizon_h: float | None,
    seeds: range,
    url: str | None,
    slots: int | None,
    habits: list[str],
) -> Findings:
    from worthit.learners.registry import DEFAULT_POLICY
    from worthit_tools.simulator.apps.experiment import compare
    from worthit_tools.simulator.apps.summary import AppSummary
    from worthit_tools.simulator.apps.variation import load_app

    scenario = load_app(name, horizon_h=horizon_h, slots=slots, habits=habits)
    comparison = compare(scenario, policies or [DEFAULT_POLICY], seeds, url)
    return AppSummary(Path(name).name, scenario, comparison)
