"""`worthit simulate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from worthit_tools.errors import UserError


def simulate(
    scenario: Annotated[
        str,
        Option(
            help="affine, concave or finite, from the paper; two_bands, jump, heavy_tails,"
            " all_good or shift; or a TOML file of your own."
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
    horizon: Annotated[float, Option(help="The length of a run, in hours.")] = 10_000,
    runs: Annotated[int, Option(min=1, max=100_000, help="Runs for each policy.")] = 20,
    seed: Annotated[int, Option(min=0, help="The first run's seed. The next has one more.")] = 0,
    url: Annotated[str | None, Option(help="Drive the service at this address.")] = None,
    report: Annotated[
        Path | None, Option(dir_okay=False, help="Write a self-contained HTML page here.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Measure the regret of policies in a made-up market whose best threshold is known."""
    from worthit.learners.registry import DEFAULT_POLICY
    from worthit_tools.simulator.experiment import compare
    from worthit_tools.simulator.scenarios import load_scenario
    from worthit_tools.simulator.summary import Summary
    from worthit_tools.terminal import print_json

    if report is not None and not report.parent.is_dir():
        raise UserError(f"--report: there is no folder {report.parent}")
    loaded, seeds = load_scenario(scenario), range(seed, seed + runs)
    results = compare(loaded, policy or [DEFAULT_POLICY, "accept_all"], horizon, seeds, url)
    summary = Summary(Path(scenario).name, loaded, horizon, seeds, results)
    if as_json:
        print_json(summary.as_json())
    else:
        summary.print()
    if report is not None:
        from worthit_tools.report.simulation import write_simulation_report

        write_simulation_report(report, summary)
