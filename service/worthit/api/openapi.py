"""The OpenAPI document, shaped so that a client generated from it works.

Each rule is applied to every schema, so a new field needs no work here.
"""

import json
from collections.abc import Iterator
from typing import Any

from fastapi import FastAPI
from pydantic import TypeAdapter

from worthit.api.problems import Problem

Schema = dict[str, Any]

NULL = {"type": "null"}
FORMATS = {"number": "double", "integer": "int64"}
PLAIN_TYPES = ("null", "boolean", "integer", "number", "string")


class DocumentedApi(FastAPI):
    def openapi(self) -> dict[str, Any]:
        if self.openapi_schema is None:
            self.openapi_schema = _shaped(super().openapi())
        return self.openapi_schema


def _shaped(document: dict[str, Any]) -> dict[str, Any]:
    _add_the_gateway(document)
    named = document["components"]["schemas"]
    _leave_open(named["Reason"])
    for name in ("Settings", "GroupSettings"):
        _describe_defaults(named[name])
    for schema in _schemas_in(document):
        _give_a_format(schema)
        _make_exclusive(schema)
        _excuse_nulls(schema)
    return document


def _schemas_in(document: dict[str, Any]) -> Iterator[Schema]:
    """Every schema of the document, each before those inside it."""
    for schema in document["components"]["schemas"].values():
        yield from _with_inner(schema)
    for operation in (each for path in document["paths"].values() for each in path.values()):
        bodies = [operation.get("requestBody", {}), *operation["responses"].values()]
        contents = [content for body in bodies for content in body.get("content", {}).values()]
        for holder in (*operation.get("parameters", ()), *contents):
            yield from _with_inner(holder.get("schema"))


def _with_inner(schema: object) -> Iterator[Schema]:
    if not isinstance(schema, dict):
        return
    yield schema
    inner = [schema.get("items"), schema.get("additionalProperties")]
    for key in ("properties", "patternProperties"):
        inner += schema.get(key, {}).values()
    for key in ("anyOf", "oneOf", "allOf", "prefixItems"):
        inner += schema.get(key, ())
    for each in inner:
        yield from _with_inner(each)


def _add_the_gateway(document: dict[str, Any]) -> None:
    """FastAPI cannot see what is done in front of it."""
    components = document["components"]
    components["schemas"]["Problem"] = TypeAdapter(Problem).json_schema()
    components["securitySchemes"] = {"keyOrToken": {"type": "http", "scheme": "bearer"}}
    document["security"] = [{"keyOrToken": []}]


def _leave_open(schema: Schema) -> None:
    """A client that is generated from an `enum` fails on a value that is added later."""
    known = schema["x-extensible-enum"] = schema.pop("enum")
    listed = ", ".join(f"`{value}`" for value in known)
    schema["description"] += f" So far: {listed}."


def _describe_defaults(schema: Schema) -> None:
    """A generated client sends each `default`, but a setting left out takes its group's value."""
    for field in schema["properties"].values():
        if "default" in field:
            words = f"The default is `{json.dumps(field.pop('default'))}`."
            field["description"] = f"{field.get('description', '')} {words}".lstrip()


def _give_a_format(schema: Schema) -> None:
    """A bare `number` becomes Kotlin's `BigDecimal`, which is sent as a string."""
    if schema.get("type") in FORMATS:
        schema.setdefault("format", FORMATS[schema["type"]])


def _make_exclusive(schema: Schema) -> None:
    """Generators merge the members of an `anyOf` into one class, which fits none of them."""
    members = [member for member in schema.get("anyOf", ()) if member != NULL]
    if len(members) > 1:
        schema["oneOf"] = schema.pop("anyOf")
        # The title names the class, which would otherwise be a numbered one, such as ItemsInner3.
        schema.setdefault("title", "Or".join(map(_name_of, members)))


def _excuse_nulls(schema: Schema) -> None:
    """Kotlin's generated check of a required field takes null only in place of a plain value."""
    for name in list(schema.get("required", ())):
        field = schema["properties"][name]
        members = field.get("anyOf", ())
        if NULL in members and not all(map(_is_plain, members)):
            schema["required"].remove(name)
            field["x-always-sent"] = True


def _is_plain(schema: Schema) -> bool:
    return schema.get("type") in PLAIN_TYPES and "enum" not in schema


def _name_of(schema: Schema) -> str:
    name: str = schema.get("$ref", "").rpartition("/")[2] or schema["type"].title()
    return name
