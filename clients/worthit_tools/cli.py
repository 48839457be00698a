"""The `worthit` command."""

import sys
from importlib.metadata import version
from typing import Annotated

import typer

from worthit_client import WorthitError
from worthit_tools.commands.backup import export_state, import_state
from worthit_tools.commands.demo import demo
from worthit_tools.commands.figures import figures
from worthit_tools.commands.history import history
from worthit_tools.commands.replay import replay
from worthit_tools.commands.serve import serve
from worthit_tools.commands.simulate import simulate
from worthit_tools.errors import UserError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"worthit {version('worthit')}")
        raise typer.Exit


@app.callback()
def describe(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Is this task worth its time? Learn each agent's best pay per hour."""


app.command()(serve)
app.command()(demo)
app.command()(simulate)
app.command()(figures)
app.command()(replay)
app.command()(history)
app.command("export")(export_state)
app.command("import")(import_state)


def main() -> None:
    try:
        app()
    except (UserError, WorthitError) as error:
        sys.exit(f"worthit: {error}")
    except OSError as error:
        sys.exit(f"worthit: {error.filename}: {error.strerror}" if error.filename else str(error))
