"""`/docs`: Swagger UI, served from an installed package and not from a CDN."""

from importlib.resources import files

from fastapi import APIRouter
from fastapi.responses import FileResponse

from worthit.api.problems import ProblemError

OURS = files("worthit.api") / "reference"
SWAGGER_UI = files("fastapi_offline") / "static"
FILES = {
    "start.js": OURS / "start.js",
    "swagger-ui-bundle.js": SWAGGER_UI / "swagger-ui-bundle.js",
    "swagger-ui.css": SWAGGER_UI / "swagger-ui.css",
}
POLICY = (
    "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline';"
    " frame-ancestors 'none'"
)

router = APIRouter(include_in_schema=False)


@router.get("/docs")
async def get_reference() -> FileResponse:
    return FileResponse(str(OURS / "index.html"), headers={"content-security-policy": POLICY})


@router.get("/docs/{name}")
async def get_reference_file(name: str) -> FileResponse:
    if name not in FILES:
        raise ProblemError(404, "the API's reference has no such file")
    return FileResponse(str(FILES[name]))
