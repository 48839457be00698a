"""Counters over two workers, whichever of them answers the scrape."""

import os
import signal
from itertools import cycle, islice

import pytest

from tests.monitoring.programs import run
from tests.monitoring.scraping import Scrape, until
from tests.monitoring.workers import connect_to_each, worker_ids
from worthit_tools.launch import LocalService


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    flags = ("--workers", 2, "--survey-every-s", 0.1, "--watch", "linted", "--deadline-s", 30)
    with LocalService(tmp_path_factory.mktemp("workers"), *flags) as running:
        yield running


@pytest.fixture
def connect(service):
    opened = []

    def connect():
        connections = connect_to_each(service, 2)
        opened.extend(connections.values())
        return connections

    yield connect
    for http in opened:
        http.close()


def offer_in_turns(workers, count, agents):
    for number, http in enumerate(islice(cycle(workers.values()), count)):
        offer = {"agent_id": agents[number % len(agents)], "duration_s": 600, "quote": number % 9}
        http.post("/propose", json=offer).raise_for_status()


def counted_by_each(workers, name="decisions_total", **labels):
    return [Scrape(http).total(name, **labels) for http in workers.values()]


def test_after_600_offers_over_two_workers_every_scrape_counts_600(connect):
    workers = connect()
    timed = {"name": "request_duration_seconds_count", "route": "/propose"}
    decided_before = counted_by_each(workers)[0]
    timed_before = counted_by_each(workers, **timed)[0]

    # With an odd number of agents each goes from worker to worker, so commits are redone.
    offer_in_turns(workers, 600, [f"shared-{number}" for number in range(7)])

    for _ in range(10):
        assert counted_by_each(workers) == [decided_before + 600] * 2
    assert counted_by_each(workers, **timed) == [timed_before + 600] * 2
    assert min(counted_by_each(workers, "conflicts_total")) > 0


def test_counts_outlive_a_killed_worker_and_its_successor_adds_to_them(service, connect):
    workers = connect()
    offer_in_turns(workers, 20, ["outliving"])
    before = counted_by_each(workers)[0]
    killed, survivor = workers

    os.kill(killed, signal.SIGKILL)
    assert Scrape(workers[survivor]).total("decisions_total") == before

    until(lambda: worker_ids(service) - {killed, survivor})
    workers = connect()
    assert counted_by_each(workers) == [before] * 2
    offer_in_turns(workers, 20, ["outliving"])
    assert counted_by_each(workers) == [before + 20] * 2


def test_both_workers_show_the_same_gauges_and_promtool_finds_no_fault(connect):
    first, second = connect().values()
    group = 'a "b"\\\n{c}'
    offer = {"agent_id": "linted", "group": group, "duration_s": 600, "quote": 5, "waited_s": 60}
    first.post("/propose/batch", json={"items": [offer] * 210}).raise_for_status()
    drift = first.get("/agents/linted").json()["drift_ratio"]

    until(lambda: Scrape(second).by("group", "threshold_drift_ratio").get(group, 0) == drift)

    scrape = Scrape(first)
    assert scrape.by("group", "threshold_drift_ratio")[group] == drift
    assert scrape.by("agent", "agent_threshold_drift_ratio") == {"linted": drift}
    run("promtool", "check", "metrics", given=scrape.text)
