"""A made-up depot in the middle of a rollout. On a shadow day, its drivers take every offer."""

import random
from datetime import UTC, datetime, timedelta

from worthit_client import Client

FIRST_MORNING = datetime(2024, 1, 1, 8, tzinfo=UTC)
SHIFT = timedelta(hours=4)
MEAN_WAIT_S = 120
# Rides pay from 10 to 50 an hour. Taking all earns about 27, and holding out for 33 about 33.
GOOD_THRESHOLD, HARMFUL_THRESHOLD = 33, 48


def play_depot(client: Client, group: str, threshold: float, *, drivers=6, days=6, share=0.5):
    """Returns the drivers' ids."""
    policy = {"name": "fixed", "threshold_per_hour": threshold}
    client.configure_group(group, {"policy": policy, "shadow_share": share})
    chance, agent_ids = random.Random(0), [f"{group}-{number}" for number in range(drivers)]
    for day in range(days):
        morning = FIRST_MORNING + timedelta(days=day)
        free_at = dict.fromkeys(agent_ids, morning)
        while free_at := {name: at for name, at in free_at.items() if at < morning + SHIFT}:
            offers = [_offer(chance, name, at) | {"group": group} for name, at in free_at.items()]
            reports = []
            for offer, answer in zip(offers, client.propose_batch(offers), strict=True):
                name = offer["agent_id"]
                free_at[name] = offer["at"]
                if answer.shadow or answer.accepted:
                    free_at[name] += timedelta(seconds=offer["duration_s"])
                    task = {"agent_id": name, "task_id": answer.task_id}
                    reports.append(task | {"reward": offer["quote"], "at": free_at[name]})
            if reports:
                client.complete_batch(reports)
    return agent_ids


def _offer(chance, agent_id, free_at):
    waited_s, duration_s = chance.expovariate(1 / MEAN_WAIT_S), chance.uniform(900, 1500)
    return {
        "agent_id": agent_id,
        "at": free_at + timedelta(seconds=waited_s),
        "waited_s": waited_s,
        "duration_s": duration_s,
        "quote": chance.uniform(10, 50) * duration_s / 3600,
    }
