"""The docs' examples run, their links lead somewhere, and they name every setting."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from worthit.api.config import Config
from worthit_tools.launch import LocalService

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "deploy/README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page, language, port):
    text = page.read_text().replace("localhost:8000", f"localhost:{port}")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.skipif(not shutil.which("curl"), reason="curl is not installed")
def test_the_examples_give_what_the_docs_show(tmp_path):
    checked = 0
    with LocalService(tmp_path, "--deadline-s", 30) as service:
        for page in PAGES:
            for script in blocks(page, "python", service.port):
                assert subprocess.check_output([sys.executable, "-c", script])
            for block in blocks(page, "console", service.port):
                for command, shown in re.findall(r"^\$ (curl(?:.*\\\n)*.*)\n(.*)", block, re.M):
                    output = subprocess.check_output(command, shell=True, text=True)
                    assert json.loads(output) == pytest.approx(json.loads(shown))
                    checked += 1
    assert checked >= 2


@each_page
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


def test_every_flag_of_serve_is_documented():
    documented = set(re.findall(r"`--([\w-]+)", (ROOT / "docs/operations.md").read_text()))
    assert {name.replace("_", "-") for name in Config.model_fields} <= documented
