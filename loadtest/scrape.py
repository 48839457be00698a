"""What a scrape costs with 1,000 agents and with 100,000: `python -m loadtest.scrape`.

Each fleet gets a service of its own on loopback, and every agent is made by a real offer. The
services are then scraped in turns, so that whatever else the machine does slows them alike.
"""

import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median, quantiles
from typing import Annotated

import httpx
import typer

from worthit.api.config import MAX_WATCHED_AGENTS
from worthit_tools.launch import LocalService
from worthit_tools.terminal import progress_bar

GROUPS = 50
BATCH = 500
SURVEY_PATIENCE_S = 60
MOST_RATIO = 2


def fill(http: httpx.Client, agents: int) -> None:
    with progress_bar(f"Making {agents:,} agents", agents) as advance:
        for start in range(0, agents, BATCH):
            offers = [
                {"agent_id": f"a{n}", "group": f"g{n % GROUPS}", "duration_s": 900, "quote": 9}
                for n in range(start, min(start + BATCH, agents))
            ]
            answers = http.post("/propose/batch", json={"items": offers}).raise_for_status().json()
            if failed := [item for item in answers["items"] if "error" in item]:
                raise SystemExit(f"an offer failed: {failed[0]}")
            advance(len(offers))


def wait_for_survey(http: httpx.Client) -> None:
    gives_up_at = time.monotonic() + SURVEY_PATIENCE_S
    while http.get("/metrics").text.count("worthit_surveyed_agents{") < GROUPS:
        if time.monotonic() > gives_up_at:
            raise SystemExit("not every group was surveyed")
        time.sleep(0.2)


def scrape_ms(http: httpx.Client) -> float:
    started = time.perf_counter()
    http.get("/metrics").raise_for_status()
    return 1000 * (time.perf_counter() - started)


def main(
    small: Annotated[int, typer.Option(min=GROUPS, max=1_000_000)] = 1_000,
    large: Annotated[int, typer.Option(min=GROUPS, max=1_000_000)] = 100_000,
    scrapes: Annotated[int, typer.Option(min=10, max=10_000, help="Of each fleet.")] = 500,
) -> None:
    """Print a Markdown table. Fails if the large fleet's scrape costs over twice the small's."""
    watched = ",".join(f"a{number}" for number in range(MAX_WATCHED_AGENTS))
    with ExitStack() as stack:
        fleets = []
        for agents in (small, large):
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            service = stack.enter_context(
                LocalService(folder, "--watch", watched, "--deadline-s", 30)
            )
            http = httpx.Client(base_url=service.url, timeout=60, trust_env=False)
            fleets.append(stack.enter_context(http))
            fill(http, agents)
            wait_for_survey(http)
        turns = [[scrape_ms(http) for http in fleets] for _ in range(scrapes)]
        texts = [http.get("/metrics").text for http in fleets]

    timings = list(zip(*turns, strict=True))
    print("| Agents | Series | Median, ms | 90th percentile, ms |")
    print("|--:|--:|--:|--:|")
    for agents, text, times in zip((small, large), texts, timings, strict=True):
        series = sum(not line.startswith("#") for line in text.splitlines())
        slow = quantiles(times, n=10)[-1]
        print(f"| {agents:,} | {series} | {median(times):.2f} | {slow:.2f} |")
    ratio = median(timings[1]) / median(timings[0])
    print(f"\nRatio of the medians: {ratio:.2f}")
    if ratio > MOST_RATIO:
        raise SystemExit(f"that is over {MOST_RATIO}")


if __name__ == "__main__":
    typer.run(main)
