"""Moves every agent and group between a live service and an export file."""

import json
import secrets
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from worthit_client import Client, WorthitError
from worthit_tools.export_file import Record, read_export, write_export

RECORDS_PER_REQUEST = 100
# Under the 1 MiB that nginx takes by default, with room for a piece's other fields.
BYTES_PER_REQUEST = 896 * 2**10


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
        records = [record for _, record in batch]
        if _size(records[0]) > BYTES_PER_REQUEST and isinstance(records[0].get("state"), str):
            results = [_import_in_pieces(records[0], client, overwrite)]
        else:
            results = client.import_records(records, overwrite=overwrite)
        for (number, record), result in zip(batch, results, strict=True):
            if isinstance(result, WorthitError):
                transfer.problems.append(f"line {number}, {_named(record)}: {result}")
            elif result == "exists":
                transfer.existing += 1
            else:
                transfer.moved[record["kind"]] += 1
        advance(len(batch))
    return transfer


def _import_in_pieces(record: Record, client: Client, overwrite: bool) -> str | WorthitError:
    state, upload = record["state"], secrets.token_hex(8)
    starts = range(0, len(state) or 1, BYTES_PER_REQUEST)
    for index, start in enumerate(starts):
        piece = {
            "settings": None,
            "state": state[start : start + BYTES_PER_REQUEST],
            "piece": {"upload": upload, "index": index, "last": start == starts[-1]},
        }
        [result] = client.import_records([record | piece], overwrite=overwrite)
        if result != "partial":
            break
    return result


def _batches(lines: Iterable[tuple[int, Record]]) -> Iterator[list[tuple[int, Record]]]:
    """A record that is too large for one request comes alone."""
    batch: list[tuple[int, Record]] = []
    room = BYTES_PER_REQUEST
    for line in lines:
        size = _size(line[1])
        if batch and (size > room or len(batch) == RECORDS_PER_REQUEST):
            yield batch
            batch, room = [], BYTES_PER_REQUEST
        batch.append(line)
        room -= size
    if batch:
        yield batch


def _size(record: Record) -> int:
    return len(str(record.get("state"))) + len(json.dumps(record | {"state": ""}))


def _named(record: Record) -> str:
    return f"{'group' if record.get('kind') == 'group' else 'agent'} {record.get('id')!r:.210}"
