"""FastAPI routes that take the same bodies as the service, and do nothing."""

import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import httpx
from fastapi import FastAPI

from worthit.api.schemas.tasks import Offer, Report
from worthit_tools.launch import free_port

app = FastAPI()


@app.post("/propose")
async def propose(body: Offer) -> dict[str, str]:
    return {"decision": "accept"}


@app.post("/complete")
async def complete(body: Report) -> dict[str, str]:
    return {"status": "recorded"}


@contextmanager
def baseline() -> Iterator[str]:
    """Yields its URL. It runs on one uvicorn worker, set up as the service's is."""
    port = free_port()
    flags = f"--port {port} --log-level error --no-access-log --no-proxy-headers --no-server-header"
    with subprocess.Popen(
        [sys.executable, "-m", "uvicorn", f"{__name__}:app", *flags.split()]
    ) as p:
        try:
            while p.poll() is None:
                with suppress(httpx.TransportError):
                    httpx.get(f"http://127.0.0.1:{port}")
                    break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
        finally:
            p.terminate()
