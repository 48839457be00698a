"""What `worthit export` and `worthit import` call."""

import base64
from typing import Annotated, Any, Literal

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

router = new_router("Backup")


class BackupRecord(Checked):
    """All of one agent or group."""

    format: int
    kind: Kind
    id: Id
    settings: dict[str, Any] | None = None
    """For people to read. What is restored is `state`."""
    state: str
    """Base64, with a checksum inside."""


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
    status: Literal["restored", "exists"]


class RestoredItems(TypedDict):
    items: list[Restored | FailedItem]


@router.get("/backup")
async def export_records(context: Current, cursor: str = "") -> BackupPage:
    """Every group and then every agent, a page at a time."""
    records, onward = await context.store.backup.page(cursor)
    return {"items": [_exported(record) for record in records], "next_cursor": onward}


@router.post("/backup")
async def import_records(body: Restoration, context: Current) -> RestoredItems:
    """Restore records. Each is loaded before it is written, and fails or succeeds alone."""
    backup = context.store.backup
    return {"items": [await _restore(backup, item, body.overwrite) for item in body.items]}


def _exported(record: Record) -> BackupRecord | UnreadableRecord:
    if record.state is None:
        return {"kind": record.kind, "id": record.id, "error": str(record.error)}
    state = base64.b64encode(record.state).decode()
    return BackupRecord(
        format=FORMAT, kind=record.kind, id=record.id, settings=record.settings, state=state
    )


async def _restore(
    backup: Backup, item: BackupRecord | Exception, overwrite: bool
) -> Restored | FailedItem:
    if isinstance(item, Exception):
        return {"error": ProblemError.of(item).problem}
    try:
        state = base64.b64decode(item.state, validate=True)
        written = await backup.restore(item.kind, item.id, item.format, state, overwrite=overwrite)
    except (UnreadableError, ValueError) as error:
        return {"error": ProblemError(422, f"state: {error}", "state").problem}
    return {"status": "restored" if written else "exists"}
