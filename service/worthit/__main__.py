"""`python -m worthit`: the same as `worthit serve`, without the other commands."""

import typer

from worthit.command import serve

if __name__ == "__main__":
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
    app.command()(serve)
    app()
