"""The gauges of groups and watched agents, and the bounds on their series."""

from urllib.parse import quote

import httpx
import pytest
import redis

from tests.monitoring.market import Market
from tests.monitoring.rollout import GOOD_THRESHOLD, play_depot
from tests.monitoring.scraping import Scrape, until
from worthit.agent.level import LEARNING_OFFERS
from worthit.store import keys
from worthit.store.activity import ACTIVE_S, MEMBERS_KEPT
from worthit.store.redis.embedded import embedded_server
from worthit_client import Client
from worthit_tools.launch import LocalService

MOST_GROUPS = 4


@pytest.fixture(scope="module")
def redis_url(tmp_path_factory):
    with embedded_server(tmp_path_factory.mktemp("redis")) as url:
        yield url


@pytest.fixture(scope="module")
def service(tmp_path_factory, redis_url):
    flags = ("--redis-url", redis_url, "--survey-every-s", 0.05, "--deadline-s", 30)
    limits = ("--max-metric-groups", MOST_GROUPS, "--watch", "watched,absent,new-0")
    with LocalService(tmp_path_factory.mktemp("gauges"), *flags, *limits) as running:
        yield running


@pytest.fixture
def database(redis_url):
    with redis.Redis.from_url(redis_url) as connection:
        yield connection


@pytest.fixture
def http(service, database, agent_id):
    """A connection to a service that has no agents and no survey."""
    with httpx.Client(base_url=service.url, timeout=60) as connection:
        # The first flush may be undone by activity or a survey that was still on its way.
        # Once a later offer has been surveyed, nothing from before it is.
        database.flushall()
        offer = {"agent_id": agent_id, "group": agent_id, "duration_s": 1}
        connection.post("/propose", json=offer).raise_for_status()
        until(lambda: agent_id in Scrape(connection).by("group", "surveyed_agents"))
        database.flushall()
        yield connection


@pytest.fixture
def client(service, http):
    with Client(service.url, deadline_s=60) as connection:
        yield connection


def join(client, agent_id, group, threshold=30):
    policy = {"name": "fixed", "threshold_per_hour": threshold}
    client.configure_agent(agent_id, {"policy": policy, "group": group})
    client.propose(agent_id, duration_s=600, quote=1)


def offer_once(client, groups_by_agent):
    client.propose_batch(
        {"agent_id": agent_id, "group": group, "duration_s": 600, "quote": 5}
        for agent_id, group in groups_by_agent.items()
    )


def scrape_showing(http, agents_by_group):
    def showing():
        scrape = Scrape(http)
        return scrape.by("group", "surveyed_agents") == agents_by_group and scrape

    return until(showing)


def test_thresholds_are_quantiles_over_each_groups_active_agents(http, client):
    for step in range(11):
        join(client, f"north-{step}", "north", threshold=20 + step)
    join(client, "loner", None, threshold=7)
    client.configure_agent("idle", {"group": "north"})

    scrape = scrape_showing(http, {"north": 11, "": 1})

    quantiles = scrape.by("quantile", "threshold_per_hour", group="north")
    assert quantiles == pytest.approx({"0.1": 21, "0.5": 25, "0.9": 29})
    assert scrape.total("threshold_per_hour", group="", quantile="0.5") == 7


def test_an_agent_that_is_erased_or_moved_leaves_its_group(http, client):
    for agent_id in ("stays", "erased", "moves"):
        join(client, agent_id, "north")
    scrape_showing(http, {"north": 3})

    client.delete_agent("erased")
    join(client, "moves", "south")

    scrape_showing(http, {"north": 1, "south": 1})


def test_a_new_agents_learning_is_no_drift(http, client):
    market = Market(client, "new")
    market.play(LEARNING_OFFERS)
    thresholds = [task["threshold_per_hour"] for task in client.history("new-0")]
    assert max(thresholds) > 2 * min(thresholds)

    scrape = scrape_showing(http, {"new": 3})
    assert scrape.by("group", "threshold_drift_ratio") == {}
    assert scrape.by("agent", "agent_threshold_drift_ratio") == {}

    market.play(100)
    ratios = until(lambda: Scrape(http).by("group", "threshold_drift_ratio"))
    assert ratios == pytest.approx({"new": 1}, abs=0.1)
    assert Scrape(http).by("agent", "agent_threshold_drift_ratio") == pytest.approx(
        {"new-0": 1}, abs=0.1
    )


def test_only_watched_agents_have_series_of_their_own(http, client):
    join(client, "watched", None, threshold=33)
    join(client, "unwatched", None)

    scrape = scrape_showing(http, {"": 2})

    assert scrape.by("agent", "agent_threshold_per_hour") == {"watched": 33}
    assert "unwatched" not in scrape.text


def test_groups_past_the_cap_are_counted_and_push_no_listed_group_out(http, client):
    join(client, "first", "established")
    scrape_showing(http, {"established": 1})

    offer_once(client, {f"agent-{number}": f"made-up-{number}" for number in range(100)})
    until(lambda: Scrape(http).total("groups_left_out") == 101 - MOST_GROUPS)
    listed = Scrape(http).by("group", "surveyed_agents").keys()
    assert len(listed) == MOST_GROUPS
    assert "established" in listed

    offer_once(client, {f"later-{number}": f"later-{number}" for number in range(100)})
    until(lambda: Scrape(http).total("groups_left_out") == 201 - MOST_GROUPS)
    assert Scrape(http).by("group", "surveyed_agents").keys() == listed


def test_only_listed_groups_have_a_gain_and_it_goes_with_their_erased_members(http, client):
    members = play_depot(client, "listed", GOOD_THRESHOLD, drivers=2, days=6, share=1)
    offer_once(client, {f"agent-{n}": f"filler-{n}" for n in range(MOST_GROUPS)})
    until(lambda: Scrape(http).total("groups_left_out") == 1)
    play_depot(client, "left-out", GOOD_THRESHOLD, drivers=2, days=6, share=1)
    assert client.group_impact("left-out").gain_on_earned

    until(lambda: Scrape(http).by("group", "gain_per_hour"))
    scrape = Scrape(http)
    assert scrape.by("group", "gain_per_hour").keys() == {"listed"}
    assert scrape.by("figure", "gain_per_hour").keys() == {"gain_on_earned", "gain_on_everything"}

    def shows_what_the_route_gives():
        gain = client.group_impact("listed").gain_on_earned
        shown = Scrape(http).by("bound", "gain_per_hour", figure="gain_on_earned")
        return shown == {"low": gain.low, "middle": gain.per_hour, "high": gain.high}

    until(shows_what_the_route_gives)

    for agent_id in members:
        client.delete_agent(agent_id)
    assert "listed" not in Scrape(http).by("group", "gain_per_hour")


def test_series_do_not_grow_with_the_ids_and_paths_that_callers_send(http, client):
    def series_after(names):
        offer_once(client, dict.fromkeys(names, "fleet"))
        for name in names[:10]:
            segment = quote(name, safe="")
            for path in ("", "/agents", "/groups", "/console"):
                http.get(f"{path}/{segment}")
            http.post("/complete", json={"agent_id": name, "task_id": name, "reward": 1})
            http.post("/propose", json={name: 1})
        until(lambda: "fleet" in Scrape(http).by("group", "surveyed_agents"))
        return {(sample.name, *sample.labels.items()) for sample in Scrape(http).samples}

    few = series_after(["one"])
    many = series_after([f'{{"id"}}\n/{number}' for number in range(500)])

    assert many == few
    scrape_showing(http, {"fleet": MEMBERS_KEPT})


def test_the_survey_of_a_fleet_that_goes_quiet_ends_with_its_activity(http, client, database):
    join(client, "last", "quiet")
    scrape_showing(http, {"quiet": 1})
    seconds_left = 600
    last_active = database.time()[0] - ACTIVE_S + seconds_left

    database.zadd(keys.ACTIVE_GROUPS, {"quiet": last_active})

    def is_surveyed_anew():
        # A survey that was under way may still store its longer life.
        if (left_s := database.ttl(keys.GAUGES)) > seconds_left + 1:
            database.delete(keys.GAUGES)
        return 0 < left_s <= seconds_left + 1

    until(is_surveyed_anew)
