"""Pages of agents or groups, found by SCAN: nothing fleet-wide is written to list them."""

import base64
from typing import Annotated

from msgspec import DecodeError, Meta, Struct, json, structs

from worthit.agent.errors import BadCursorError, RefusalError
from worthit.store import keys
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database
from worthit.store.redis.inspection import as_info

KEYS_PER_SCAN = 1000
SCANS_PER_PAGE = 50
RUN_ID_CHARACTERS = 8

Natural = Annotated[int, Meta(ge=0)]


class _Place(Struct, array_like=True):
    """SCAN cannot stop at a page's end, so a cursor also says how far into a stretch it is."""

    layout: Natural
    master: Natural = 0
    run_id: str = ""
    """A position means something only to the server process that gave it."""
    start: Natural = 0
    width: Annotated[int, Meta(ge=1, le=KEYS_PER_SCAN)] = KEYS_PER_SCAN
    end: Natural | None = None
    after: str = ""

    @classmethod
    def parse(cls, cursor: str) -> "_Place":
        try:
            place = json.decode(base64.urlsafe_b64decode(cursor), type=cls)
            place.start.to_bytes(8)
        except (DecodeError, ValueError, OverflowError):
            raise BadCursorError from None
        return place

    def __str__(self) -> str:
        return base64.urlsafe_b64encode(json.encode(self)).decode()


async def page_of_ids(
    database: Database, prefix: bytes, *, cursor: str | None, limit: int, search: str = ""
) -> tuple[list[str], str | None]:
    """Up to `limit` ids, and the next cursor. An id may come twice, but none is missed."""
    masters, layout = await database.masters(), database.topology.layout()
    place = _Place.parse(cursor) if cursor else _Place(layout)
    if place.layout != layout:
        raise RefusalError("cursor", "Redis has moved slots since the first page; start again")
    pattern, wanted = keys.pattern(prefix, search), search.casefold()
    ids: list[str] = []
    for _ in range(SCANS_PER_PAGE):
        if place.master >= len(masters) or len(ids) == limit:
            break
        run_id, end, names = await _scan(database, masters[place.master], pattern, place)
        if run_id != place.run_id and (place.start or place.after):
            place = _Place(layout, place.master, run_id)
            continue
        if place.after and end != place.end:
            # The stretch has changed, so skipping into it could miss an id. One that fits a page
            # needs no skipping, or the listing of a busy fleet would never get past here.
            place = _Place(layout, place.master, run_id, place.start, min(limit, place.width))
            continue
        stretch = sorted(name for name in names if name > place.after and wanted in name.casefold())
        room = limit - len(ids)
        ids += stretch[:room]
        if len(stretch) > room:
            place = structs.replace(place, run_id=run_id, end=end, after=ids[-1])
        elif end:
            width = place.width if stretch else min(2 * place.width, KEYS_PER_SCAN)
            place = _Place(layout, place.master, run_id, end, width)
        else:
            place = _Place(layout, place.master + 1)
    return sorted(ids), str(place) if place.master < len(masters) else None


async def _scan(
    database: Database, slot: int, pattern: bytes, place: _Place
) -> tuple[str, int, set[str]]:
    """Which server process answered, where the stretch ends, and the ids in it."""
    scan = Command(slot, ("SCAN", place.start, "MATCH", pattern, "COUNT", place.width))
    scanned, info = await database.attempt([scan, Command(slot, ("INFO", "server"))])
    if isinstance(scanned, Exception):
        raise scanned
    # A user who may not ask for INFO can still list.
    run_id = as_info(info).get("run_id", "") if isinstance(info, bytes) else ""
    return run_id[:RUN_ID_CHARACTERS], int(scanned[0]), {keys.id_in(key) for key in scanned[1]}
