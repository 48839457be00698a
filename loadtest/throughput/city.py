"""A made-up city of 300 places on a grid, and a fleet with a week of history in it.

load.lua offers rides in the same places.
"""

import base64
import math
import random
import time
from collections.abc import Iterator
from enum import StrEnum

from loadtest.throughput.fleet import made_up_ride
from worthit.agent.agent import Agent
from worthit.agent.idle import Question
from worthit.agent.places import cell_of
from worthit.agent.settings import Settings
from worthit.agent.task import Task
from worthit.learners.base import Place
from worthit.store.backup import agent_state

COLUMNS, ROWS = 20, 15
DAY_S = 86_400
SHIFT_S = 16 * 3600
OFFERS_A_DAY = 60


class Places(StrEnum):
    """What an offer says of where it starts and ends."""

    NONE = "none"
    LABELS = "labels"
    POINTS = "coordinates"


def place_at(spot: int, places: Places) -> Place | None:
    if places is Places.NONE:
        return None
    if places is Places.LABELS:
        return f"zone-{spot}"
    return cell_of(41.8 + 0.012 * (spot // COLUMNS), -87.8 + 0.016 * (spot % COLUMNS))


def live(
    agent: Agent, seed: int, offers: int, places: Places, *, calls: bool = False
) -> Iterator[Task]:
    """Work a shift a day up to yesterday. Offers come faster in the middle and in the rush.

    With `calls`, the agent asks where to wait as each wait begins.
    """
    chance, now = random.Random(seed), time.time()
    day = int(now // DAY_S) - 2 - offers // OFFERS_A_DAY
    for number in range(offers):
        if not number % OFFERS_A_DAY:
            day += 1
            at = day * DAY_S + 3600.0 * (4 + seed % 10)
            ends_at, spot = at + SHIFT_S, chance.randrange(COLUMNS * ROWS)
        offer, report = made_up_ride(chance)
        remoteness = math.hypot(spot % COLUMNS / COLUMNS - 0.5, spot // COLUMNS / ROWS - 0.5)
        rush = 1 + 0.5 * math.sin(2 * math.tau * at / DAY_S)
        offer.waited_s = chance.expovariate(rush / (20 + 260 * remoteness))
        if calls and (seen := agent.guide(Question(place_at(spot, places), at), now=now).sighting):
            agent.apply(seen)
        at, to = at + offer.waited_s, chance.randrange(COLUMNS * ROWS)
        offer.place, offer.destination = place_at(spot, places), place_at(to, places)
        offer.shift_ends_at = None if places is Places.NONE else ends_at
        agent.apply(task := agent.answer(f"{number:032d}", offer, now=now, at=at))
        if task.verdict.accept:
            report.at = at = at + report.duration_s
            spot = to
            agent.apply(task := agent.settle(task, report, now=now))
        yield task


def state_after(seed: int, offers: int, places: Places, group: str | None, calls: bool) -> str:
    """An agent with its history, as an export holds it."""
    agent = Agent.new(Settings(group=group))
    tasks = list(live(agent, seed, offers, places, calls=calls))
    return base64.b64encode(agent_state(agent, tasks)).decode()
