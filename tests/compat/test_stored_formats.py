import base64
import json

import pytest

from loadtest.servers.service import embedded_redis
from tests.compat.freeze import HERE, NEXT_OFFERS, observe
from worthit.store.codec import FORMAT
from worthit_client import Client
from worthit_tools.backup import import_from
from worthit_tools.launch import LocalService


@pytest.fixture
def service(tmp_path):
    # No survey, and no chores left by another test, so that the group's pool stays as stored.
    with LocalService(tmp_path, "--survey-every-s", 3600) as running:
        yield running


def put_stored_keys(folder, server, client):
    for key, content in json.loads((folder / "stored.json").read_text()).items():
        if "hash" in content:
            for name, value in content["hash"].items():
                server.hset(key, name.encode(errors="surrogateescape"), base64.b64decode(value))
        else:
            server.zadd(key, content["zset"])


def import_the_export(folder, server, client):
    assert not import_from(
        folder / "export.jsonl", client, lambda _: None, overwrite=False
    ).problems


def leaves(value, path=""):
    if isinstance(value, dict | list) and value:
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(part, f"{path}/{key}")
    else:
        yield path, str(value) if isinstance(value, dict | list) else value


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
@pytest.mark.parametrize("load", [put_stored_keys, import_the_export])
def test_what_a_release_stored_opens_whole_and_goes_on(service, number, load):
    folder = HERE / f"format_{number}"
    expected = json.loads((folder / "expected.json").read_text())
    with embedded_redis(service) as server, Client(service.url, deadline_s=30) as client:
        load(folder, server, client)
        found = observe(client, list(expected["agents"]))
    check_estimates(found["agents"]["auto"], expected["agents"]["auto"])
    # A later release may show more, and its linear algebra may round otherwise.
    released, found = dict(leaves(expected)), dict(leaves(found))
    for path in new_answers_of_auto(list(expected["agents"])):
        del released[path]
    found = {path: found.get(path, "absent") for path in released}
    assert {
        p: (was, found[p]) for p, was in released.items() if found[p] != pytest.approx(was)
    } == {}


def new_answers_of_auto(agents):
    """Each agent gets one offer again, whose answer must stand, and then some new ones."""
    again = agents.index("auto") * (1 + NEXT_OFFERS)
    return [f"/again_and_next/{again + number}" for number in range(1, 1 + NEXT_OFFERS)]


def check_estimates(found, released):
    """`auto` may come to estimate better, so its estimates are only held near the released ones."""
    threshold = released.pop("threshold_per_hour")
    assert found["threshold_per_hour"] == pytest.approx(threshold, rel=0.05)
    for band, was in zip(found["pay_curve"], released.pop("pay_curve"), strict=True):
        assert band["duration_s"] == pytest.approx(was["duration_s"])
        assert was["low"] <= band["expected_reward"] <= was["high"]
