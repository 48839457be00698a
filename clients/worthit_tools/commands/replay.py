"""`worthit replay`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from worthit_client import DEFAULT_URL
from worthit_tools.errors import UserError
from worthit_tools.logs.hints import NO_COLUMN, DateOrder, DecimalMark, Hints, Unit

if TYPE_CHECKING:
    from worthit_tools.logs.log import Log
    from worthit_tools.replay.run import Options


def _column(meaning: str, *names: str, metavar: str = "COL") -> Any:
    panel = "Columns (found by name unless given)"
    return typer.Option(*names, help=meaning, metavar=metavar, rich_help_panel=panel)


def _reading(meaning: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(*names, help=meaning, metavar=metavar, rich_help_panel="Reading the file")


def replay(
    file: Annotated[
        Path, typer.Argument(help="CSV, TSV, JSON, a workbook or Parquet; - is standard input.")
    ],
    *,
    cost_per_distance: Annotated[
        float | None,
        typer.Option(metavar="COST", help="Fuel and wear for a mile or a km, as the file has it."),
    ] = None,
    offers_per_hour: Annotated[
        list[float] | None,
        typer.Option(metavar="R", help="Offers per idle hour. Repeat it to compare markets."),
    ] = None,
    policy: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Play this policy instead of auto and fixed. Repeatable."
        ),
    ] = None,
    threshold: Annotated[
        float | None,
        typer.Option(metavar="PAY", help="Your own pay per hour after costs, to compare."),
    ] = None,
    acceptance_rate: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help="Of all offers, as 35%. Gives the threshold a range."),
    ] = None,
    slots: Annotated[
        int,
        typer.Option(metavar="N", help="Replay as one fleet with N tasks at a time."),
    ] = 1,
    hide_pay: Annotated[
        bool, typer.Option("--hide-pay", help="Show policies a task's pay only once they take it.")
    ] = False,
    seed: Annotated[int, typer.Option(min=0, help="Seeds the intervals.")] = 0,
    url: Annotated[str | None, typer.Option(help="Play through this live service.")] = None,
    report: Annotated[Path | None, typer.Option(help="Write a report to this HTML file.")] = None,
    decisions: Annotated[
        Path | None, typer.Option(help="Write every decision to this CSV.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    warm_start: Annotated[
        str | None,
        typer.Option(metavar="AGENT", help="Teach the log to this live agent; compare nothing."),
    ] = None,
    as_group: Annotated[
        bool,
        typer.Option("--as-group", help="--warm-start names a group, for the log's own agents."),
    ] = False,
    duration: Annotated[str | None, _column("How long it took. A+B adds columns up.")] = None,
    reward: Annotated[str | None, _column("What it paid. fare+tip adds columns up.")] = None,
    cost: Annotated[
        str | None, _column("Such as tolls. A+B adds columns up; none counts none.")
    ] = None,
    time: Annotated[str | None, _column("When it began.")] = None,
    end: Annotated[str | None, _column("When it ended, for a duration of end minus start.")] = None,
    booked: Annotated[str | None, _column("When it was booked; none ignores that.")] = None,
    quote: Annotated[str | None, _column("The pay shown with the offer.")] = None,
    distance: Annotated[str | None, _column("How far it went.")] = None,
    wait: Annotated[str | None, _column("Idle time, or COL=VALUE for rows of it.")] = None,
    place: Annotated[str | None, _column("Where it began: a label, or LAT,LON.")] = None,
    destination: Annotated[str | None, _column("Where it ended: a label, or LAT,LON.")] = None,
    agent: Annotated[str | None, _column("Whose task it was.")] = None,
    feature: Annotated[list[str] | None, _column("Also known of an offer. Repeatable.")] = None,
    names: Annotated[str | None, _column("For a file with no header.", metavar="A,B,C")] = None,
    duration_unit: Annotated[Unit | None, _reading("The unit of plain durations.")] = None,
    reward_per: Annotated[Unit | None, _reading("The pay is a rate, as d for a night.")] = None,
    stacked: Annotated[bool, _reading("Overlapping tasks are one agent's.", "--stacked")] = False,
    where: Annotated[
        list[str] | None,
        _reading("Keep these rows; COL!=VALUE drops them. Repeatable.", metavar="COL=VALUE"),
    ] = None,
    drop_wild: Annotated[bool, _reading("Leave out wild values.", "--drop-wild")] = False,
    sheet: Annotated[str | None, _reading("The sheet of a workbook.", metavar="NAME")] = None,
    encoding: Annotated[str | None, _reading("Such as cp1250.", metavar="NAME")] = None,
    decimal: Annotated[DecimalMark | None, _reading("The decimal mark, as in 1,234.")] = None,
    date_order: Annotated[DateOrder | None, _reading("How to read 03/04/25.")] = None,
    timezone: Annotated[str | None, _reading("Such as Europe/Berlin.", metavar="ZONE")] = None,
) -> None:
    """Find the least pay worth taking from a log of tasks, and what holding out for it gains."""
    from worthit_tools.logs.reader import read_log
    from worthit_tools.replay.contenders import check_policies
    from worthit_tools.replay.costs import check_cost_per_distance
    from worthit_tools.replay.destinations import check_destinations
    from worthit_tools.replay.doubts.unseen_offers import read_acceptance_rate
    from worthit_tools.replay.run import Options
    from worthit_tools.terminal import progress_bar

    if warm_start is not None and (
        policy or report or decisions or acceptance_rate or threshold is not None
    ):
        raise UserError(
            "--warm-start compares nothing, so it takes no --policy, --threshold, "
            "--acceptance-rate, --report or --decisions. The agent keeps its own settings"
        )
    if warm_start is not None and booked not in (None, NO_COLUMN):
        raise UserError("--warm-start teaches no calendar, so it takes no --booked")
    if as_group and (warm_start is None or slots > 1):
        raise UserError("--as-group goes with --warm-start GROUP, and without --slots")
    check_policies(policy or (), threshold, slots)
    check_cost_per_distance(cost_per_distance)
    check_destinations(file, {"--report": report, "--decisions": decisions})
    hints = Hints(
        duration=duration,
        duration_unit=duration_unit,
        reward=reward,
        cost=cost,
        quote=quote,
        distance=distance,
        features=tuple(feature or ()),
        time=time,
        end=end,
        booked=booked if warm_start is None else NO_COLUMN,
        wait=wait,
        agent=agent,
        where=tuple(where or ()),
        names=tuple(names.split(",")) if names else (),
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        date_order=date_order,
        timezone=timezone,
        drop_wild=drop_wild,
        reward_per=reward_per,
        place=place,
        destination=destination,
        stacked=stacked,
        slots=slots,
    )
    options = Options(
        offers_per_hour=offers_per_hour or (),
        policies=policy or (),
        threshold_per_hour=threshold,
        hide_pay=hide_pay,
        seed=seed,
        url=url,
        cost_per_distance=cost_per_distance,
        slots=slots,
        acceptance_rate=None if acceptance_rate is None else read_acceptance_rate(acceptance_rate),
    )
    with progress_bar("Reading", None):
        log = read_log(file, hints)
    if warm_start is None:
        _compare(log, options, file.name, report, decisions, as_json)
    else:
        _teach(log, options, warm_start, as_group, timezone, as_json)


def _compare(
    log: "Log",
    options: "Options",
    name: str,
    report: Path | None,
    decisions: Path | None,
    as_json: bool,
) -> None:
    from worthit_tools.replay import output, run
    from worthit_tools.replay.decisions import write_decisions
    from worthit_tools.terminal import print_json

    replayed = run.replay(log, options)
    if decisions:
        write_decisions(decisions, replayed)
    if report:
        from worthit_tools.report.replay import write_report

        write_report(report, replayed, name)
    if as_json:
        print_json(output.replay_as_json(replayed))
    else:
        output.print_replay(replayed)


def _teach(
    log: "Log", options: "Options", name: str, as_group: bool, timezone: str | None, as_json: bool
) -> None:
    from worthit_tools.logs.tasks.zones import zone_named
    from worthit_tools.replay import output
    from worthit_tools.replay.costs import costs_of
    from worthit_tools.replay.teaching.plan import offers_to_teach, warnings_of
    from worthit_tools.replay.warm_start import Terms, warm_start, warm_start_group
    from worthit_tools.service import connect
    from worthit_tools.terminal import print_json

    costs = costs_of(log, options.cost_per_distance)
    offers = offers_to_teach(log, costs, options, as_group=as_group)
    log.account.notes += warnings_of(log, options.slots, as_group=as_group)
    terms = Terms(
        timezone=zone_named(timezone).key if timezone else "UTC",
        slots=options.slots,
        cost_per_distance=costs.per_distance or 0.0,
        cost_was_asked_for=options.cost_per_distance is not None,
    )
    with connect(options.url or DEFAULT_URL) as client:
        done = (warm_start_group if as_group else warm_start)(client, name, log, offers, terms)
    if as_json:
        print_json(output.reading_as_json(log) | {"warm_start": asdict(done)})
    else:
        output.print_warm_start(log, costs, done)
