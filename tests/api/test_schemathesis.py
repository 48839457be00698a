import subprocess
import sys

from worthit_tools.launch import LocalService

KEY = "a-key-for-generated-requests"
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance"


def test_generated_requests_get_no_5xx_and_no_answer_outside_the_schema(tmp_path):
    with LocalService(tmp_path, "--api-key", KEY, "--deadline-s", 30) as service:
        run = subprocess.run(
            [
                *(sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json"),
                *("--header", f"Authorization: Bearer {KEY}"),
                *("--checks", f"{CHECKS},response_schema_conformance"),
                *("--phases", "examples,fuzzing"),
                *("--max-examples", "25", "--seed", "1", "--suppress-health-check", "all"),
            ],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=240,
        )
    assert run.returncode == 0, run.stdout[-6000:] + run.stderr
    assert "generated" in run.stdout
