"""Two workers act as one."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from itertools import cycle
from threading import Barrier

import pytest
from prometheus_client.parser import text_string_to_metric_families

from loadtest.servers import Service
from tests.faults.single_tries import try_once
from tests.store.driving import numbered_task
from worthit_tools.advisers.remote import RemoteAdviser
from worthit_tools.advisers.throwaway import open_adviser
from worthit_tools.play import Offers, play
from worthit_tools.simulator.briefing import offers_for, settings_for
from worthit_tools.simulator.scenarios import load_scenario

CLIENTS, TASKS = 8, 40
POLICIES = ("auto", "known_reward", "bandit:bins=5,noise_variance=0.001,holder_constant=0.01")
HORIZON_H, SEED = 100, 7


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("two"), workers=2) as running:
        yield running


def clients_on_both_workers(service, start, count):
    pids = service.worker_pids()
    return [start(service.client_of_worker(pids[number % 2])) for number in range(count)]


def conflicts(service):
    families = text_string_to_metric_families(try_once(service, "GET", "/metrics").text)
    return next(each.samples[0].value for each in families if each.name == "worthit_conflicts")


def test_eight_racing_clients_get_the_same_answers_and_each_task_counts_once(service, start):
    def race(client):
        answers, first_reports = [], 0
        for task_id, duration_s, quote in map(numbered_task, range(TASKS)):
            answers.append(
                client.propose("ann", task_id=task_id, duration_s=duration_s, quote=quote)
            )
            first_reports += client.complete("ann", task_id, reward=2.5).status == "recorded"
        return answers, first_reports

    clients, before = clients_on_both_workers(service, start, CLIENTS), conflicts(service)
    answers, first_reports = zip(
        *start(ThreadPoolExecutor(CLIENTS)).map(race, clients), strict=True
    )

    assert all(each == answers[0] for each in answers)
    assert [answer.offers_seen for answer in answers[0]] == list(range(1, TASKS + 1))
    assert sum(first_reports) == TASKS
    state = clients[0].get_agent("ann")
    assert (state["offers_seen"], state["completed"]) == (TASKS, TASKS)
    assert state["total_reward"] == 2.5 * TASKS
    assert conflicts(service) > before


@pytest.mark.parametrize("slots", [1, 3])
def test_racing_workers_advise_as_many_bookings_as_there_are_slots_and_no_more(
    service, start, agent_id, slots
):
    now, days, together = datetime(2024, 1, 1, tzinfo=UTC), range(1, 21), Barrier(CLIENTS)

    def book(number, client, day):
        """Each asks for another two hours, and all of those hold 1 AM."""
        starts_at = now + timedelta(days=day, minutes=number)
        block = {"starts_at": starts_at, "duration_s": 7200, "quote": 50}
        together.wait(60)
        if number % 4 < 2:
            return client.choose(agent_id, [block, block], at=now).chosen
        answer = client.propose(agent_id, **block, at=now)
        return [answer.task_id] * answer.accepted

    clients, before = clients_on_both_workers(service, start, CLIENTS), conflicts(service)
    clients[0].configure_agent(agent_id, {"policy": {"name": "accept_all"}, "slots": slots})
    pool, advised = start(ThreadPoolExecutor(CLIENTS)), []
    for day in days:
        results = pool.map(book, range(CLIENTS), clients, [day] * CLIENTS)
        advised.append([task_id for chosen in results for task_id in chosen])

    assert [len(each) for each in advised] == [slots] * len(days)
    for client in clients[:2]:
        held = [booking.task_id for booking in client.calendar(agent_id).bookings]
        assert sorted(held) == sorted(task_id for each in advised for task_id in each)
    assert conflicts(service) > before


class Alternating:
    """A client that sends each call to the other worker."""

    def connect(self, service, start):
        self._clients = cycle(clients_on_both_workers(service, start, 2))

    def __getattr__(self, call):
        return getattr(next(self._clients), call)


def halves(offers):
    columns = {name: column for name, column in vars(offers).items() if column is not None}
    middle = len(offers) // 2
    return [
        Offers(**{name: column[half] for name, column in columns.items()})
        for half in (slice(middle), slice(middle, None))
    ]


def decisions(adviser, offers):
    played = play(adviser, offers)
    return list(zip(played.accepted.tolist(), played.threshold_per_hour.tolist(), strict=True))


def test_a_seed_decides_alike_in_process_and_over_two_workers_killed_halfway(service, start):
    scenario, client = load_scenario("affine"), Alternating()
    draw = scenario.draw(HORIZON_H, SEED)
    client.connect(service, start)
    local, remote, second_halves = {}, {}, {}
    for policy in POLICIES:
        settings = settings_for(scenario, policy, HORIZON_H)
        offers = offers_for(scenario, policy, draw)
        with open_adviser(settings) as adviser:
            local[policy] = decisions(adviser, offers)
        assert {accepted for accepted, _ in local[policy]} == {True, False}
        client.configure_agent(policy, settings.model_dump(mode="json"))
        first_half, second_halves[policy] = halves(offers)
        remote[policy] = decisions(RemoteAdviser(client, policy), first_half)
    assert conflicts(service) > len(draw.offers)

    os.kill(service.embedded_pid(), signal.SIGKILL)
    service.kill()
    service.start()

    client.connect(service, start)
    for policy, second_half in second_halves.items():
        remote[policy] += decisions(RemoteAdviser(client, policy), second_half)
    assert remote == local
