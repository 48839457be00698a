"""What a request must show before any route sees it. Whatever is not allowed here is refused."""

import re
import time
from functools import lru_cache
from urllib.parse import unquote, urlsplit

from worthit.api.access import OPERATOR, Caller, Keyring
from worthit.api.config import Config, is_loopback
from worthit.api.problems import ProblemError
from worthit.api.throttle import Throttle

Headers = dict[bytes, bytes]

PROBES = frozenset({"/healthz", "/readyz"})
TASK_PATHS = frozenset(
    {
        "/propose",
        "/choose",
        "/complete",
        "/idle",
        "/propose/batch",
        "/complete/batch",
        "/idle/batch",
    }
)
AGENT_PATH = re.compile(r"/agents/([^/]+)(?:/history|/outlook|/impact|/calendar)?")
PUBLIC_PAGES = re.compile(r"/openapi\.json|/docs(?:/[^/]+)?")
PROXY_HEADERS = frozenset(
    {
        b"forwarded",
        b"via",
        b"x-forwarded-for",
        b"x-forwarded-host",
        b"x-forwarded-proto",
        b"x-real-ip",
    }
)
INSISTS_ON_A_KEY = b"x-worthit-require-key"
"""A proxy adds this header, so that a service which was started without a key serves nobody."""


class Guard:
    def __init__(self, config: Config) -> None:
        self.keyring = Keyring(config.keys)
        self.throttle = Throttle(config.token_requests_per_s)
        self._trusts_loopback = not config.keys and not config.allow_no_key
        self._origins = {origin.encode() for origin in config.origins}

    def admit(self, method: str, path: str, headers: Headers, http_version: str = "1.1") -> Caller:
        if path in PROBES:
            return OPERATOR
        if INSISTS_ON_A_KEY in headers and not self.keyring.signs_tokens:
            raise ProblemError(403, "the proxy insists on a key; start the service with --api-key")
        if self._trusts_loopback:
            _check_local(method, path, headers, http_version)
        if b"origin" in headers:
            self._check_origin(headers)
        caller = self.keyring.identify(headers.get(b"authorization"))
        if caller.agent_id is not None:
            self.throttle.admit(caller.agent_id, time.monotonic())
            _check_reach(caller, method, path)
        return caller

    def _check_origin(self, headers: Headers) -> None:
        origin = headers[b"origin"]
        if (
            origin.partition(b"://")[2] == headers.get(b"host")
            # Behind a proxy that rewrites Host, the browser's own word is all there is.
            or headers.get(b"sec-fetch-site") == b"same-origin"
            or not self._origins.isdisjoint((origin, b"*"))
        ):
            return
        raise ProblemError(403, "pages of this origin are not in --cors-origins", "Origin")


def _check_local(method: str, path: str, headers: Headers, http_version: str) -> None:
    # Another site can point its own name at 127.0.0.1, but cannot forge the Host header.
    if not _names_loopback(headers.get(b"host", b"")):
        raise ProblemError(
            403, "without --api-key the service answers only as localhost or 127.0.0.1", "Host"
        )
    if path in TASK_PATHS:
        return
    # This catches only some proxies. Others, such as nginx since 1.29.7, look like local callers.
    is_proxied = http_version == "1.0" or not PROXY_HEADERS.isdisjoint(headers)
    is_harmless = method == "GET" and (AGENT_PATH.fullmatch(path) or PUBLIC_PAGES.fullmatch(path))
    if is_proxied and not is_harmless:
        raise ProblemError(
            403,
            "this came through a proxy, so it takes a key; start the service with --api-key,"
            " or with --allow-no-key if the proxy checks who calls",
        )


def _check_reach(caller: Caller, method: str, path: str) -> None:
    """The task routes check the agent of each item themselves."""
    if path in TASK_PATHS:
        return
    own = AGENT_PATH.fullmatch(path)
    is_setting = method == "PUT" and path.count("/") == 2
    if own is None or not (method == "GET" or is_setting):
        raise ProblemError(403, "this takes an operator key, not an agent's token")
    if is_setting and not caller.may_configure:
        raise ProblemError(403, "this takes an operator key, or a token issued with may_configure")
    caller.check_agent(unquote(own[1]))


@lru_cache(maxsize=64)
def _names_loopback(host: bytes) -> bool:
    try:
        return is_loopback(urlsplit("//" + host.decode()).hostname or "")
    except ValueError:
        return False
