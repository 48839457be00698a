import asyncio
import gc
import json

from pydantic import ValidationError

from worthit.api.parsing import parse
from worthit.api.routes.backup import Restoration


def errors_alive():
    return sum(type(each) is ValidationError for each in gc.get_objects())


def test_the_errors_of_a_large_batch_are_freed_without_a_collection():
    body = json.dumps({"items": [{str(number): 0 for number in range(400)}] * 20}).encode()
    gc.disable()
    try:
        before = errors_alive()
        batch = asyncio.run(parse(Restoration, body))
        assert [item.status_code for item in batch.items] == [422] * 20
        assert errors_alive() <= before
    finally:
        gc.enable()
