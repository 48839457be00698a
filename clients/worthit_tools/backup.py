"""Moves every agent and group between a live service and an export file."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from worthit_client import Client, WorthitError
from worthit_tools.export_file import Record, read_export, write_export

RECORDS_PER_REQUEST = 100
BYTES_PER_REQUEST = 4 * 2**20


@dataclass
class Transfer:
    moved: Counter[str] = field(default_factory=Counter)
    """By kind."""
    existing: int = 0
    problems: list[str] = field(default_factory=list)


def export_to(path: Path, client: Client, advance: Callable[[int], None]) -> Transfer:
    transfer = Transfer()

    def readable_records() -> Iterator[Record]:
        seen = set()
        for record in client.export_records():
            if (name := (record["kind"], record["id"])) in seen:
                continue
            seen.add(name)
            advance(1)
            if "error" in record:
                transfer.problems.append(f"{_named(record)}: {record['error']}")
            else:
                transfer.moved[record["kind"]] += 1
                yield record

    write_export(path, readable_records())
    return transfer


def import_from(
    path: Path, client: Client, advance: Callable[[int], None], *, overwrite: bool
) -> Transfer:
    transfer = Transfer()

    def readable_lines() -> Iterator[tuple[int, Record]]:
        for number, record in read_export(path):
            if isinstance(record, str):
                transfer.problems.append(f"line {number}: {record}")
            else:
                yield number, record

    for batch in _batches(readable_lines()):
        results = client.import_records([record for _, record in batch], overwrite=overwrite)
        for (number, record), result in zip(batch, results, strict=True):
            if isinstance(result, WorthitError):
                transfer.problems.append(f"line {number}, {_named(record)}: {result}")
            elif result == "exists":
                transfer.existing += 1
            else:
                transfer.moved[record["kind"]] += 1
        advance(len(batch))
    return transfer


def _batches(lines: Iterable[tuple[int, Record]]) -> Iterator[list[tuple[int, Record]]]:
    batch: list[tuple[int, Record]] = []
    size = 0
    for line in lines:
        batch.append(line)
        size += len(str(line[1].get("state")))
        if len(batch) >= RECORDS_PER_REQUEST or size >= BYTES_PER_REQUEST:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _named(record: Record) -> str:
    return f"{'group' if record.get('kind') == 'group' else 'agent'} {record.get('id')!r:.210}"
