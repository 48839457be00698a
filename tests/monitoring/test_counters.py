"""What each counter counts. The service is this file's own, so nothing else moves them."""

import httpx
import pytest

from tests.monitoring.scraping import Scrape, until
from worthit_tools.launch import LocalService

FIXED = {"policy": {"name": "fixed", "threshold_per_hour": 30}}
REPORT_WINDOW_S = 0.05
# The window opens when a task should end, so a task this long can be reported all test long.
LONG_S = 3600


@pytest.fixture(scope="module")
def http(tmp_path_factory):
    flags = ("--report-window-s", REPORT_WINDOW_S, "--deadline-s", 30)
    with (
        LocalService(tmp_path_factory.mktemp("counters"), *flags) as service,
        httpx.Client(base_url=service.url, timeout=60) as connection,
    ):
        yield connection


@pytest.fixture
def growth(http, agent_id):
    """How much a counter has grown since the test's agent was set up."""
    http.put(f"/agents/{agent_id}", json=FIXED).raise_for_status()
    before = Scrape(http)
    return lambda name, **labels: Scrape(http).total(name, **labels) - before.total(name, **labels)


@pytest.fixture(params=["singly", "in a batch"])
def send(request, http, agent_id):
    def send(route, task_id, **fields):
        body = {"agent_id": agent_id, "task_id": task_id, **fields}
        if request.param == "singly":
            return http.post(route, json=body)
        return http.post(f"{route}/batch", json={"items": [body]})

    return send


def test_decisions_are_counted_by_answer_and_policy(send, growth):
    for task_id, quote in enumerate((40, 50, 10)):
        send("/propose", str(task_id), duration_s=LONG_S, quote=quote)

    assert growth("decisions_total", decision="accept", policy="fixed") == 2
    assert growth("decisions_total", decision="reject", policy="fixed") == 1
    assert growth("decisions_total") == 3


def test_retries_dry_runs_and_refused_offers_are_no_decisions(send, growth):
    for quote in (40, 40, 41):
        send("/propose", "same", duration_s=LONG_S, quote=quote)
    send("/propose", "dry", duration_s=LONG_S, quote=40, dry_run=True)
    send("/propose", "bad", duration_s=-1)

    assert growth("decisions_total") == 1


@pytest.mark.parametrize("route", ["/idle", "/idle/batch"])
def test_idle_answers_are_counted_by_decision_but_for_dry_runs(http, agent_id, growth, route):
    late = {"home": "south", "at": "2024-01-01T17:59:00Z", "shift_ends_at": "2024-01-01T18:00:00Z"}
    for fields in (late, {}, {}, {"dry_run": True}, {"off_duty": "bad"}):
        body = {"agent_id": agent_id, "place": "north", **fields}
        http.post(route, json=body if route == "/idle" else {"items": [body]})

    counts = [growth("idle_answers_total", decision=each) for each in ("stay", "move", "go_home")]
    assert counts == [2, 0, 1]
    assert growth("decisions_total") == 0


def test_each_report_is_counted_under_what_became_of_it(send, growth):
    send("/propose", "ride", duration_s=LONG_S, quote=40)
    reports = {
        "recorded": ("ride", {"reward": 40}),
        "duplicate": ("ride", {"reward": 40}),
        "conflict": ("ride", {"reward": 45}),
        "amended": ("ride", {"reward": 45, "amend": True}),
        "unknown": ("never-offered", {"reward": 1}),
    }
    for sent, (status, (task_id, fields)) in enumerate(reports.items(), start=1):
        send("/complete", task_id, **fields)
        assert (growth("reports_total", status=status), growth("reports_total")) == (1, sent)


def test_a_missing_report_is_counted_once_at_the_agents_next_event(http, agent_id, send, growth):
    send("/propose", "forgotten", duration_s=0, quote=5)
    until(lambda: http.get(f"/agents/{agent_id}").json()["missing"])
    assert growth("reports_total", status="missing") == 0

    for task_id in ("next", "after-next"):
        send("/propose", task_id, duration_s=LONG_S, quote=1)
        assert growth("reports_total", status="missing") == 1


def test_reward_and_busy_time_agree_with_the_agents_own_books(http, agent_id, send, growth):
    reports = [
        ("tipped", {"reward": 40, "duration_s": 3000}),
        ("tipped", {"reward": 46, "amend": True}),
        ("cut", {"reward": 50}),
        ("cut", {"reward": 48, "amend": True}),
        ("fined", {"reward": -5, "duration_s": 100}),
        ("skipped", {"outcome": "skipped"}),
    ]
    for task_id, fields in reports:
        send("/propose", task_id, duration_s=LONG_S, quote=40)
        send("/complete", task_id, **fields)

    agent = http.get(f"/agents/{agent_id}").json()
    assert (growth("reward_total"), growth("reward_lost_total")) == (96, 7)
    assert agent["total_reward"] == 96 - 7
    assert growth("busy_seconds_total") == agent["busy_s"] == 6700


def test_a_known_agent_is_a_cache_hit_and_a_new_one_a_miss(http, agent_id, growth):
    for name in (agent_id, agent_id, f"new-{agent_id}"):
        http.post("/propose", json={"agent_id": name, "duration_s": LONG_S, "quote": 40})

    assert growth("cache_lookups_total", result="hit") == 2
    assert growth("cache_lookups_total", result="miss") == 1
    assert growth("redis_duration_seconds_count") >= 3


def test_requests_are_counted_by_their_routes_pattern_and_status(http, agent_id, growth):
    http.get(f"/agents/{agent_id}")
    http.get("/agents/nobody")
    http.get("/nowhere")

    assert growth("requests_total", route="/agents/{agent_id}", status="200") == 1
    assert growth("requests_total", route="/agents/{agent_id}", status="404") == 1
    assert growth("requests_total", route="other", status="404") == 1


def test_an_amended_offer_is_no_second_decision_and_a_void_takes_its_pay_back(send, growth):
    send("/propose", "ride", duration_s=LONG_S, quote=40)
    send("/propose", "ride", duration_s=LONG_S, quote=45, amend=True)
    send("/complete", "ride", reward=45)
    send("/complete", "ride", outcome="void")

    assert (growth("decisions_total"), growth("amended_offers_total")) == (1, 1)
    assert growth("reports_total", status="void") == 1
    assert growth("reward_total") == growth("reward_lost_total") == 45


def test_a_set_of_offers_and_a_full_fleet_show_by_their_reasons(http, agent_id, growth):
    http.put(f"/agents/{agent_id}", json=FIXED | {"slots": 2}).raise_for_status()
    offers = [{"duration_s": LONG_S, "quote": quote} for quote in (40, 50, 60)]
    http.post("/choose", json={"agent_id": agent_id, "offers": offers})
    http.post("/propose", json={"agent_id": agent_id, **offers[0]})

    reasons = ("above_threshold", "better_offer", "no_free_slot")
    assert [growth("reasons_total", reason=reason) for reason in reasons] == [2, 1, 1]
    assert growth("requests_total", route="/choose", status="200") == 1
    assert growth("free_slots_count") == 4
    assert growth("free_slots_bucket", le="0.0") >= 1


def test_answers_with_a_warning_are_counted_under_its_code(send, growth):
    warned = 0
    for hour in range(15):
        at = f"2026-03-01T{hour:02}:00:00Z"
        answer = send("/propose", str(hour), duration_s=1800, quote=40 + hour, at=at)
        warned += "missing_reports" in answer.text

    assert growth("warnings_total", warning="missing_reports") == growth("warnings_total") == warned
    assert warned
