"""Output that every command shares: progress on standard error, and `--json`."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from rich.console import Console
from rich.progress import Progress


@contextmanager
def progress_bar(description: str, total: float | None) -> Iterator[Callable[[int], None]]:
    """Yields a function that advances the bar. Nothing shows unless there is a terminal."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        yield partial(progress.advance, progress.add_task(description, total=total))


def print_json(result: object) -> None:
    sys.stdout.write(json.dumps(result, allow_nan=False) + "\n")
