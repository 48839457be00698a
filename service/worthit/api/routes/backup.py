"""What `worthit export` and `worthit import` call."""

import base64
import binascii
from collections.abc import AsyncIterator
from typing import Annotated, Any, Literal

from fastapi.responses import StreamingResponse
from msgspec import json
from pydantic import Field
from typing_extensions import TypedDict

from worthit.agent.settings import Id
from worthit.api.context import Current
from worthit.api.problems import ProblemError
from worthit.api.routing import new_router
from worthit.api.schemas.fields import FailedItem, Items
from worthit.learners.quantities import Checked
from worthit.store.backup import Backup, Kind, Record
from worthit.store.codec import FORMAT
from worthit.store.errors import UnreadableError
from worthit.store.pacing import Pacer

# A multiple of 3 and of 4, so that steps of base64 join in both directions.
STEP_BYTES = 3 * 2**16

router = new_router("Backup")


class Piece(Checked):
    """A large `state` may be cut at multiples of four characters, and sent a piece a request."""

    upload: Annotated[str, Field(min_length=1, max_length=64)]
    """Any name, the same for all pieces of the record."""
    index: Annotated[int, Field(ge=0, le=10_000)]
    last: bool = False


class BackupRecord(Checked):
    """All of one agent or group."""

    format: int
    kind: Kind
    id: Id
    settings: dict[str, Any] | None = None
    """For people to read. What is restored is `state`."""
    state: str
    """Base64, with a checksum inside."""
    piece: Piece | None = None
    """For an import only."""


class UnreadableRecord(TypedDict):
    kind: Kind
    id: str
    error: str


class BackupPage(TypedDict):
    items: list[BackupRecord | UnreadableRecord]
    next_cursor: str | None


class Restoration(Checked):
    items: Annotated[Items[BackupRecord], Field(examples=[[]])]
    overwrite: bool = False
    """Replace agents and groups that exist."""


class Restored(TypedDict):
    status: Literal["restored", "exists", "partial"]


class RestoredItems(TypedDict):
    items: list[Restored | FailedItem]


@router.get("/backup", response_model=BackupPage)
async def export_records(context: Current, cursor: str = "") -> StreamingResponse:
    """Every group and then every agent, a page at a time."""
    records, onward = await context.store.backup.page(cursor)
    return StreamingResponse(_page_text(records, onward), media_type="application/json")


@router.post("/backup")
async def import_records(body: Restoration, context: Current) -> RestoredItems:
    """Restore records. Each is loaded before it is written, and fails or succeeds alone."""
    results = []
    while body.items:
        results.append(await _restore(context.store.backup, body.items.pop(0), body.overwrite))
    return {"items": results}


async def _page_text(records: list[Record], onward: str | None) -> AsyncIterator[bytes]:
    """A `BackupPage`, written in steps: one state can have a hundred megabytes."""
    text, pacer = bytearray(b'{"items":['), Pacer()
    while records:
        record = records.pop(0)
        names = {"kind": record.kind, "id": record.id}
        if record.state is None:
            text += json.encode(names | {"error": record.error})
        else:
            text += json.encode({"format": FORMAT, **names, "settings": record.settings})
            text[-1:] = b',"state":"'
            for start in range(0, len(record.state), STEP_BYTES):
                text += base64.b64encode(record.state[start : start + STEP_BYTES])
                if len(text) >= STEP_BYTES:
                    yield bytes(text)
                    text.clear()
                    await pacer.breathe()
            text += b'"}'
        text += b"," if records else b""
    yield bytes(text + b'],"next_cursor":%s}' % json.encode(onward))


async def _restore(
    backup: Backup, item: BackupRecord | Exception, overwrite: bool
) -> Restored | FailedItem:
    if isinstance(item, Exception):
        return {"error": ProblemError.of(item).problem}
    try:
        state = await _decode(item.state)
        if piece := item.piece:
            upload = backup.upload(item.id, piece.upload)
            if not piece.last:
                await upload.keep(piece.index, state)
                return {"status": "partial"}
            state = await upload.joined(piece.index, state)
        written = await backup.restore(item.kind, item.id, item.format, state, overwrite=overwrite)
        if piece:
            await upload.discard()
    except (UnreadableError, ValueError) as error:
        return {"error": ProblemError(422, f"state: {error}", "state").problem}
    return {"status": "restored" if written else "exists"}


async def _decode(text: str) -> bytearray:
    state, pacer = bytearray(), Pacer()
    for start in range(0, len(text), STEP_BYTES):
        state += binascii.a2b_base64(text[start : start + STEP_BYTES], strict_mode=True)
        await pacer.breathe()
    return state
