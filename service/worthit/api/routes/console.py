"""The console's files. They are read once, so no request names a path on disk."""

import base64
import hashlib
import html
import re
from collections.abc import Mapping
from importlib.resources import files
from pathlib import PurePath
from string import Template
from typing import NamedTuple

from fastapi import APIRouter, Request, Response

from worthit.api.problems import ProblemError

MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    # With no policy to make trusted markup, the browser refuses to parse any string as HTML.
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
)
HEADERS = {
    "content-security-policy": "; ".join(POLICY),
    "referrer-policy": "same-origin",
    # Checked on every use, so that an upgrade never mixes old modules with new.
    "cache-control": "private, no-cache",
}

PAGES = ("/", "/docs", "/metrics")
"""What a person opens in a browser."""
SIGN_IN = "Enter any user name, and the service's API key as the password."


class _File(NamedTuple):
    content: bytes
    media_type: str
    etag: str


def _read_files() -> dict[str, _File]:
    found = {}
    for path in (files("worthit.api") / "console").iterdir():
        if media_type := MEDIA_TYPES.get(PurePath(path.name).suffix):
            content = path.read_bytes()
            etag = f'"{hashlib.sha256(content).hexdigest()[:16]}"'
            found[path.name] = _File(content, media_type, etag)
    return found


FILES = _read_files()
REFUSAL = Template(FILES.pop("refusal.html").content.decode())


def _refusal_policy() -> str:
    [style] = re.findall("<style>(.*)</style>", REFUSAL.template)
    digest = base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()
    return f"default-src 'none'; style-src 'sha256-{digest}'; frame-ancestors 'none'"


REFUSAL_HEADERS = {"content-security-policy": _refusal_policy(), "cache-control": "no-store"}


def refusal(problem: ProblemError, path: str, headers: Mapping[bytes, bytes]) -> Response:
    """A page for a person who is turned away, as after a cancelled sign-in. JSON for all else."""
    is_a_visit = path in PAGES and headers.get(b"accept", b"").startswith(b"text/html")
    if not is_a_visit or problem.status_code not in (401, 403):
        return problem.response
    if problem.status_code == 401:
        title, advice = "Sign in to worthit", SIGN_IN
    else:
        title, advice = "You cannot open this", f"The service says: {problem.detail}."
    page = REFUSAL.substitute(title=title, advice=html.escape(advice))
    all_headers = {**(problem.headers or {}), **REFUSAL_HEADERS}
    return Response(page, problem.status_code, all_headers, "text/html")


router = APIRouter(include_in_schema=False)


@router.get("/")
async def get_console(request: Request) -> Response:
    return await get_console_file("index.html", request)


@router.get("/console/{name}")
async def get_console_file(name: str, request: Request) -> Response:
    file = FILES.get(name)
    if file is None:
        raise ProblemError(404, "the console has no such file")
    headers = HEADERS | {"etag": file.etag}
    if file.etag in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    return Response(file.content, media_type=file.media_type, headers=headers)
