"""`worthit history`."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from worthit_client import DEFAULT_URL


def history(
    agent: Annotated[str, typer.Argument(help="The agent's id.")],
    file: Annotated[Path, typer.Argument(help="The CSV file to write; - is standard output.")],
    url: Annotated[str, typer.Option(help="The service.")] = DEFAULT_URL,
) -> None:
    """Save an agent's recent offers and reports as a log that replay reads."""
    from worthit_tools.logs.text import counted
    from worthit_tools.replay.history import check_replaceable, write_history
    from worthit_tools.service import connect

    check_replaceable(file)
    with connect(url) as client:
        items = list(client.history(agent))
        cost = client.get_agent(agent)["settings"]["cost_per_distance"]
    if file == Path("-"):
        text = io.StringIO()
        write_history(text, items, cost)
        sys.stdout.buffer.write(text.getvalue().encode())
        return
    with file.open("w", encoding="utf-8", newline="") as output:
        write_history(output, items, cost)
    typer.echo(f"Wrote {counted(len(items), 'offer')} to {file}")
