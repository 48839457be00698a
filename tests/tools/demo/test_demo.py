"""`worthit demo`, run as a user would."""

import os
import pty
import re
import signal
import socket
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import httpx
import pytest

from worthit_client import Client
from worthit_tools.demo.driver import Driver
from worthit_tools.demo.gain import Gain
from worthit_tools.demo.zones import COST_PER_MILE, ZONES

DEMO = [sys.executable, "-m", "worthit_tools", "demo"]


def console_in(output):
    return re.search(r"Console: (http://127\.0\.0\.1:\d+/)", output)[1]


def check_nothing_is_left(url, folder):
    with pytest.raises(httpx.ConnectError):
        httpx.get(url)
    assert list(folder.iterdir()) == []


def read_until(terminal, words):
    seen = b""
    while words.encode() not in seen:
        seen += os.read(terminal, 4096)
    return re.sub(r"\x1b\[[\d;?]*[a-zA-Z]", "", seen.decode(errors="replace"))


def profit_per_hour(tasks):
    """From the service's own history: a shift's time is all that lies between its events."""
    profit = seconds = 0.0
    for task in tasks:
        seconds += task["waited_s"] or 0
        if report := task["report"]:
            profit += report["reward"] - COST_PER_MILE * task["distance"]
            seconds += report["duration_s"]
    return 3600 * profit / seconds


def test_in_a_terminal_it_prints_a_true_gain_and_serves_until_ctrl_c(tmp_path):
    terminal, attached = pty.openpty()
    environment = os.environ | {"TMPDIR": str(tmp_path), "COLUMNS": "100"}
    with subprocess.Popen([*DEMO, "--days", "4"], stdout=attached, env=environment) as demo:
        os.close(attached)
        try:
            output = read_until(terminal, "Ctrl-C")
            url = console_in(output)
            page = httpx.get(url, timeout=60)
            with Client(url, deadline_s=60) as client:
                agent_ids = [agent["agent_id"] for agent in client.agents()]
                tasks = [task for agent_id in agent_ids for task in client.history(agent_id)]
        finally:
            demo.send_signal(signal.SIGINT)
    os.close(terminal)

    assert demo.returncode == 0
    check_nothing_is_left(url, tmp_path)
    assert "made-up" in output
    assert page.headers["content-type"].startswith("text/html")
    assert agent_ids == [f"driver-{number:02}" for number in range(1, 13)]
    ages = [datetime.now(UTC) - datetime.fromisoformat(task["at"]) for task in tasks]
    assert timedelta(0) < min(ages) < timedelta(days=3) < max(ages) < timedelta(days=4)

    row = re.search(r"whole fleet +([\d,]+) +\d+% +\$(\S+)/h +\$(\S+)/h +(\S+)%", output)
    offers, accepting_all, advised, gain = (float(cell.replace(",", "")) for cell in row.groups())
    assert offers == len(tasks)
    # The service does not see the wait before a shift's first offer.
    assert advised == pytest.approx(profit_per_hour(tasks), rel=0.03)
    assert gain == pytest.approx(100 * (advised / accepting_all - 1), abs=0.2)
    assert gain > 0


def test_without_a_terminal_it_ends_by_itself(tmp_path):
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    output = subprocess.check_output([*DEMO, "--days", "1"], env=environment, text=True)

    assert "--serve" in output
    check_nothing_is_left(console_in(output), tmp_path)


def test_a_port_in_use_is_one_message_and_no_traceback():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        result = subprocess.run([*DEMO, "--port", port], capture_output=True, text=True)

    assert result.returncode == 1
    assert f"cannot listen on 127.0.0.1:{port}" in result.stderr
    assert "Traceback" not in result.stderr


def test_a_driver_who_takes_every_offer_gains_nothing_over_the_baseline():
    driver = Driver("driver-01", ZONES[0], seed=0)
    for _ in driver.offers(days=3, until=datetime.now(UTC)):
        driver.take("any")

    assert Gain.of([driver]).share == 0
