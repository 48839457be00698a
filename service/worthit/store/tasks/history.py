"""An agent's tasks, newest first."""

import time

from worthit.agent.task import Task
from worthit.store import codec, scripts
from worthit.store.actions import no_such_agent
from worthit.store.keys import AgentKeys
from worthit.store.options import Options
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database
from worthit.store.tasks.pages import inflate

ABOVE_EVERY_SERIAL = 10**15


async def read_history(
    database: Database, options: Options, agent_id: str, *, from_serial: int | None, limit: int
) -> tuple[list[Task], int | None]:
    """Up to `limit` tasks, fewer if they are large, and the serial that the next page starts at."""
    where = AgentKeys.of(agent_id)
    highest = ABOVE_EVERY_SERIAL if from_serial is None else from_serial
    query = Command.calling(scripts.HISTORY, where.slot, where.all, highest, limit + 1)
    found = await database.call(query)
    if found is None:
        raise no_such_agent()
    stored_format, lowest, loose, pages = found
    codec.check_format(stored_format)
    by_serial: dict[int, Task] = {}
    for page in pages:
        if len(by_serial) > limit:
            break
        by_serial |= {k.task.serial: k.task for k in inflate(page) if k.task.serial <= highest}
    records = (record for record in loose if not record.startswith(codec.SIGHTING))
    by_serial |= {task.serial: task for task in map(codec.decode_task, records)}
    serials = sorted((serial for serial in by_serial if lowest <= serial <= highest), reverse=True)
    onward = serials[limit] if len(serials) > limit else lowest - 1 if lowest else None
    tasks, now = [by_serial[serial] for serial in serials[:limit]], time.time()
    return [task for task in tasks if options.kept_until(task) >= now], onward
