"""How the console's files are served."""

import pytest


def test_the_page_may_load_nothing_from_elsewhere_and_cannot_be_framed(http):
    policy = http.get("/").headers["content-security-policy"]
    sources = dict(directive.split(" ", 1) for directive in policy.split("; "))

    assert sources["default-src"] == sources["frame-ancestors"] == "'none'"
    assert {value for name, value in sources.items() if "-src" in name} == {"'none'", "'self'"}


def test_a_file_is_sent_again_only_if_the_browsers_copy_differs(http):
    first = http.get("/console/main.js")
    etag = first.headers["etag"]

    assert first.headers["content-type"].startswith("text/javascript")
    assert http.get("/console/main.js", headers={"if-none-match": etag}).status_code == 304
    assert http.get("/console/api.js", headers={"if-none-match": etag}).status_code == 200


@pytest.mark.parametrize("name", ["nothing.js", "..%2Fapp.py", "%2E%2E", "%00"])
def test_no_other_file_can_be_asked_for(http, name):
    assert http.get(f"/console/{name}").status_code == 404
