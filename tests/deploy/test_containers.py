"""The image, the compose file and the manifests, as far as that takes no container engine."""

import json
import os
import re
import subprocess
import sys
import tomllib
from pathlib import PurePosixPath
from urllib.parse import urlsplit

import httpx
import pytest
import yaml

from tests.monitoring.programs import run
from tests.monitoring.prometheus import DEPLOY
from worthit.api.config import Config
from worthit_tools.launch import LocalService

ROOT = DEPLOY.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
COMPOSE = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
MANIFESTS = {
    (manifest["kind"], manifest["metadata"]["name"]): manifest
    for name in ("worthit", "redis", "pod-monitor")
    for manifest in yaml.safe_load_all((DEPLOY / f"kubernetes/{name}.yaml").read_text())
}
POD = MANIFESTS["Deployment", "worthit"]["spec"]["template"]
REDIS_POD = MANIFESTS["StatefulSet", "worthit-redis"]["spec"]["template"]
[CONTAINER] = POD["spec"]["containers"]


def instructions(name):
    text = (DEPLOY / "Dockerfile").read_text().replace("\\\n", "")
    return re.findall(rf"^{name} (.*)", text, re.MULTILINE)


def configured_by(variables):
    """As `serve` would be, with these variables on top of the image's own."""
    given = dict(pair.split("=") for pair in instructions("ENV")[0].split()) | variables
    return Config(
        **{
            name.removeprefix("WORTHIT_").lower(): value
            for name, value in given.items()
            if name.startswith("WORTHIT_")
        }
    )


def mounted_at(service, path):
    """The file of this repository that a container of the compose file sees at `path`."""
    for volume in COMPOSE["services"][service]["volumes"]:
        source, target, *_ = volume.split(":")
        if PurePosixPath(path).is_relative_to(target):
            return DEPLOY / source / PurePosixPath(path).relative_to(target)
    pytest.fail(f"nothing is mounted at {path}")


def test_the_image_is_given_all_that_the_wheel_is_built_from():
    copies = [line.split() for line in instructions("COPY") if "--from" not in line]
    copied = {source for words in copies for source in words[:-1]}
    ignored = (ROOT / ".dockerignore").read_text().splitlines()
    packages = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]

    assert copied >= {PROJECT["project"]["readme"], *(path.split("/")[0] for path in packages)}
    assert copied == {line[1:] for line in ignored if line.startswith("!")}
    assert all((ROOT / source).exists() for source in copied)


def test_the_image_runs_as_the_user_that_the_pod_expects_and_not_without_a_key():
    context = POD["spec"]["securityContext"]
    assert instructions("USER") == [f"{context['runAsUser']}:{context['runAsGroup']}"]
    assert context["runAsUser"] != 0
    with pytest.raises(ValueError, match="WORTHIT_API_KEY"):
        configured_by({})


def test_the_compose_files_parts_find_each_other():
    variables = {
        name: re.sub(r"\$\{\w+:(?:-(.*)|\?.*)\}", lambda found: found[1] or "given", value)
        for name, value in COMPOSE["services"]["worthit"]["environment"].items()
    }
    config = configured_by(variables)
    assert urlsplit(config.redis_url).hostname in COMPOSE["services"]

    prometheus = mounted_at("prometheus", "/etc/prometheus/prometheus.yml")
    [job] = yaml.safe_load(prometheus.read_text())["scrape_configs"]
    [secret] = COMPOSE["services"]["prometheus"]["secrets"]
    assert job["static_configs"] == [{"targets": [f"worthit:{config.port}"]}]
    assert job["authorization"]["credentials_file"] == f"/run/secrets/{secret}"
    assert COMPOSE["secrets"][secret] == {"environment": "WORTHIT_API_KEY"}

    provisioning = mounted_at("grafana", "/etc/grafana/provisioning")
    sources = yaml.safe_load((provisioning / "datasources/prometheus.yaml").read_text())
    boards = yaml.safe_load((provisioning / "dashboards/worthit.yaml").read_text())
    assert urlsplit(sources["datasources"][0]["url"]).hostname in COMPOSE["services"]
    assert list(mounted_at("grafana", boards["providers"][0]["options"]["path"]).glob("*.json"))


def test_the_compose_file_publishes_ports_on_loopback_only_and_none_of_redis():
    ports = [port for each in COMPOSE["services"].values() for port in each.get("ports", [])]
    assert {port.split(":")[0] for port in ports} == {"127.0.0.1"}
    assert "ports" not in COMPOSE["services"]["redis"]


@pytest.mark.parametrize(
    "arguments",
    [COMPOSE["services"]["redis"]["command"], REDIS_POD["spec"]["containers"][0]["args"]],
    ids=["compose", "kubernetes"],
)
def test_redis_is_set_to_lose_nothing(arguments):
    settings = dict(zip(arguments[::2], arguments[1::2], strict=True))
    assert (settings["--appendonly"], settings["--appendfsync"]) == ("yes", "always")
    assert settings["--maxmemory-policy"] == "noeviction"


def test_the_manifests_parts_find_each_other():
    config = configured_by({each["name"]: each.get("value", "key") for each in CONTAINER["env"]})
    redis = urlsplit(config.redis_url)

    assert CONTAINER["ports"][0]["containerPort"] == config.port
    assert MANIFESTS["Service", redis.hostname]["spec"]["ports"][0]["port"] == redis.port
    for name, pod in (("worthit", POD), ("worthit-redis", REDIS_POD)):
        service = MANIFESTS["Service", name]["spec"]
        assert service["selector"] == pod["metadata"]["labels"]
        assert service["ports"][0]["targetPort"] == pod["spec"]["containers"][0]["ports"][0]["name"]
    [allowed] = MANIFESTS["NetworkPolicy", "worthit-redis"]["spec"]["ingress"][0]["from"]
    assert allowed["podSelector"]["matchLabels"] == POD["metadata"]["labels"]
    job_label = MANIFESTS["PodMonitor", "worthit"]["spec"]["jobLabel"]
    assert POD["metadata"]["labels"][job_label] == "worthit"


def test_the_variable_that_kubernetes_names_after_the_service_is_kept_out():
    with pytest.raises(ValueError, match="port"):
        configured_by({"WORTHIT_API_KEY": "key", "WORTHIT_PORT": "tcp://worthit:8000"})
    assert POD["spec"]["enableServiceLinks"] is False


def test_kustomize_builds_the_manifests_with_this_releases_image():
    image = f"worthit:{PROJECT['project']['version']}"
    assert f"image: {image}\n" in run("kubectl", "kustomize", DEPLOY / "kubernetes")
    assert COMPOSE["services"]["worthit"]["image"] == image


def test_without_redis_a_container_is_alive_but_not_ready_and_no_probe_needs_the_key(
    tmp_path, service
):
    def passes_health_check(port):
        _, *arguments = json.loads(instructions("HEALTHCHECK")[0].partition("CMD")[2])
        environment = os.environ | {"WORTHIT_PORT": str(port)}
        return subprocess.run([sys.executable, *arguments], env=environment).returncode == 0

    flags = ("--redis-url", f"unix://{tmp_path}/absent", "--api-key", "key", "--deadline-s", 0.1)
    with LocalService(tmp_path, *flags) as cut_off:
        statuses = {
            probe: httpx.get(cut_off.url + CONTAINER[probe]["httpGet"]["path"], timeout=60)
            for probe in ("startupProbe", "livenessProbe", "readinessProbe")
        }
        assert [response.status_code for response in statuses.values()] == [200, 200, 503]
        assert not passes_health_check(cut_off.port)
    assert passes_health_check(service.port)
