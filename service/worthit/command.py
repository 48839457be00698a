"""The command that serves. Its flags and variables are made from the fields of `Config`."""

import inspect
import sys
from typing import Annotated, Any, get_type_hints

import typer
from pydantic import ValidationError
from pydantic.fields import FieldInfo

from worthit.api.config import Config


def serve(**flags: Any) -> None:
    """Run the service."""
    from worthit.api import server, supervisor

    try:
        server.serve(Config(**flags))
    except ValidationError as error:
        cause = error.errors()[0]
        flag = "".join(f"{_flag(str(name))}: " for name in cause["loc"][:1])
        sys.exit(f"worthit: {flag}{cause['msg'].removeprefix('Value error, ')}")
    except (supervisor.StartError, OSError) as error:
        sys.exit(f"worthit: {error}")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _parameter(name: str, field: FieldInfo, kind: Any) -> inspect.Parameter:
    option = typer.Option(_flag(name), envvar=f"WORTHIT_{name.upper()}", help=field.description)
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=field.default,
        annotation=Annotated[kind, option],
    )


_kinds = get_type_hints(Config)
serve.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
    [_parameter(name, field, _kinds[name]) for name, field in Config.model_fields.items()]
)
