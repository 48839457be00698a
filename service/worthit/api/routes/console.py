"""The console's files. They are read once, so no request names a path on disk."""

import hashlib
from importlib.resources import files
from pathlib import PurePath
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
