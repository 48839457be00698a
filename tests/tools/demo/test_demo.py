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


def profit_per_hour(tasks, shifts):
    """From the service's own history. The city's shifts last 8 hours, and a km costs 0.15."""
    done = [task for task in tasks if task["report"]]
    return sum(task["report"]["reward"] - 0.15 * task["distance"] for task in done) / (8 * shifts)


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
                outlook = client.group_outlook("harbour")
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
    assert (
        timedelta(0)
        < min(ages)
        < timedelta(days=2)
        < timedelta(days=3)
        < max(ages)
        < timedelta(days=5)
    )

    assert outlook["by_place"]
    assert len(outlook["places"]) > 8

    advised, gain = map(float, re.search(r"worthit +(\S+) +\S+ +(\S+)%", output).groups())
    rule = float(re.search(r"best single threshold \(\S+\) +(\S+)", output)[1])
    # The table shows expected pay, which leaves out the luck of these 48 shifts.
    assert advised == pytest.approx(profit_per_hour(tasks, shifts=48), rel=0.06)
    assert gain == pytest.approx(100 * (advised / rule - 1), abs=0.2)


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
