"""`/docs`: Swagger UI, served from an installed package and not from a CDN."""

from importlib.resources import files

from fastapi import APIRouter, Response

from worthit.api.problems import ProblemError

OURS = files("worthit.api") / "reference"
SWAGGER_UI = files("fastapi_offline") / "static"
FILES = {
    "start.js": (OURS, "text/javascript"),
    "swagger-ui-bundle.js": (SWAGGER_UI, "text/javascript"),
    "swagger-ui.css": (SWAGGER_UI, "text/css"),
}
POLICY = (
    "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline';"
    " frame-ancestors 'none'"
)

router = APIRouter(include_in_schema=False)


# These read files, so they are not `async`, and FastAPI runs them in a thread.
@router.get("/docs")
def get_reference() -> Response:
    page = (OURS / "index.html").read_bytes()
    return Response(page, media_type="text/html", headers={"content-security-policy": POLICY})


@router.get("/docs/{name}")
def get_reference_file(name: str) -> Response:
    if name not in FILES:
        raise ProblemError(404, "the API's reference has no such file")
    folder, media_type = FILES[name]
    return Response((folder / name).read_bytes(), media_type=media_type)
