"""Tests of what RFC 9110, RFC 6750 and the Fetch standard require of every route."""

import re
import socket
from urllib.parse import urljoin, urlsplit

import pytest

from gpssteer.errors import InvalidInput
from gpssteer.service.settings import load_settings
from tests.support.api import DAY, START, in_process
from tests.support.databases import scratch_database

REPORT = {"mjd": 58849, "a0_ns": 4}
WALL = "https://wall.example"


@pytest.fixture(scope="module")
def api():
    with scratch_database("sqlite") as url, in_process(url) as api:
        api.http.follow_redirects = False
        api.report(100, 0, START - DAY)
        yield api


@pytest.fixture(scope="module")
def shared_out():
    """Serve the API under a sub-path, and to dashboards from other origins."""
    settings = {"root_path": "/time/steer/", "cors_origins": "HTTPS://Wall.example:443/, http://[::1]:3000"}
    with scratch_database("sqlite") as url, in_process(url, **settings) as api:
        api.http.follow_redirects = False
        yield api


def plain_paths(api):
    """Return each path that has no parameter, with its methods."""
    paths = api.get("/openapi.json")["paths"]
    return {path: {*map(str.upper, methods)} for path, methods in paths.items() if "{" not in path}


def test_a_write_with_a_trailing_slash_is_stored(api):
    stored = api.send("usno", "POST", "/v1/reports/", REPORT)
    assert stored.status_code == 201
    assert api.get(f"{stored.headers['location']}/")["a0_ns"] == 4
    assert api.get("/v1/reports//", limit=1)["next"].startswith("/v1/reports?")


@pytest.mark.slow
def test_every_route_answers_alike_with_a_trailing_slash_and_to_head(api):
    for path, methods in plain_paths(api).items():
        for method in methods:
            slashed = api.send("viewer", method, f"{path}/")
            assert slashed.status_code == api.send("viewer", method, path).status_code, path
            if method == "GET":
                head = api.send("viewer", "HEAD", path)
                assert head.status_code == slashed.status_code, path
                for name in ("content-type", "etag", *([] if path == "/metrics" else ["content-length"])):
                    assert head.headers.get(name) == slashed.headers.get(name), path
    assert api.send(None, "HEAD", "/v1/status").status_code == 401


def test_an_escaped_slash_at_the_end_belongs_to_the_name(api):
    api.ok("mcs", "POST", "/v1/clock-readings", {"mjd": 58849, "readings": {"a": 0, "a/": 1}})
    assert [api.get(f"/v1/clocks/{end}")["name"] for end in ("a/", "a%2F", "a%2F/")] == ["a", "a/", "a/"]


def test_head_sends_no_body_over_a_real_connection(server):
    with socket.create_connection(("127.0.0.1", urlsplit(server.url).port), timeout=60) as client:
        client.sendall(b"HEAD /readyz HTTP/1.1\r\nHost: here\r\nConnection: close\r\n\r\n")
        reply = client.makefile("rb").read()
    assert reply.startswith(b"HTTP/1.1 200") and reply.endswith(b"\r\n\r\n")
    assert b"content-length: %d\r\n" % len('{"status":"ok"}') in reply


def test_allow_lists_every_method_of_a_path(api):
    for path, methods in (plain_paths(api) | {"/v1/clocks/a": {"GET", "PATCH"}, "/": {"GET"}}).items():
        reply = api.send("operator", "TRACE", path)
        assert reply.status_code == 405
        assert set(reply.headers["allow"].split(", ")) == methods | ({"HEAD"} if "GET" in methods else set())


@pytest.mark.parametrize(
    ("authorization", "status", "error"),
    [
        ("", 401, ""),
        ("Basic YTpi", 401, ""),
        ("bearer gps_unknown", 401, ', error="invalid_token"'),
        ("Bearer {viewer}", 403, ', error="insufficient_scope"'),
    ],
)
def test_the_challenge_names_an_error_only_if_a_token_was_sent(api, authorization, status, error):
    headers = {"Authorization": authorization.format(viewer=api.token("viewer"))}
    reply = api.send(None, "POST", "/v1/reports", REPORT, headers)
    assert (reply.status_code, reply.headers["www-authenticate"]) == (
        status,
        f'Bearer realm="gpssteer"{error}',
    )


def test_gzip_is_sent_only_where_it_is_accepted(api):
    def packed(accepted):
        return "content-encoding" in api.http.get("/", headers={"Accept-Encoding": accepted}).headers

    taken = ["gzip", "br, GZIP ; Q=0.5", "x-gzip", "*", "identity;q=0, *;q=0.1", "gzip;q=1.0, identity;q=0.5"]
    refused = [
        "",
        "br",
        "gzip;q=0",
        "gzip; q=0.000, *",
        "*;q=0",
        "notgzip",
        "gzip;q=0.1, identity",
        "gzip;q=x",
    ]
    assert [it for it in taken + refused if packed(it)] == taken


def test_other_origins_get_nothing_by_default(api):
    preflight = api.http.options(
        "/v1/status", headers={"Origin": WALL, "Access-Control-Request-Method": "GET"}
    )
    reply = api.send("viewer", "GET", "/v1/status", headers={"Origin": WALL})
    assert not [name for name in [*preflight.headers, *reply.headers] if name.startswith("access-control")]


def test_a_listed_origin_may_read_every_reply_and_another_none(shared_out, monkeypatch):
    def allowed(origin, role="viewer"):
        reply = shared_out.send(role, "GET", "/v1/status", headers={"Origin": origin})
        assert "access-control-allow-credentials" not in reply.headers
        return reply.status_code, reply.headers.get("access-control-allow-origin")

    assert allowed(WALL) == (200, WALL)
    assert allowed("http://[::1]:3000", None) == (401, "http://[::1]:3000")
    assert allowed(f"{WALL}.org") == (200, None)
    monkeypatch.setattr("gpssteer.service.status.get", None)
    assert allowed(WALL) == (500, WALL)


@pytest.mark.parametrize("left_on", ["", "/time/steer"])
def test_links_hold_the_sub_path_whether_the_proxy_takes_it_off_or_not(shared_out, left_on):
    source = {"source": f"s{len(left_on)}"}
    for mjd in (58848, 58849):
        stored = shared_out.send("usno", "POST", f"{left_on}/v1/reports/", {"mjd": mjd, "a0_ns": 4} | source)
    assert stored.headers["location"] == f"/time/steer/v1/reports/{stored.json()['id']}"
    following = shared_out.get(f"{left_on}/v1/reports", limit=1, **source)["next"]
    assert following.startswith("/time/steer/v1/reports?")
    assert shared_out.get(following)["items"] == [stored.json()]
    assert shared_out.get(f"{left_on}/openapi.json")["servers"] == [{"url": "/time/steer"}]
    assert shared_out.send(None, "PUT", f"{left_on}/v1/reports").headers["allow"] == "GET, HEAD, POST"


@pytest.mark.parametrize("path", ["/time/steer", "/time/steer/", "/time/steer/docs", "/time/steer/docs/"])
def test_a_page_finds_its_files_however_it_is_asked_for(shared_out, path):
    page = shared_out.http.get(path, follow_redirects=True)
    links = [urljoin(page.url.path, it) for it in re.findall(r'(?:src|href)="([^"#]+)"', page.text)]
    assert links and all(link.startswith("/time/steer/") for link in links)
    assert {shared_out.http.head(link).status_code for link in links} == {200}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("GPSSTEER_CORS_ORIGINS", "wall.example"),
        ("GPSSTEER_CORS_ORIGINS", "https://wall.example/page"),
        ("GPSSTEER_CORS_ORIGINS", "https://*.example"),
        ("GPSSTEER_ROOT_PATH", "https://wall.example/steer"),
        ("GPSSTEER_ROOT_PATH", "/a/../b"),
        ("GPSSTEER_ROOT_PATH", "/v1"),
        ("GPSSTEER_DATABASE_POOL_SIZE", "1"),
    ],
)
def test_a_mistaken_setting_is_named(name, value, monkeypatch):
    monkeypatch.setenv(name, value)
    with pytest.raises(InvalidInput, match=f"^{name}: "):
        load_settings()
