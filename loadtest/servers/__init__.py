"""Real Redis servers on loopback, for tests and fault runs. Each ends with its `with` block."""

from loadtest.servers.cluster import Cluster, open_cluster
from loadtest.servers.polling import wait_until
from loadtest.servers.ports import quiet_port
from loadtest.servers.proxy import Proxy
from loadtest.servers.sentinel import SentinelSet, open_sentinel_set
from loadtest.servers.server import MissingProgramError, Server, installed
from loadtest.servers.service import Service
from loadtest.servers.tls import TlsServer

__all__ = [
    "Cluster",
    "MissingProgramError",
    "Proxy",
    "SentinelSet",
    "Server",
    "Service",
    "TlsServer",
    "installed",
    "open_cluster",
    "open_sentinel_set",
    "quiet_port",
    "wait_until",
]
