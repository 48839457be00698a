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


def profit_per_hour(done, shifts):
    """From the service's own history. The city's shifts last 8 hours, and a km costs 0.15."""
    return sum(task["report"]["reward"] - 0.15 * task["distance"] for task in done) / (8 * shifts)


def test_in_a_terminal_it_prints_the_measured_gain_and_serves_until_ctrl_c(tmp_path):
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
                impact = client.group_impact("harbour")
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

    gain = impact.measured_gain
    assert f"{gain.per_hour:+.2f} an hour (95% range {gain.low:+.2f} to {gain.high:+.2f})" in output
    assert f"advice on {impact.advised_days} shifts" in output
    assert impact.advised_days + impact.shadow_days == 48

    done = [task for task in tasks if task.status == "completed"]
    assert {task.decision for task in done if not task.shadow} == {"accept"}
    assert {task.decision for task in done if task.shadow} == {"accept", "reject"}

    advised = float(re.search(r"^ +worthit +([\d.]+)", output, re.MULTILINE)[1])
    own, true_gain = map(float, re.search(r"their own rules +(\S+) +(\S+)", output).groups())
    # The table shows expected pay, which leaves out the luck of these two dozen shifts.
    earned = profit_per_hour([task for task in done if not task.shadow], impact.advised_days)
    assert advised == pytest.approx(earned, rel=0.15)
    assert true_gain == pytest.approx(advised - own, abs=0.02)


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
