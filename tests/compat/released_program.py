"""A program written against release 0.1.0. It uses all of that SDK, and is never changed."""

import asyncio
import dataclasses
import json
import os
import sys
from datetime import UTC, datetime

import httpx

import worthit_client as sdk

URL, NAME = sys.argv[1:]
KEY = os.environ["WORTHIT_API_KEY"]
ODD_ID = f"{NAME}/../driver 7.é"
FIXED = {"name": "fixed", "threshold_per_hour": 30}


def refusal(call, *arguments, **fields):
    try:
        call(*arguments, **fields)
    except sdk.WorthitError as error:
        return [type(error).__name__, error.status, error.field]


def work(client):
    client.wait_until_ready()
    client.configure_group(NAME, {"policy": FIXED, "cost_per_distance": 0.5})
    yield client.get_group(NAME)["settings"]["cost_per_distance"]
    offer = {"duration_s": 900, "distance": 2, "features": {"zone": "a", "surge": 1.5}}
    at = datetime(2026, 3, 2, 8, tzinfo=UTC)
    answer = client.propose(ODD_ID, task_id="a", quote=12, at=at, group=NAME, **offer)
    yield [answer.accepted, answer.is_fallback, *dataclasses.astuple(answer)[:8]]
    yield len({answer, client.propose(ODD_ID, task_id="a", quote=12, **offer)})
    yield client.propose(ODD_ID, quote=1, dry_run=True, **offer).reason
    for reward, amend in ((12, False), (12, False), (15, True)):
        yield dataclasses.asdict(client.complete(ODD_ID, "a", reward=reward, amend=amend))
    items = [sdk.OfferItem(agent_id=ODD_ID, task_id=name, quote=9, **offer) for name in "bc"]
    items.append({"agent_id": ODD_ID, "duration_s": -1})
    yield [type(result).__name__ for result in client.propose_batch(items)]
    reports = [sdk.ReportItem(agent_id=ODD_ID, task_id="b", outcome="skipped")]
    yield client.complete_batch(reports)[0].status

    agent = client.get_agent(ODD_ID)
    yield [agent[name] for name in ("offers_seen", "completed", "skipped", "total_reward")]
    yield [isinstance(agent, dict), json.loads(json.dumps(agent)) == agent]
    settings = agent["settings"] | {"min_accept_rate": 0.1}
    yield client.configure_agent(ODD_ID, settings)["settings"]["min_accept_rate"]
    yield [(task["task_id"], task["status"]) for task in client.history(ODD_ID)]
    yield [each.get("error", each["completed"]) for each in client.agents(search=NAME)]

    yield refusal(client.complete, ODD_ID, "a", reward=1)
    yield refusal(client.complete, ODD_ID, "unknown", reward=1)
    yield refusal(client.propose, ODD_ID, duration_s=float("nan"))
    with sdk.Client(URL, key=client.issue_token(ODD_ID, ttl_s=60), deadline_s=30) as phone:
        yield [phone.get_agent(ODD_ID)["accepted"], refusal(phone.get_agent, "other")]

    records = [record for record in client.export_records() if record["id"] == ODD_ID]
    client.delete_agent(ODD_ID)
    client.delete_agent(ODD_ID)
    yield refusal(client.get_agent, ODD_ID)
    yield [client.import_records(records), client.import_records(records)]
    yield client.configure_agent(ODD_ID, {}, reset=True)["offers_seen"]

    cut_off = sdk.Client(transport=httpx.MockTransport(lambda _: httpx.Response(500)))
    yield refusal(cut_off.propose, NAME, duration_s=60)
    cut_off.fallback = "reject"
    yield cut_off.propose(NAME, task_id="d", duration_s=60) == sdk.Answer("d", "reject", "fallback")


async def work_with_asyncio():
    async with sdk.AsyncClient(URL, key=KEY, deadline_s=30) as client:
        answer = await client.propose(NAME, duration_s=600, quote=9, waited_s=60)
        await client.complete(NAME, answer.task_id, reward=10)
        return [task["report"]["reward"] async for task in client.history(NAME)]


with sdk.Client(URL, key=KEY, deadline_s=30) as connection:
    for seen in [*work(connection), asyncio.run(work_with_asyncio())]:
        print(json.dumps(seen))
