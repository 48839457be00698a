"""The list of the agents that have a warning."""

from tests.monitoring.scraping import until


def offer(http, agent_id, numbers, *, reported):
    for number in numbers:
        task = {"agent_id": agent_id, "task_id": str(number)}
        at = f"2026-03-{1 + number // 24:02}T{number % 24:02}:00:00Z"
        http.post("/propose", json=task | {"duration_s": 3000, "quote": 20 + number, "at": at})
        if reported:
            http.post("/complete", json=task | {"reward": 20 + number})


def listed(http):
    return {item["agent_id"]: item["warnings"] for item in http.get("/warnings").json()["items"]}


def test_an_agent_is_listed_for_as_long_as_it_has_a_warning(http, agent_id):
    silent, deleted = agent_id, f"{agent_id}-deleted"
    offer(http, f"{agent_id}-tidy", range(15), reported=True)
    for name in (silent, deleted):
        offer(http, name, range(15), reported=False)

    until(lambda: {silent, deleted} <= listed(http).keys())
    assert listed(http)[silent] == ["missing_reports"]
    assert len(http.get("/warnings", params={"limit": 1}).json()["items"]) == 1

    http.delete(f"/agents/{deleted}")
    offer(http, silent, range(15, 45), reported=True)
    assert not [name for name in listed(http) if name.startswith(agent_id)]
