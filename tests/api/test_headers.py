"""Tests of conditional GETs, gzip, and the header that names unknown query parameters."""

import pytest

from tests.support.api import DAY, in_process

IGNORED = "X-Gpssteer-Ignored-Parameters"


@pytest.fixture
def api(tmp_path):
    with in_process(f"sqlite:///{tmp_path}/db") as api:
        api.report(100, 1)
        yield api


def test_the_utc_parameters_are_sent_again_only_once_they_have_changed(api):
    paths = [f"/v1/nav/utc{form}" for form in ("", "/lnav", "/cnav", "/rinex")]
    held = {path: {"If-None-Match": api.send("mcs", "GET", path).headers["ETag"]} for path in paths}
    api.report(5, source="another")
    for path, headers in held.items():
        again = api.send("mcs", "GET", path, headers=headers)
        assert (again.status_code, again.content, again.headers["ETag"]) == (304, b"", *headers.values())
        assert api.send(None, "GET", path, headers=headers).status_code == 401
    api.advance(DAY)
    api.report(110, 1)
    assert [api.send("mcs", "GET", path, headers=it).status_code for path, it in held.items()] == [200] * 4


@pytest.mark.parametrize(
    ("accepted", "encoding"), [("gzip, br", "gzip"), ("identity", None), ("gzip;q=0", None), ("", None)]
)
def test_a_large_reply_is_gzipped_for_whoever_takes_that(api, accepted, encoding):
    def get(path):
        return api.send("viewer", "GET", path, headers={"Accept-Encoding": accepted})

    for path in ("/v1/leap-seconds", "/v1/leap-seconds?format=csv", "/openapi.json"):
        reply = get(path)
        assert (reply.headers.get("Content-Encoding"), "201" in reply.text) == (encoding, True)
    assert "Content-Encoding" not in get("/v1/me").headers


def test_an_unknown_parameter_of_a_get_is_ignored_and_named(api):
    reply = api.send("viewer", "GET", "/v1/reports?sorce=nist&limit=5&a%0D%0Ab,%CF%83=1")
    assert (len(reply.json()["items"]), reply.headers[IGNORED]) == (1, "sorce, a%0D%0Ab%2C%CF%83")
    assert IGNORED not in api.send("viewer", "GET", "/v1/reports?source=usno&format=csv&from=58000").headers
    assert api.send("mcs", "GET", "/v1/directives/current?t=1").headers[IGNORED] == "t"
    flood = "&".join(f"{'x' * 99}{number}=1" for number in range(99))
    assert len(api.send("viewer", "GET", f"/v1/status?{flood}").headers[IGNORED]) < 500
