"""Pages of agents or groups, found by SCAN: nothing fleet-wide is written to list them."""

import base64
from typing import Annotated

from msgspec import DecodeError, Meta, Struct, json

from worthit.agent.errors import BadCursorError
from worthit.store import keys
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database

KEYS_PER_SCAN = 1000
SCANS_PER_PAGE = 50

Position = Annotated[str, Meta(pattern="^[0-9]{1,20}$")]


class _Place(Struct, array_like=True):
    """SCAN cannot stop at a page's end, so a cursor also says how far into a stretch it is."""

    master: Annotated[int, Meta(ge=0)] = 0
    start: Position = "0"
    end: Position | None = None
    after: str = ""

    @classmethod
    def parse(cls, cursor: str | None) -> "_Place":
        try:
            place = json.decode(base64.urlsafe_b64decode(cursor), type=cls) if cursor else cls()
            int(place.start).to_bytes(8)
        except (DecodeError, ValueError, OverflowError):
            raise BadCursorError from None
        return place

    def __str__(self) -> str:
        return base64.urlsafe_b64encode(json.encode(self)).decode()


async def page_of_ids(
    database: Database, prefix: bytes, *, cursor: str | None, limit: int, search: str = ""
) -> tuple[list[str], str | None]:
    """Up to `limit` ids, and the next cursor. An id may come twice while others are being made."""
    place, masters = _Place.parse(cursor), await database.masters()
    pattern, wanted = keys.pattern(prefix, search), search.casefold()
    ids: list[str] = []
    for _ in range(SCANS_PER_PAGE):
        if place.master >= len(masters) or len(ids) == limit:
            break
        scan = ("SCAN", place.start, "MATCH", pattern, "COUNT", KEYS_PER_SCAN)
        reached, found = await database.call(Command(masters[place.master], scan))
        end = reached.decode()
        # If the stretch has changed since the last page, skipping into it could miss an id.
        after = place.after if end == place.end else ""
        names = {keys.id_in(key) for key in found}
        stretch = sorted(name for name in names if name > after and wanted in name.casefold())
        room = limit - len(ids)
        ids += stretch[:room]
        if len(stretch) > room:
            place = _Place(place.master, place.start, end, stretch[room - 1])
        else:
            place = _Place(place.master + 1) if end == "0" else _Place(place.master, end)
    return sorted(ids), str(place) if place.master < len(masters) else None
