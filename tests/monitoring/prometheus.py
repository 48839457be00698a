"""A real Prometheus on loopback, with the shipped configuration and rules on a faster clock."""

import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import yaml

from tests.monitoring.programs import program
from tests.monitoring.scraping import until
from worthit_tools.launch import LocalService, free_port

DEPLOY = Path(__file__).parents[2] / "deploy"


class Prometheus:
    def __init__(self, http: httpx.Client) -> None:
        self._http = http

    def get(self, path: str, **query: str):
        return self._http.get(f"/api/v1/{path}", params=query).raise_for_status().json()["data"]

    def query(self, expression: str) -> list[dict]:
        """The series that have a number. A ratio of nothing to nothing has none."""
        found = self.get("query", query=expression)["result"]
        return [series for series in found if series["value"][1] != "NaN"]

    def is_ready(self) -> bool:
        with suppress(httpx.TransportError):
            return self._http.get("/-/ready").is_success
        return False


@contextmanager
def prometheus_for(service: LocalService, key: str, folder: Path) -> Iterator[Prometheus]:
    address = f"127.0.0.1:{free_port()}"
    command = [
        program("prometheus"),
        f"--config.file={_write_config(service, key, folder)}",
        f"--storage.tsdb.path={folder / 'series'}",
        f"--web.listen-address={address}",
        "--log.level=warn",
    ]
    with subprocess.Popen(command) as process:
        try:
            with httpx.Client(base_url=f"http://{address}", timeout=60) as http:
                prometheus = Prometheus(http)
                until(prometheus.is_ready)
                yield prometheus
        finally:
            process.kill()


def _write_config(service: LocalService, key: str, folder: Path) -> Path:
    config = yaml.safe_load((DEPLOY / "prometheus/prometheus.yml").read_text())
    config["global"] = {"scrape_interval": "500ms", "evaluation_interval": "500ms"}
    [job] = config["scrape_configs"]
    job["static_configs"] = [{"targets": [f"127.0.0.1:{service.port}"]}]
    job["authorization"]["credentials_file"] = str(folder / "key")
    (folder / "key").write_text(key)
    for name in config["rule_files"]:
        rules = (DEPLOY / "prometheus" / name).read_text()
        (folder / name).write_text(re.sub(r"for: \d+[mh]", "for: 1s", rules))
    (folder / "prometheus.yml").write_text(yaml.safe_dump(config))
    return folder / "prometheus.yml"
