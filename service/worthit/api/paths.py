"""The path that a request is guarded and routed by.

It stays percent-encoded, so that an id can hold a slash. But a proxy may decode a path and resolve
its dots, which turns the id `x/../alice` into `alice`. So an id can also come as `-?id=...`.
"""

import re
from urllib.parse import quote, unquote_to_bytes

from starlette.types import Scope

from worthit.api.problems import ProblemError

ID_IN_QUERY = re.compile(r"(/(?:agents|groups)/)(?:-|%2[Dd])(/.*)?")


def settle_path(scope: Scope, root_path: str) -> None:
    """Takes off the root path, unless the proxy has, and moves an id from the query to the path."""
    path: str = scope["raw_path"].decode(errors="replace")
    if root_path and path.startswith(f"{root_path}/"):
        path = path.removeprefix(root_path)
    scope["path"] = path
    if scope["query_string"] and (around := ID_IN_QUERY.fullmatch(path)):
        pairs: list[bytes] = scope["query_string"].split(b"&")
        ids = [pair.removeprefix(b"id=") for pair in pairs if pair.startswith(b"id=")]
        if not ids:
            return
        if len(ids) > 1 or not ids[0]:
            raise ProblemError(422, "id: should be given once, and not be empty", "id")
        name = quote(unquote_to_bytes(ids[0].replace(b"+", b" ")), safe="")
        scope["path"] = around[1] + name + (around[2] or "")
        scope["query_string"] = b"&".join(pair for pair in pairs if not pair.startswith(b"id="))
