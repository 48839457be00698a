"""A scrape while Redis hangs, or is gone."""

import os
import signal
from contextlib import ExitStack
from itertools import count

import httpx

from tests.monitoring.scraping import Scrape, until
from worthit.store.redis.embedded import embedded_server
from worthit_tools.launch import LocalService


def shows_gauges(http):
    scrape = Scrape(http)
    return scrape.total("redis_up") == 1 and scrape.total("surveyed_agents") > 0


def check_shows_only_counters(http, decisions):
    scrape = Scrape(http)
    assert "\nworthit_redis_up 0.0\n" in scrape.text
    assert scrape.by("group", "surveyed_agents") == {}
    assert scrape.total("decisions_total") == decisions


def test_a_scrape_answers_with_its_counters_whatever_becomes_of_redis(tmp_path):
    offers = ({"agent_id": "driver", "duration_s": seconds} for seconds in count(600))
    with ExitStack() as stack:
        redis = stack.enter_context(ExitStack())
        url = redis.enter_context(embedded_server(tmp_path / "redis"))
        flags = ("--redis-url", url, "--deadline-s", 0.5, "--survey-every-s", 0.05)
        service = stack.enter_context(LocalService(tmp_path, *flags))
        http = stack.enter_context(httpx.Client(base_url=service.url, timeout=60))
        until(lambda: http.post("/propose", json=next(offers)).is_success and shows_gauges(http))
        decisions = Scrape(http).total("decisions_total")

        server = int((tmp_path / "redis/valkey.pid").read_text())
        os.kill(server, signal.SIGSTOP)
        try:
            check_shows_only_counters(http, decisions)
        finally:
            os.kill(server, signal.SIGCONT)
        until(lambda: shows_gauges(http))

        redis.close()
        refused = Scrape(http).total("requests_total", route="/propose", status="503")
        assert http.post("/propose", json=next(offers)).status_code == 503
        check_shows_only_counters(http, decisions)
        assert Scrape(http).total("requests_total", route="/propose", status="503") == refused + 1
