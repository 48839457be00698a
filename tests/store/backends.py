"""Every kind of Redis that the store runs on, with a way to look behind the store."""

from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass

from redis import Redis
from redis.crc import key_slot

from loadtest.servers import Server, TlsServer, installed, open_cluster, open_sentinel_set
from worthit.store.keys import AgentKeys
from worthit.store.redis.embedded import embedded_server
from worthit.store.tasks.pages import inflate
from worthit.store.tasks.tail import read_tail


def task_ids_in(redis, agent_id):
    """Of tasks in the tail, loose and packed, expired or not."""
    where = AgentKeys.of(agent_id)
    state, fields = redis.hgetall(where.state), redis.hgetall(where.tasks)
    pages = [page for name, page in fields.items() if name.startswith(b"\xffp")]
    loose = {name.decode() for name in fields if not name.startswith(b"\xff")}
    packed = {kept.task.id for page in pages for kept in inflate(page)}
    return loose | packed | set(read_tail(state).latest if state else ())


@dataclass
class Backend:
    url: str
    masters: list[Redis]
    holder_of_key: Callable[[bytes], Redis]

    @classmethod
    def single(cls, url, client):
        return cls(url, [client], lambda key: client)

    def holder(self, agent_id):
        return self.holder_of_key(AgentKeys.of(agent_id).state)

    def keys(self):
        return {key for master in self.masters for key in master.scan_iter(count=1000)}

    def stored_task_ids(self, agent_id):
        return task_ids_in(self.holder(agent_id), agent_id)

    def wipe(self):
        for master in self.masters:
            master.flushall()


@contextmanager
def embedded(folder):
    with embedded_server(folder) as url, Redis.from_url(url, protocol=2) as client:
        yield Backend.single(url, client)


@contextmanager
def redis_server(folder):
    with Server(folder, binary=installed("redis-server")) as server:
        yield Backend.single(f"{server.url}/3", server.connect(db=3))


@contextmanager
def tls(folder):
    with TlsServer(folder) as server:
        yield Backend.single(server.url, server.client)


@contextmanager
def cluster(folder):
    with open_cluster(folder) as running:
        masters = [master.client for master in running.masters]
        yield Backend(running.url, masters, lambda key: running.owner(key_slot(key)).client)


@contextmanager
def sentinel(folder):
    with open_sentinel_set(folder) as running:
        yield Backend.single(running.url, running.master.client)


BACKENDS = {start.__name__: start for start in (embedded, redis_server, tls, cluster, sentinel)}
