"""Ports for servers that are killed and started again."""

import secrets
import socket
from contextlib import suppress

LOOPBACK = "127.0.0.1"
# Below the range that the system hands out, where any connection could take a dead server's port.
QUIET_PORTS = range(12_000, 32_000)
TRIES = 100

_given: set[int] = set()


def quiet_port() -> int:
    for _ in range(TRIES):
        port = secrets.choice(QUIET_PORTS)
        with suppress(OSError), socket.create_server((LOOPBACK, port)):
            if port not in _given:
                _given.add(port)
                return port
    raise OSError(f"no free port in {QUIET_PORTS}")
