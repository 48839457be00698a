"""`worthit demo`."""

import sys
from typing import Annotated

from typer import Option


def demo(
    serve: Annotated[
        bool | None,
        Option(
            "--serve/--no-serve",
            help="Keep serving the console until Ctrl-C.",
            show_default="only in a terminal",
        ),
    ] = None,
    port: Annotated[
        int | None, Option(min=1, max=65535, help="The port.", show_default="a free one")
    ] = None,
    days: Annotated[int, Option(min=1, max=60, help="Days that each driver works.")] = 7,
    seed: Annotated[int, Option(help="Another seed makes other offers.")] = 0,
) -> None:
    """Play a made-up city through a throwaway service, and show the gain and the console."""
    from worthit_tools.demo.run import run_demo

    keep_serving = sys.stdout.isatty() if serve is None else serve
    run_demo(port=port, days=days, seed=seed, keep_serving=keep_serving)
