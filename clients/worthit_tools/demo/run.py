"""Runs the demo's service on a temporary folder, and leaves nothing behind."""

import signal
import sys
import tempfile
import time
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path

import httpx

from worthit_client import Client, Impact
from worthit_tools.demo.fleet import CITY, DRIVERS, play_fleet
from worthit_tools.demo.summary import print_summary
from worthit_tools.errors import UserError
from worthit_tools.launch import LocalService
from worthit_tools.service import PATIENCE_S
from worthit_tools.terminal import progress_bar

ASK_AGAIN_S = 0.5


def run_demo(*, port: int | None, days: int, seed: int, keep_serving: bool) -> None:
    # The service is in a process group of its own, so no signal from the terminal reaches it.
    for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, lambda *_: sys.exit(0))
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="worthit-demo-"))
        service = LocalService(Path(folder), port=port)
        stack.callback(service.stop)
        service.start()
        # A transport of its own keeps a proxy in the environment from being asked for loopback.
        client = Client(service.url, deadline_s=PATIENCE_S, transport=httpx.HTTPTransport())
        with client, progress_bar("Playing a made-up fleet", DRIVERS * days) as advance:
            truth = play_fleet(client, days=days, seed=seed, advance=advance)
            impact = _final_impact(client)
        print_summary(impact, truth)
        print(f"\nConsole: {service.url}/\nThe fleet's impact: {service.url}/#/?group={CITY}")
        if not keep_serving:
            print("It stops now. To look around, run this in a terminal or pass --serve.")
            return
        print("Ctrl-C stops the service and erases its data.", flush=True)
        service.process.wait()
        raise UserError(f"the service stopped: {service.log.read_text()[-2000:].strip()}")


def _final_impact(client: Client) -> Impact:
    """The service may still hold one from the middle of the play."""
    ended_at, gives_up_at = datetime.now(UTC), time.monotonic() + PATIENCE_S
    while time.monotonic() < gives_up_at:
        impact = client.group_impact(CITY)
        if impact.computed_at and datetime.fromisoformat(impact.computed_at) >= ended_at:
            return impact
        time.sleep(ASK_AGAIN_S)
    raise UserError("the service took too long to work out the impact")
