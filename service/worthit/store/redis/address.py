"""What a `--redis-url` says."""

from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote, urlsplit

from redis.asyncio.connection import Connection, parse_url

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
TLS_OPTIONS = {"ssl_ca_certs", "ssl_certfile", "ssl_keyfile", "ssl_cert_reqs", "ssl_check_hostname"}
LOGIN_OPTIONS = {"username", "password"}
SENTINEL_OPTIONS = {"sentinel_username", "sentinel_password"}


@dataclass(frozen=True)
class Address:
    seeds: list[Endpoint]
    """The servers to ask first. With `master_name`, they are sentinels."""
    master_name: str | None
    connection_class: type[Connection]
    options: dict[str, Any] = field(repr=False)
    seed_options: dict[str, Any] = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> "Address":
        """Raises ValueError, whose message never repeats the URL: it may hold a password."""
        parts = urlsplit(url)
        if parts.scheme not in SCHEMES:
            raise ValueError(f"it must start with one of {', '.join(s + '://' for s in SCHEMES)}")
        transport, _, mode = parts.scheme.partition("+")
        login, _, hosts = parts.netloc.rpartition("@")
        path, master_name = parts.path, None
        if mode == "sentinel":
            name, _, database = path.lstrip("/").partition("/")
            if not name:
                raise ValueError("name the master, as in redis+sentinel://host:26379/mymaster")
            path, master_name = f"/{database}", unquote(name)

        options: dict[str, Any] = dict(parse_url(f"{transport}://{login}@{path}?{parts.query}"))
        connection_class = options.pop("connection_class", Connection)
        if transport == "unix":
            seeds = [(options.pop("path", ""), 0)]
        else:
            seeds = [_endpoint(host, 26379 if master_name else 6379) for host in hosts.split(",")]
        if not all(host for host, _ in seeds):
            raise ValueError("it names no server")

        known = {"db"} | LOGIN_OPTIONS | (TLS_OPTIONS if transport == "rediss" else set())
        if unknown := options.keys() - known - (SENTINEL_OPTIONS if master_name else set()):
            raise ValueError(f"{parts.scheme}:// has no option {min(unknown)}")
        for_servers = {name: value for name, value in options.items() if name in known}
        for_sentinels = {
            name.removeprefix("sentinel_"): value
            for name, value in options.items()
            if name in TLS_OPTIONS | SENTINEL_OPTIONS
        }
        seed_options = for_sentinels if master_name else for_servers
        return cls(seeds, master_name, connection_class, for_servers, seed_options)


def _endpoint(text: str, default_port: int) -> Endpoint:
    parts = urlsplit(f"//{text}")
    try:
        return parts.hostname or "", parts.port or default_port
    except ValueError:
        raise ValueError("a port is not a number; percent-encode a password's / ? #") from None
