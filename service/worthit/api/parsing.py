"""From a body's bytes to its model, in steps that are too short to hold up other requests.

pydantic cannot be interrupted, and builds an error for every wrong value. So it is never given
more than `MOST_VALUES` at once, and a large batch is given to it an item at a time.
"""

import re
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import from_json

from worthit.api.body import KIB, MIB, Body
from worthit.api.problems import ProblemError
from worthit.api.schemas.fields import MAX_BATCH_ITEMS
from worthit.store.pacing import Pacer

Model = TypeVar("Model", bound=BaseModel)

MOST_VALUES = 4096
MOST_ITEM_BYTES = 32 * MIB
MOST_BRACKETS = 200 * MAX_BATCH_ITEMS
STEP_BYTES = 256 * KIB
# Within the body's object and the list of `items`.
ITEM_DEPTH = 2

IN_STRING = re.compile(rb'(?:[^"\\]++|\\.)*+', re.DOTALL)
UP_TO_A_BRACKET = re.compile(rb'(?:[^"\[\]{}]++|"%s")*+' % IN_STRING.pattern, re.DOTALL)
QUOTE = ord('"')


async def parse(model: type[Model], body: Body) -> Model:
    """The body may be used up, so that a large one is not held twice."""
    if len(body) < MOST_VALUES:
        return _validate(model, body)
    if (len(body) <= STEP_BYTES and body.count(b",") < MOST_VALUES) or not _is_batch(model):
        _check_values(body, "the body")
        return _validate(model, body)
    return await _parse_by_item(model, body if isinstance(body, bytearray) else bytearray(body))


def _is_batch(model: type[BaseModel]) -> bool:
    return "items" in model.model_fields


async def _parse_by_item(model: type[Model], body: bytearray) -> Model:
    pacer = Pacer()
    spans = await _find_items(body, pacer)
    outline = _outline(body, spans)
    _check_values(outline, "the body")
    batch: Any = _validate(model, outline)
    for place, mark in reversed(list(enumerate(from_json(outline)["items"]))):
        if isinstance(mark, list):
            start, end = spans[mark[0]]
            with memoryview(body)[start:end] as text:
                batch.items[place] = _parse_item(model, text)
            del body[start:]
            await pacer.breathe()
    return batch  # type: ignore[no-any-return]


def _parse_item(model: type[BaseModel], text: memoryview) -> object:
    """The item or its error. Only broken JSON fails the whole batch."""
    if len(text) > MOST_ITEM_BYTES:
        return ProblemError(413, f"an item may have at most {MOST_ITEM_BYTES:,} bytes")
    alone = b"".join((b'{"items":[', text, b"]}"))
    try:
        _check_values(alone, "an item")
    except ProblemError as refusal:
        return ProblemError(refusal.status_code, refusal.detail)
    batch: Any = _validate(model, alone)
    [item] = batch.items
    return ProblemError.of(item) if isinstance(item, Exception) else item


async def _find_items(body: bytearray, pacer: Pacer) -> list[tuple[int, int]]:
    """Where each object or list at the depth of an item starts and ends."""
    spans: list[tuple[int, int]] = []
    at = start = depth = brackets = 0
    is_in_string = False
    while at < len(body):
        await pacer.breathe()
        run = (IN_STRING if is_in_string else UP_TO_A_BRACKET).match(body, at, at + STEP_BYTES)
        assert run is not None
        if (at := run.end()) == len(body):
            break
        sign = body[at]
        if sign == QUOTE:
            is_in_string = not is_in_string
        elif is_in_string:
            # The step has ended here, perhaps between a backslash and what it escapes.
            at += sign == ord("\\")
        elif sign in b"[{":
            start = at if depth == ITEM_DEPTH else start
            depth, brackets = depth + 1, brackets + 1
        elif sign in b"]}":
            depth, brackets = depth - 1, brackets + 1
            if depth == ITEM_DEPTH:
                spans.append((start, at + 1))
        at += 1
        if len(spans) > MAX_BATCH_ITEMS:
            raise ProblemError(422, f"items: should have at most {MAX_BATCH_ITEMS} items", "items")
        if brackets > MOST_BRACKETS:
            raise ProblemError(422, "the body has more objects and lists than any batch")
    return spans


def _outline(body: bytearray, spans: list[tuple[int, int]]) -> bytearray:
    """The body with `[n]` in place of the nth span."""
    if len(body) - sum(end - start for start, end in spans) > 4 * MIB:
        raise ProblemError(413, "the body is too large beside its items")
    outline, at = bytearray(), 0
    for number, (start, end) in enumerate(spans):
        outline += body[at:start] + b"[%d]" % number
        at = end
    return outline + body[at:]


def _check_values(text: Body, what: str) -> None:
    if text.count(b",") < MOST_VALUES:
        return
    # A comma in a string parts no values. A value has four quotes at most, with its name's.
    parts = text.replace(b"\\\\", b"").replace(b'\\"', b"").split(b'"', 4 * MOST_VALUES)
    if len(parts) > 4 * MOST_VALUES or b"".join(parts[::2]).count(b",") >= MOST_VALUES:
        raise ProblemError(422, f"{what} may hold at most {MOST_VALUES:,} values")


def _validate(model: type[Model], text: Body) -> Model:
    try:
        parsed: Model = model.__pydantic_validator__.validate_json(text)
    except ValidationError as error:
        raise ProblemError.of(error) from None
    return parsed
