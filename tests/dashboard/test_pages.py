"""The routes of the static files."""

import pytest

from tests.support.api import in_process


@pytest.fixture(scope="module")
def http(tmp_path_factory):
    with in_process(f"sqlite:///{tmp_path_factory.mktemp('pages')}/db.sqlite") as api:
        yield api.http


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_a_page_needs_no_token_and_allows_nothing_inline_or_foreign(http, path):
    reply = http.get(path)
    assert (reply.status_code, reply.headers["content-type"]) == (200, "text/html; charset=utf-8")
    policy = reply.headers["content-security-policy"]
    assert policy.startswith("default-src 'none'; script-src 'self';")
    assert not any(word in policy for word in ("unsafe", "http", "*"))
    assert path not in http.get("/openapi.json").json()["paths"]


def test_a_large_script_is_compressed_and_then_not_sent_again(http):
    packed = http.get("/static/plotly.min.js")
    plain = http.get("/static/plotly.min.js", headers={"Accept-Encoding": "identity"})
    assert packed.content == plain.content
    assert int(packed.headers["content-length"]) < int(plain.headers["content-length"]) / 2
    again = http.get("/static/plotly.min.js", headers={"If-None-Match": packed.headers["etag"]})
    assert (again.status_code, again.content) == (304, b"")


@pytest.mark.parametrize("name", ["", "views", "nothing.js", "%2e%2e/__init__.py", "%00"])
def test_only_the_listed_files_are_served(http, name):
    reply = http.get(f"/static/{name}")
    assert (reply.status_code, reply.headers["content-type"]) == (404, "application/problem+json")


def test_an_ordinary_server_lacks_the_routes_of_the_demo(http):
    assert http.get("/demo").status_code == http.post("/demo/next-day").status_code == 404
