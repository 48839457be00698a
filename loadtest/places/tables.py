"""Tables in the form that the docs hold them."""

from collections.abc import Iterable, Iterator

Rows = Iterator[tuple[str, ...]]


def show(heading: str, rows: Iterable[tuple[str, ...]]) -> None:
    print(f"\n| {heading} |\n" + "|---" * (heading.count("|") + 1) + "|")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
