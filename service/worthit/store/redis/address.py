"""What a `--redis-url` says."""

import os
import re
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl, unquote

from redis.asyncio.connection import Connection, SSLConnection, UnixDomainSocketConnection

Endpoint = tuple[str, int]
"""A host and a port, or a socket's path and 0."""

SCHEMES = (
    "redis",
    "rediss",
    "unix",
    "redis+cluster",
    "rediss+cluster",
    "redis+sentinel",
    "rediss+sentinel",
)
CONNECTIONS: dict[str, Any] = {
    "redis": Connection,
    "rediss": SSLConnection,
    "unix": UnixDomainSocketConnection,
}
SERVER_OPTIONS = {"db", "username", "password"}
SENTINEL_OPTIONS = {"sentinel_username", "sentinel_password"}
TLS_FILES = {"ssl_ca_certs", "ssl_certfile", "ssl_keyfile"}
TLS_CHOICES: dict[str, dict[str, object]] = {
    "ssl_cert_reqs": {"required": "required", "optional": "optional", "none": "none"},
    "ssl_check_hostname": {"true": True, "false": False},
}
TLS_OPTIONS = {*TLS_FILES, *TLS_CHOICES}

# `urlsplit` takes no list of IPv6 hosts, and its errors quote what may be a password.
URL = re.compile(r"([^:]*)://(?:([^/?#]*)@)?([^/?#]*)([^?]*)\??(.*)", re.DOTALL)
HOST = re.compile(r"(?:\[(?P<ipv6>[\da-f:.]+)\]|(?P<name>[\w.-]*))(?::(?P<port>.*))?", re.I)


@dataclass(frozen=True)
class Address:
    seeds: list[Endpoint]
    """The servers to ask first. With `master_name`, they are sentinels."""
    master_name: str | None
    is_cluster: bool
    """Whether the URL says so. A plain URL may lead to a cluster too."""
    connection_class: type[Connection]
    options: dict[str, Any] = field(repr=False)
    seed_options: dict[str, Any] = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> "Address":
        """Raises ValueError, whose message never repeats the URL: it may hold a password."""
        found = URL.fullmatch(url.strip())
        if found is None or (scheme := found[1].lower()) not in SCHEMES:
            raise ValueError(f"it must start with one of {', '.join(s + '://' for s in SCHEMES)}")
        login, hosts, path, query = found.groups("")[1:]
        transport, _, mode = scheme.partition("+")
        if transport != "unix" and not login and "@" in path + query:
            raise ValueError("an @ comes after the host; percent-encode a password's / ? #")

        master_name, database = None, path.strip("/")
        if transport == "unix":
            seeds, database = [_socket(hosts, path)], ""
        else:
            seeds = _endpoints(hosts, mode)
        if mode == "sentinel":
            name, _, database = database.partition("/")
            if not (master_name := unquote(name)):
                raise ValueError("name the master, as in redis+sentinel://host:26379/mymaster")

        username, _, password = map(unquote, login.partition(":"))
        given = {"username": username, "password": password, "db": database}
        given = {name: value for name, value in given.items() if value} | dict(parse_qsl(query))
        known = SERVER_OPTIONS | (TLS_OPTIONS if transport == "rediss" else set())
        if unknown := given.keys() - known - (SENTINEL_OPTIONS if master_name else set()):
            raise ValueError(f"{scheme}:// has no option {min(unknown)}")
        options = {name: _option(name, text) for name, text in given.items()}
        for_servers = {name: value for name, value in options.items() if name in known}
        for_sentinels = {
            name.removeprefix("sentinel_"): value
            for name, value in options.items()
            if name not in SERVER_OPTIONS
        }
        for_seeds = for_sentinels if master_name else for_servers
        is_cluster = mode == "cluster"
        return cls(seeds, master_name, is_cluster, CONNECTIONS[transport], for_servers, for_seeds)


def _socket(hosts: str, path: str) -> Endpoint:
    if hosts or not path:
        raise ValueError("a socket's URL has three slashes, as in unix:///run/redis.sock")
    return unquote(path), 0


def _endpoints(hosts: str, mode: str) -> list[Endpoint]:
    if "," in hosts and not mode:
        raise ValueError("several hosts take redis+cluster:// or redis+sentinel://")
    endpoints = []
    for text in hosts.split(","):
        if (found := HOST.fullmatch(text)) is None:
            raise ValueError("a host is neither a name nor an address")
        if not (host := found["ipv6"] or found["name"]):
            raise ValueError("it names no server")
        port = found["port"] or ("26379" if mode == "sentinel" else "6379")
        if not (port.isdecimal() and 0 < int(port) < 2**16):
            raise ValueError("a port is not a number from 1 to 65535")
        endpoints.append((host, int(port)))
    return endpoints


def _option(name: str, text: str) -> object:
    """A mistake is refused here, or it would pass for a Redis that is down."""
    if name in TLS_CHOICES:
        if text.lower() not in TLS_CHOICES[name]:
            raise ValueError(f"{name} is one of {', '.join(TLS_CHOICES[name])}")
        return TLS_CHOICES[name][text.lower()]
    if name in TLS_FILES and not os.access(text, os.R_OK):
        raise ValueError(f"the file that {name} names cannot be read")
    if name == "db" and not text.isdecimal():
        raise ValueError("the database is a number, as in redis://host/0")
    return int(text) if name == "db" else text
