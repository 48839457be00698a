"""`worthit export` and `worthit import`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from worthit_client import DEFAULT_URL
from worthit_tools.errors import UserError
from worthit_tools.service import connect
from worthit_tools.terminal import print_json, progress_bar

if TYPE_CHECKING:
    from worthit_tools.backup import Transfer

PROBLEMS_SHOWN = 20

File = Annotated[Path, typer.Argument(help="JSON Lines; compressed if the name ends in .gz.")]
Url = Annotated[str, typer.Option(help="The service. Its key is read from WORTHIT_API_KEY.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the counts as one JSON object.")]


def export_state(file: File, url: Url = DEFAULT_URL, as_json: AsJson = False) -> None:
    """Write all agents and groups to a file."""
    from worthit_tools.backup import export_to

    with connect(url) as client, progress_bar("Exporting", None) as advance:
        transfer = export_to(file, client, advance)
    _conclude(transfer, "Exported", as_json)


def import_state(
    file: File,
    url: Url = DEFAULT_URL,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace agents and groups that exist.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Restore the agents and groups of an export."""
    from worthit_tools.backup import import_from

    with connect(url) as client, progress_bar("Importing", None) as advance:
        transfer = import_from(file, client, advance, overwrite=overwrite)
    _conclude(transfer, "Imported", as_json)


def _conclude(transfer: "Transfer", verb: str, as_json: bool) -> None:
    agents, groups, problems = transfer.moved["agent"], transfer.moved["group"], transfer.problems
    if as_json:
        counts = {"agents": agents, "groups": groups, "existing": transfer.existing}
        print_json(counts | {"problems": problems})
    else:
        print(f"{verb} agents: {agents:,}, groups: {groups:,}.")
    for problem in problems[:PROBLEMS_SHOWN]:
        print(problem, file=sys.stderr)
    failures = [f"problems: {len(problems):,}"] if problems else []
    if transfer.existing:
        failures.append(f"left as they were: {transfer.existing:,} that exist; see --overwrite")
    if failures:
        raise UserError(f"not everything was {verb.lower()} ({'; '.join(failures)})")
