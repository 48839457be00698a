"""The `worthit` command. A subcommand's code is imported only when it is the one to run."""

import sys
from pkgutil import resolve_name
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from worthit_tools.errors import UserError

COMMANDS = {
    "serve": ("worthit.command:serve", "Run the service."),
    "demo": ("worthit_tools.commands.demo:demo", "Play a made-up fleet, and show its console."),
    "simulate": ("worthit_tools.commands.simulate:simulate", "Try policies in a made-up market."),
    "figures": ("worthit_tools.commands.figures:figures", "Redraw the six figures of the paper."),
    "replay": ("worthit_tools.commands.replay:replay", "Find the best threshold for a log."),
    "history": ("worthit_tools.commands.history:history", "Save an agent's recent tasks as a log."),
    "export": ("worthit_tools.commands.backup:export_state", "Write all agents to a file."),
    "import": ("worthit_tools.commands.backup:import_state", "Restore the agents of an export."),
}


class _LazyGroup(TyperGroup):
    """Lists stand-ins that hold only a summary, and swaps in the real command to run it."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args[0] in COMMANDS:
            real = typer.Typer(add_completion=False)
            real.command(args[0])(resolve_name(COMMANDS[args[0]][0]))
            return args[0], typer.main.get_command(real), args[1:]
        return super().resolve_command(ctx, args)


app = typer.Typer(
    cls=_LazyGroup, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)
for _name, (_, _summary) in COMMANDS.items():
    app.command(_name, help=_summary)(lambda: None)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"worthit {version('worthit')}")
        raise typer.Exit


@app.callback()
def describe(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Is this task worth its time? Learn each agent's best pay per hour."""


def main() -> None:
    try:
        app()
    except ModuleNotFoundError as error:
        sys.exit(
            f"worthit: this command needs {error.name}, which an installation for serving leaves"
            " out; in a clone, run `make install` or `pip install .`"
        )
    except OSError as error:
        sys.exit(f"worthit: {error.filename}: {error.strerror}" if error.filename else str(error))
    except Exception as error:
        from worthit_client import WorthitError

        if not isinstance(error, UserError | WorthitError):
            raise
        sys.exit(f"worthit: {error}")
