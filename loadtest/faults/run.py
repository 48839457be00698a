"""Traffic in stages, a fault in the midst of each, and then the check."""

import asyncio
import random
import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

from loadtest.faults.checker import Finding, Stored, check, read_back
from loadtest.faults.idler import IDLER_SETTINGS, Idler
from loadtest.faults.injuries import INJURIES, Injury, split_network
from loadtest.faults.ledger import Ledger
from loadtest.faults.rig import Rig, open_rig
from loadtest.faults.sabotage import without_deduplication
from loadtest.faults.traffic import BOOKERS, SETTINGS, Dispatcher
from loadtest.servers.polling import PAUSE_S

CLIENTS = 8
SHARE_BEFORE_THE_FAULT = 0.2


@dataclass(frozen=True)
class Plan:
    operations: int = 50_000
    rounds: int = 5
    """How often each fault comes."""
    agents: int = 48
    largest_batch: int = 8
    seed: int = 0
    workers: int = 2
    failover: bool = False
    deduplication: bool = True
    binary: Path | None = None
    time_limit_s: float = 900
    injuries: Sequence[Injury] = tuple(INJURIES)

    def stages(self, draw: random.Random) -> list[Injury]:
        """A split takes a replica: without one, nothing would happen on its other side."""
        injuries = [*self.injuries, split_network] if self.failover else self.injuries
        rounds = (draw.sample(injuries, len(injuries)) for _ in range(self.rounds))
        return [injury for shuffled in rounds for injury in shuffled]


@dataclass(frozen=True)
class Result:
    ledger: Ledger
    stored: dict[str, Stored]
    findings: list[Finding]
    faults: Counter[str]
    elapsed_s: float


def run(plan: Plan, folder: Path, say: Callable[[str], None] = lambda line: None) -> Result:
    """Raises TimeoutError at the time limit. The seed fixes the faults' order, not their timing."""
    ends_at, ledger = time.monotonic() + plan.time_limit_s, Ledger()
    agents = [f"driver-{number}" for number in range(plan.agents)]
    idlers = [Idler(f"idler-{plan.seed}-{number}") for number in range(CLIENTS)]
    settings = dict(zip(agents, cycle(SETTINGS))) | BOOKERS
    settings |= {idler.agent_id: IDLER_SETTINGS for idler in idlers}
    everyone = list(settings)
    with ExitStack() as stack:
        if not plan.deduplication:
            stack.enter_context(without_deduplication(folder))
        rig = stack.enter_context(
            open_rig(folder, workers=plan.workers, failover=plan.failover, binary=plan.binary)
        )
        with rig.services[0].patient_client() as client:
            for agent_id in everyone:
                client.configure_agent(agent_id, settings[agent_id])
        dispatchers = [
            Dispatcher(
                f"{plan.seed}-{n}", rig.urls, agents, idler, ledger, ends_at, plan.largest_batch
            )
            for n, idler in enumerate(idlers)
        ]
        pool = stack.enter_context(ThreadPoolExecutor(CLIENTS))
        for dispatcher in dispatchers:
            stack.enter_context(closing(dispatcher))

        started, draw = time.monotonic(), random.Random(plan.seed)
        stages = plan.stages(draw)
        share = plan.operations / len(stages)
        for stage, injury in enumerate(stages):
            goal = round((stage + 1) * share)
            working = [pool.submit(dispatcher.work_until, goal) for dispatcher in dispatchers]
            _wait_for((stage + SHARE_BEFORE_THE_FAULT) * share, ledger, working)
            say(f"{ledger.operations:>9,}  {injury.__name__}")
            injury(rig, everyone, draw)
            for work in working:
                work.result()
        elapsed_s = time.monotonic() - started
        stored = asyncio.run(read_back(rig.cluster.url, everyone))
    faults = Counter(injury.__name__ for injury in stages) + _replies_lost(rig)
    return Result(ledger, stored, check(ledger, stored), faults, elapsed_s)


def _wait_for(operations: float, ledger: Ledger, working: list[Future[None]]) -> None:
    while ledger.operations < operations and not any(work.done() for work in working):
        time.sleep(PAUSE_S / 10)


def _replies_lost(rig: Rig) -> Counter[str]:
    return Counter(
        commit_replies_lost=sum(proxy.replies_lost for proxy in rig.cluster.proxies),
        answers_lost=sum(front.replies_lost for front in rig.fronts),
    )
