"""Tests of USNO's measurements of the broadcast UTC."""

from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx

from gpssteer.timekeeping.instants import stamp, to_mjd
from tests.support.api import DAY, HOUR, START, in_process
from tests.support.needs import shared
from tests.support.on_air import FIELDS_OF_2016, hear, lnav_frame, measure, retire, upload

PATH = "/v1/nav/measurements"


def is_alarmed(api):
    return "on_air_wrong" in api.alarms()


def send(api, errors_ns, role="usno", **query):
    """Import a file with one value a day, up to now."""
    rows = (f"{to_mjd(api.now) + day} {ns}e-9" for day, ns in enumerate(errors_ns, 1 - len(errors_ns)))
    file = "\n".join(["# UTC(GPS)_C0P UTC(USNO)", *rows]).encode()
    return api.send(role, "POST", "/v1/imports", file, measurements=True, **query)


def test_it_raises_the_alarm_and_never_steers_and_only_its_like_clears_it(api):
    api.report(50, 0)
    upload(api, "G05", "G07")
    before = api.current(), api.get("/v1/nav/utc"), api.get("/v1/estimate")
    assert (measure(api, -100)["wrong"], is_alarmed(api)) == (False, False)
    (alarm,) = measure(api, 350, "g5")["alarms"]
    assert (alarm["severity"], "G05 was measured wrong" in alarm["message"]) == ("critical", True)
    assert (api.current(), api.get("/v1/nav/utc"), api.get("/v1/estimate")) == before
    assert [(it["status"], it["measured_error_ns"]) for it in api.items("/v1/satellites")] == [
        ("wrong", 350),
        ("good", None),
    ]

    api.advance(5 * DAY)
    api.report(50, 0)
    measure(api, 1), measure(api, 1, "G07"), measure(api, 1, "G05", START - HOUR), hear(api, "G05")
    measure(api, 340, "G05", START + HOUR)  # late, and still wrong
    assert is_alarmed(api)
    assert (measure(api, 2, "G05")["alarms"][0]["code"], is_alarmed(api)) == ("upload_overdue", False)


def test_a_resend_is_a_no_op_and_another_value_is_a_revision(api):
    body = {"at": stamp(api.now), "error_ns": 2100.0}
    assert [api.send("usno", "POST", PATH, body).status_code for _ in range(2)] == [201, 200]
    assert is_alarmed(api)
    measure(api, 2.1)
    assert [(it["error_ns"], it["revision"], it["satellite"]) for it in api.items(PATH)] == [(2.1, 2, None)]
    assert (is_alarmed(api), api.items(PATH, satellite="G05"), api.items("/v1/satellites")) == (False, [], [])
    assert api.refused(422, "usno", "POST", PATH, body | {"at": stamp(api.now + HOUR)})["field"] == "at"


def test_an_old_one_and_a_retired_satellites_raise_nothing(api):
    api.report(50, 0)
    upload(api, "G05")
    retire(api, "G05")
    assert measure(api, 500, "G05")["wrong"] and measure(api, 500, at=api.now - 4 * DAY)["wrong"]
    assert not is_alarmed(api)


@pytest.mark.parametrize(("fields", "clears"), [({}, True), ({"A0": 54, "dtLS": 17, "dtLSF": 17}, False)])
def test_a_right_one_clears_a_wrong_frame_only_if_it_would_have_shown_it(api, fields, clears):
    api.report(50, 0)
    measure(api, 1, "G09")
    hear(api, "G09", lnav_frame(api, FIELDS_OF_2016 | fields))
    api.advance(HOUR)
    assert is_alarmed(api)
    measure(api, 1, "G09")
    assert is_alarmed(api) != clears


def test_a_file_is_stored_whole_and_judged_by_its_last_row(api):
    assert (send(api, [1, 300], dry_run=True).json()["added"], api.items(PATH)) == (2, [])
    assert "line 3: +300 ns" in send(api, [1, 300]).json()["warnings"][0]
    assert is_alarmed(api)
    reply = send(api, [400, 1, 3]).json()
    assert [reply[it] for it in ("added", "unchanged", "revised")] == [1, 1, 1]
    assert (is_alarmed(api), api.items("/v1/reports")) == (False, [])
    assert send(api, [1], role="mcs").status_code == 403
    api.set_policy(scale="UTC(AUS)")
    assert "no broadcast" in send(api, [1]).json()["detail"]


def test_the_bulletin_counts_each_measured_day_once(api):
    for _ in range(3):
        api.report(10, 0)
        api.advance(DAY)
    assert api.get("/v1/bulletin")["measured"] is None
    measure(api, 3, at=START)
    for name in ("G01", "G02", "G03"):
        measure(api, -4, name, START + DAY)
    measure(api, 90, at=START + 3 * DAY)
    spread = api.get("/v1/bulletin")["measured"]
    assert spread == approx({"rms_ns": 12.5**0.5, "p95_ns": 4, "peak_ns": 4, "span_days": 2})
    assert "The same, measured</td><td>3.54" in api.get("/v1/bulletin", format="html")


@pytest.mark.slow
def test_the_real_record_and_its_own_export(tmp_path):
    path = shared("data/gps-utc/gps2utc_c0p.clk")
    seconds = dict(np.loadtxt(path))
    with in_process(f"sqlite:///{tmp_path}/db", datetime(2030, 1, 1, tzinfo=UTC)) as api:
        reply = api.ok("usno", "POST", "/v1/imports", path.read_bytes(), measurements=True)
        assert (reply["added"], is_alarmed(api)) == (len(seconds), False)
        assert api.items(PATH, limit=10_000)[-1]["error_ns"] == approx(seconds[max(seconds)] * 1e9)
        export = api.get(PATH, format="csv").encode()
        assert api.ok("usno", "POST", "/v1/imports", export, measurements=True)["unchanged"] == len(seconds)


def test_a_dry_run_leaves_nothing_for_the_write_that_takes_its_place(api):
    send(api, [500], dry_run=True)
    assert measure(api, 1)["alarms"] == []
