import json

import pytest

from tests.compat.freeze import HERE

PROSE = {"description", "summary", "title", "examples", "info", "tags"}
CONSTRAINTS = {"minimum", "maximum", "exclusiveMinimum", "minLength", "maxLength", "pattern"}
CONSTRAINTS |= {"maxItems", "maxProperties", "enum"}


def breaks(old, new, path=""):
    """Where `new` takes away what `old` offered, or asks for more. Additions are fine."""
    if isinstance(old, dict) and isinstance(new, dict):
        is_input = old.get("additionalProperties") is False
        if is_input and set(new.get("required", ())) - set(old.get("required", ())):
            yield f"{path}/required"
        yield from (f"{path}/{key}" for key in (new.keys() - old.keys()) & CONSTRAINTS)
        # An open set lists its known values under another key, and a union may be exclusive.
        new = {"enum": new.get("x-extensible-enum"), "anyOf": new.get("oneOf")} | new
        if "default" in old and f"default is `{json.dumps(old['default'])}`" in str(new):
            new = {"default": old["default"]} | new
        fields = new.get("properties", {})
        if always := [name for name in fields if "x-always-sent" in fields[name]]:
            new["required"] = [*new.get("required", ()), *always]
        for key in old.keys() - (set() if path.endswith("/properties") else PROSE):
            yield from breaks(old[key], new.get(key), f"{path}/{key}")
    elif isinstance(old, list) and isinstance(new, list):
        yield from (path for item in old if all(any(breaks(item, other, "/")) for other in new))
    elif old != new:
        yield path


@pytest.fixture
def document(http):
    return http.get("/openapi.json").json()


@pytest.mark.parametrize("released", sorted(HERE.glob("format_*/openapi.json")))
def test_a_program_written_against_a_release_keeps_working(document, released):
    assert list(breaks(json.loads(released.read_text()), document)) == []


@pytest.mark.parametrize(
    "change",
    [
        lambda schemas: schemas["Answer"]["properties"].pop("break_even"),
        lambda schemas: schemas["Offer"]["required"].append("quote"),
        lambda schemas: schemas["Offer"]["properties"]["agent_id"].update(pattern="[a-z]+"),
        lambda schemas: schemas["Offer"]["properties"]["duration_s"].update(maximum=60),
        lambda schemas: schemas["Report"]["properties"]["outcome"]["enum"].pop(),
    ],
)
def test_the_comparison_finds_a_break(document, change):
    changed = json.loads(json.dumps(document))
    change(changed["components"]["schemas"])
    assert len(list(breaks(document, changed))) == 1
