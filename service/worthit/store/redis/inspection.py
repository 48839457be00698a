"""What about a Redis could lose learned state, or keep it from serving."""

from collections.abc import Iterator

from worthit.store.redis.command import Command
from worthit.store.redis.database import NO_WAIT, Database, lacks_wait


async def risks(database: Database, replicas_awaited: int) -> list[str]:
    """Read from INFO, since hosted services often forbid CONFIG."""
    masters = await database.masters()
    texts = await database.call_all([Command(slot, ("INFO",)) for slot in masters])
    found = {risk for text in texts for risk in _risks(as_info(text), replicas_awaited)}
    if replicas_awaited:
        [reply] = await database.attempt([Command(masters[0], ("WAIT", 0, 1))])
        if isinstance(reply, Exception) and lacks_wait(reply.__cause__):
            found.add(NO_WAIT)
    return sorted(found)


def as_info(text: bytes) -> dict[str, str]:
    """The fields of a reply to INFO."""
    lines = text.decode(errors="replace").splitlines()
    return dict(line.split(":", 1) for line in lines if ":" in line)


def _risks(info: dict[str, str], replicas_awaited: int) -> Iterator[str]:
    if (policy := info.get("maxmemory_policy", "noeviction")) != "noeviction":
        yield f"Redis can evict agents: maxmemory-policy is {policy}; set noeviction"
    if info.get("aof_enabled") == "0":
        yield "Redis does not persist every write: appendonly is no; set it to yes"
    if info.get("role") == "slave":
        yield "Redis is a replica, so it takes no writes; name its master in --redis-url"
    if int(info.get("connected_slaves", replicas_awaited)) < replicas_awaited:
        yield "Redis has fewer replicas than --wait-for-replicas; requests get 503 until it has"
