"""What about a Redis could lose learned state."""

from worthit.store.redis.command import Command
from worthit.store.redis.database import Database


async def risks(database: Database) -> list[str]:
    """Read from INFO, since hosted services often forbid CONFIG."""
    found: set[str] = set()
    masters = await database.masters()
    for text in await database.call_all([Command(slot, ("INFO",)) for slot in masters]):
        info = dict(line.split(":", 1) for line in text.decode().splitlines() if ":" in line)
        if (policy := info.get("maxmemory_policy", "noeviction")) != "noeviction":
            found.add(f"Redis can evict agents: maxmemory-policy is {policy}; set noeviction")
        if info.get("aof_enabled") == "0":
            found.add("Redis does not persist every write: appendonly is no; set it to yes")
    return sorted(found)
