"""A record against another reference than UTC keeps that name in every page and export."""

import json

import pytest
from pytest import approx

from tests.support.api import DAY
from tests.support.command import refusal, run
from tests.support.formats import circular_t, read

# GPS − the clock, so the clock is 413 ns ahead.
OBSERVATORY = "# UTC(XOBS) UTC(GPS)\n" + "".join(f"{58849 + day} -413e-9\n" for day in range(9))


@pytest.fixture
def database_kind():
    return "sqlite"


@pytest.fixture
def observatory(api):
    api.advance(9 * DAY)
    api.set_policy(scale="UTC(XOBS)", source="link", tolerance_ns=100)
    api.ok("usno", "POST", "/v1/imports", OBSERVATORY.encode())
    return api


def test_the_status_and_the_bulletin_name_it(observatory):
    status, days = observatory.get("/v1/status"), {"from": "2020-01-02", "to": "2020-01-08"}
    assert status["reference"] == observatory.get("/v1/bulletin", **days)["reference"] == "GPS"
    assert "ahead of GPS" in status["directive"]["reason"]
    assert "ahead of GPS" in status["alarms"][0]["message"]
    pages = {it: observatory.get("/v1/bulletin", format=it, **days) for it in ("html", "csv", "tempo2")}
    assert "UTC(XOBS) − GPS" in pages["html"] and "ahead of UTC" not in pages["html"]
    assert "UTC(XOBS) - GPS" in pages["csv"]
    assert pages["tempo2"].startswith("# UTC(XOBS) UTC(GPS)\n")


@pytest.mark.parametrize("path", ["/v1/reports?format=csv", "/v1/bulletin?format=tempo2&from=2020-01-02"])
def test_an_export_reads_back_as_what_it_is(observatory, path):
    file = read(observatory.get(path), scale="UTC(XOBS)")
    assert (file.quantity, file.reports[0].a0_ns) == ("UTC(XOBS) − GPS", approx(413))


def test_the_name_follows_the_steering_source(observatory):
    observatory.ok("usno", "POST", "/v1/imports", circular_t(58849, XOBS=[-400, -400]).encode())
    assert observatory.get("/v1/status")["reference"] == "GPS"
    assert observatory.set_policy(source="circular-t")["reference"] == "UTC"
    assert observatory.set_policy(source="link")["reference"] == "GPS"


@pytest.mark.parametrize("options", [(), ("--scale", "TA(XLAB)"), ("--scale", "UTC(XLAB)")])
def test_a_free_scale_against_tai_is_simulated_and_backtested_but_never_steers(tmp_path, options):
    """TAI − the scale: it is 45.1 ms ahead, and losing 2 ns/day."""
    path = tmp_path / "free.clk"
    path.write_text(
        "# TA(XLAB) TAI\n" + "".join(f"{60000 + 5 * n} {-0.0451 + n * 1e-8:.9f}\n" for n in range(30))
    )
    assert json.loads(run("backtest", path, *options, "--json"))["quantity"] == "TA(XLAB) − TAI"
    steered = json.loads(
        run("simulate", path, *options, "--preset", "laboratory", "--law", "optimal", "--json")
    )
    assert "TA(XLAB) − TAI" in steered["clock"]
    assert steered["runs"][0]["peak_ns"] < 1
    assert "must not steer" in refusal("advise", path, *options)
