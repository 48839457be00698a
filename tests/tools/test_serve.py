import os
import subprocess
import sys

import pytest


def serve(*flags, cwd, **variables):
    command = [sys.executable, "-m", "worthit_tools", "serve", *map(str, flags)]
    environment = os.environ | variables
    return subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=60
    )


@pytest.mark.parametrize(
    ("flags", "variables", "message"),
    [
        (["--host", "0.0.0.0"], {}, "set --api-key"),
        ([], {"WORTHIT_HOST": "::"}, "set --api-key"),
        ([], {"WORTHIT_DEADLINE_S": "nan"}, "--deadline-s: "),
        (["--redis-url", "http://:secret@127.0.0.1"], {}, "--redis-url: it must start with"),
        (["--redis-url", "redis://127.0.0.1:1", "--data-dir", "here"], {}, "not both"),
    ],
)
def test_a_wrong_setting_is_one_line_and_starts_nothing(tmp_path, flags, variables, message):
    done = serve(*flags, cwd=tmp_path, **variables)
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert message in done.stderr
    assert "secret" not in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_port_in_use_is_named(service, tmp_path):
    done = serve("--port", service.port, cwd=tmp_path)
    assert done.stderr.startswith(f"worthit: cannot listen on 127.0.0.1:{service.port}")


def test_serving_loads_nothing_that_only_the_offline_tools_need():
    script = "import sys, worthit_tools.cli, worthit.api.server; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"matplotlib", "pyarrow", "python_calamine"} & set(loaded)
