import csv
import os
from operator import itemgetter

import pytest

from examples.make_fleet import HEADER, rows
from worthit_client import Client, UnavailableError
from worthit_tools.errors import UserError
from worthit_tools.launch import LocalService
from worthit_tools.logs.reader import read_log
from worthit_tools.replay.teaching import sending


@pytest.fixture
def first(example, saved):
    """The example's first so many tasks, as a file."""
    lines = example.read_text().splitlines(keepends=True)
    return lambda tasks: saved("".join(lines[: 2 + tasks]), f"first-{tasks}.csv")


@pytest.fixture
def warm_start(replayed, service, agent_id):
    def run(path, *flags, url=service.url):
        return replayed(path, "--warm-start", agent_id, "--url", url, *flags)["warm_start"]

    return run


def test_a_live_service_gives_the_result_of_a_run_in_process(replayed, first, service):
    # Too few for an outlook, which the service would solve at a moment of its own choosing.
    assert replayed(first(50), "--url", service.url) == replayed(first(50))


def test_an_agents_history_is_read_back_with_no_flags(
    worthit, replayed, client, service, agent_id, tmp_path
):
    client.configure_agent(agent_id, {"policy": {"name": "fixed", "threshold_per_hour": 30}})
    offer = {"duration_s": 600, "waited_s": 120, "distance": 1.125, "features": {"zone": "=North"}}
    for task_id, quote, report in [
        ("tipped", 8, {"reward": 10, "duration_s": 900}),
        ("rejected", 2, None),
        ("overridden", 3, {"reward": 3}),
        ("skipped", 9, {"outcome": "skipped"}),
        ("cancelled", 9, {"outcome": "cancelled"}),
        ("open", 9, None),
    ]:
        client.propose(agent_id, task_id=task_id, quote=quote, **offer)
        if report:
            client.complete(agent_id, task_id, **report)
    path = tmp_path / "history.csv"
    worthit("history", agent_id, path, "--url", service.url)

    result = replayed(path)
    assert (result["tasks"], result["total_reward"], result["total_duration_s"]) == (4, 24, 2700)
    assert result["skipped"] == {"cancelled": 1, "blank_reward": 1}
    assert {"quote", "distance", "features", "expected_duration"} <= result["columns"].keys()
    (market,) = result["results"]
    assert market["offers_per_hour"] == 30
    assert market["policies"]["actual"]["per_hour"] == pytest.approx(13 / (480 + 1500) * 3600)
    assert ",=North" not in path.read_text()


def test_a_warm_start_teaches_the_threshold_and_a_second_one_changes_nothing(
    warm_start, replayed, client, agent_id, example
):
    offline = replayed(example)
    done = warm_start(example)
    taught = client.get_agent(agent_id)
    assert done["taught"] == taught["completed"] == offline["tasks"]
    best = offline["results"][0]["best_threshold_per_hour"]
    assert done["threshold_per_hour"] == pytest.approx(best, rel=0.05)

    again = warm_start(example)
    assert (again["taught"], again["already_known"]) == (0, offline["tasks"])
    # An outlook may be solved in the background meanwhile, so not every field stands still.
    counts = itemgetter("offers_seen", "accepted", "completed", "total_reward")
    assert counts(client.get_agent(agent_id)) == counts(taught)


def test_a_longer_export_teaches_only_what_is_new(warm_start, client, agent_id, first):
    client.propose(agent_id, duration_s=600, quote=5)
    warm_start(first(30))
    assert warm_start(first(50))["taught"] == 20
    assert client.get_agent(agent_id)["offers_seen"] == 51


def test_tasks_that_look_alike_are_each_taught(warm_start, saved):
    assert warm_start(saved("minutes,pay\n5,9\n5,9\n"), "--offers-per-hour", 6)["taught"] == 2


def test_a_warm_start_that_broke_off_is_finished_by_the_next(
    warm_start, client, agent_id, first, monkeypatch
):
    complete_batch, calls = Client.complete_batch, iter(range(25))

    def until_the_line_drops(self, reports):
        if next(calls, None) is None:
            raise UnavailableError("the line dropped")
        return complete_batch(self, reports)

    with monkeypatch.context() as patched:
        patched.setattr(Client, "complete_batch", until_the_line_drops)
        with pytest.raises(UnavailableError):
            warm_start(first(60))
    broken = client.get_agent(agent_id)
    assert broken["completed"] < broken["offers_seen"] < 60
    warm_start(first(60))
    finished = client.get_agent(agent_id)
    assert finished["completed"] == finished["offers_seen"] == 60


def test_a_warm_start_with_other_pay_is_refused(warm_start, first):
    warm_start(first(20))
    with pytest.raises(UserError, match="line 3 with other values"):
        warm_start(first(20), "--reward", "Earnings+Miles")


AMBIGUOUS = """date,minutes,fare,tip
12/1/2025 17:02,14,9,2
12/1/2025 17:21,32,14,1
12/1/2025 18:00,9,6,1
"""


def test_a_warm_start_does_not_guess_the_order_of_dates(warm_start, saved):
    with pytest.raises(UserError, match="--date-order"):
        warm_start(saved(AMBIGUOUS), "--offers-per-hour", 6)


@pytest.mark.parametrize(
    ("text", "change"),
    [
        (AMBIGUOUS, ("--date-order", "dmy")),
        (AMBIGUOUS, ("--timezone", "Asia/Tokyo")),
        ("minutes,fare,tip\n14,9,2\n5,4,0\n32,14,1\n9,6,1\n", ("--reward", "fare+tip")),
    ],
)
def test_the_same_tasks_read_another_way_are_not_taught_again(
    warm_start, saved, client, agent_id, text, change
):
    flags = (saved(text), "--offers-per-hour", 6, "--date-order", "mdy")
    taught = warm_start(*flags)["taught"]
    with pytest.raises(UserError, match="counts twice"):
        warm_start(*flags, *change)
    assert client.get_agent(agent_id)["offers_seen"] == taught


def test_a_history_replaces_an_earlier_one_and_no_other_file(
    worthit, saved, client, service, agent_id, tmp_path
):
    client.propose(agent_id, duration_s=60)
    for _ in range(2):
        worthit("history", agent_id, tmp_path / "history.csv", "--url", service.url)
    own_log = saved("minutes,pay\n5,9\n")
    with pytest.raises(UserError, match="exists"):
        worthit("history", agent_id, own_log, "--url", service.url)
    assert own_log.read_text() == "minutes,pay\n5,9\n"


def test_a_warm_start_does_not_guess_an_offer_rate(warm_start, first):
    with pytest.raises(UserError, match="needs one --offers-per-hour"):
        warm_start(first(3))


A_CLOCK_THAT_JUMPS = """
import os, time
real = time.time
time.time = lambda: real() + 15 * 86_400 * os.path.exists({later!r})
"""


def test_nothing_is_taught_that_may_repeat_tasks_which_the_service_has_forgotten(
    warm_start, saved, agent_id, tmp_path, monkeypatch
):
    later = tmp_path / "later"
    saved(A_CLOCK_THAT_JUMPS.format(later=str(later)), "sitecustomize.py")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    with LocalService(tmp_path / "data") as service, Client(service.url, deadline_s=30) as client:

        def teach(rows):
            path = saved(f"minutes,pay\n{rows}")
            return warm_start(path, "--offers-per-hour", 6, url=service.url)["taught"]

        assert teach("5,9\n") == 1
        assert teach("7,8\n") == 1
        later.touch()
        assert list(client.history(agent_id)) == []
        # It may be one of those two under another time or pay: the service can no longer show that.
        with pytest.raises(UserError, match="no longer lists 2 of the offers"):
            teach("5,10\n")
        assert client.get_agent(agent_id)["offers_seen"] == 2


@pytest.fixture
def fleet(saved, agent_id):
    """A day of three drivers, with names that no other test uses."""
    return saved(HEADER + "".join(f"{agent_id}-{row}" for row in rows(3, 1, seed=0)))


def test_a_warm_start_passes_times_and_places_on(warm_start, client, agent_id, saved):
    path = saved(HEADER + "".join(rows(1, 1, seed=0)))
    warm_start(path, "--timezone", "europe/berlin")
    *_, second, first = client.history(agent_id)
    _, start, _, _, origin, destination = path.read_text().splitlines()[1].split(",")
    assert first["at"] == f"{start[:10]}T10{start[13:]}Z"
    assert (first["place"], first["destination"]) == (origin, destination)
    assert (first["waited_s"], second["waited_s"] > 0) == (None, True)
    agent = client.get_agent(agent_id)
    assert (agent["settings"]["timezone"], agent["warnings"]) == ("Europe/Berlin", [])


def test_coordinates_come_back_from_a_history(warm_start, worthit, saved, service, agent_id):
    text = "minutes,pay,dropoff_lat,dropoff_lon\n5,9,-33.87,151.21\n"
    warm_start(saved(text), "--offers-per-hour", 6)
    history = worthit("history", agent_id, "-", "--url", service.url)
    assert read_log(saved(history)).destination[0] == pytest.approx((-33.87, 151.21), abs=0.01)


def test_a_history_has_the_start_of_a_booking(worthit, client, service, agent_id):
    times = {"at": "2024-03-04T08:00:00Z", "starts_at": "2024-03-05T11:00:00+01:00"}
    client.propose(agent_id, duration_s=600, **times)
    client.propose(agent_id, duration_s=600, at=times["at"])
    rows = csv.DictReader(worthit("history", agent_id, "-", "--url", service.url).splitlines())
    assert [row["starts_at"] for row in rows] == ["2024-03-05T10:00:00Z", ""]


def test_times_with_no_zone_are_pointed_out(said, first, service, agent_id):
    assert "--timezone" in said(first(12), "--warm-start", agent_id, "--url", service.url)


def test_a_fleets_log_starts_a_group_once(warm_start, client, agent_id, fleet):
    done = warm_start(fleet, "--as-group", "--timezone", "America/Chicago")
    lines = fleet.read_text().splitlines()[1:]
    assert done == {"group_id": agent_id, "agents": 3, "taught": len(lines), "already_known": 0}
    member = client.get_agent(f"{agent_id}-D2")
    assert member["completed"] == sum("-D2," in line for line in lines)
    assert member["settings"]["group"] == agent_id
    assert member["settings"]["timezone"] == "America/Chicago"
    assert warm_start(fleet, "--as-group", "--timezone", "America/Chicago")["taught"] == 0


def test_a_namesake_outside_the_group_is_not_taught(warm_start, client, agent_id, fleet):
    client.propose(f"{agent_id}-D3", duration_s=60)
    with pytest.raises(UserError, match="Nothing was taught"):
        warm_start(fleet, "--as-group")
    assert len(list(client.agents(search=agent_id))) == 1


def test_a_fleets_log_starts_one_agent_with_slots(warm_start, client, agent_id, fleet):
    warm_start(fleet, "--slots", 3)
    agent = client.get_agent(agent_id)
    assert (agent["settings"]["slots"], agent["warnings"]) == (3, [])
    with pytest.raises(UserError, match="has 3 slots, not 4"):
        warm_start(fleet, "--slots", 4)


def test_what_a_busy_service_turned_away_is_sent_again(warm_start, first, monkeypatch):
    propose_batch, turned_away = Client.propose_batch, iter([[UnavailableError("overloaded")]])
    monkeypatch.setattr(
        Client, "propose_batch", lambda *call: next(turned_away, None) or propose_batch(*call)
    )
    monkeypatch.setattr(sending, "PAUSES_S", (0,))
    assert warm_start(first(12))["taught"] == 12
