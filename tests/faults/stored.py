"""What one Redis server holds, read past the service."""

from worthit.store.keys import AgentKeys
from worthit.store.tasks.tail import events_in


def tasks_on(server, agent_id):
    """The ids of an agent's latest tasks: those that are filed, and those in its tail."""
    where = AgentKeys.of(agent_id)
    state, filed = server.client.pipeline().hgetall(where.state).hkeys(where.tasks).execute()
    in_tail = {kept.task.id for kept in events_in(state)} if state else set()
    return in_tail | {task_id.decode() for task_id in filed}
