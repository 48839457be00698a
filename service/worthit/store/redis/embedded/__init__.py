"""A private Valkey server, for when no Redis is given."""

from worthit.store.redis.embedded.folder import embedded_server
from worthit.store.redis.embedded.keeper import PURGE_EVERY_S
from worthit.store.redis.embedded.process import SOCKET, EmbeddedServerError, server_binary

__all__ = ["PURGE_EVERY_S", "SOCKET", "EmbeddedServerError", "embedded_server", "server_binary"]
