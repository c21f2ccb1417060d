"""Satellites whose sets disagree with the leap table, judged by a receiver that shares no code with ours."""

from datetime import UTC, datetime, timedelta

import pytest
from pytest import approx

from gpssteer.timekeeping.instants import GPS_EPOCH, parse_utc, stamp
from tests.support import receiver
from tests.support.api import DAY, HOUR, in_process
from tests.support.on_air import hear, measure, nav_file, sto, upload

MIDNIGHT = datetime(2021, 7, 1, tzinfo=UTC)


@pytest.fixture
def api(tmp_path):
    with in_process(f"sqlite:///{tmp_path}/db", MIDNIGHT - DAY) as api:
        api.report(50, 0)
        yield api


def announce(api, step_s, effective=MIDNIGHT):
    api.ok(
        "operator", "POST", "/v1/leap-seconds", {"effective": stamp(effective), "tai_minus_utc": 37 + step_s}
    )


def alarms(api):
    found = api.get("/v1/status")["alarms"]
    return {it["code"]: it for it in found if it["code"] in ("upload_overdue", "on_air_wrong")}


@pytest.mark.parametrize(
    ("told_s", "true_s", "fault"),
    [
        (0, 1, "lacks the announcement of the leap at the end of 2021-06-30"),
        (0, -1, "lacks the announcement of the leap at the end of 2021-06-30"),
        (1, 0, "announces a leap at the end of 2021-06-30 that is not in the leap table"),
        (-1, 1, "announces a leap at the end of 2021-06-30 that is not in the leap table"),
    ],
)
def test_a_wrong_leap_is_a_warning_before_it_and_whole_seconds_after(api, told_s, true_s, fault):
    if told_s:
        announce(api, told_s)
    raw, frame = api.get("/v1/nav/utc")["raw"], api.get("/v1/nav/utc/lnav")
    upload(api, "G05", "G07")
    if told_s:
        api.ok("operator", "DELETE", "/v1/leap-seconds/2021-07-01")
    if true_s:
        announce(api, true_s)
    upload(api, "G05")
    assert not hear(api, "G07", frame)["wrong"]  # its receivers are right so far
    assert [(it["severity"], it["message"]) for it in alarms(api).values()] == [
        ("warning", f"The parameter set on G07 {fault}.")
    ]
    assert api.get("/v1/satellites/G07")["error_ns"] == approx(0, abs=1)

    api.advance(MIDNIGHT + 12 * HOUR)
    received = parse_utc(receiver.utc_label(raw, int((api.now - GPS_EPOCH).total_seconds()) + 18 + true_s))
    error_s = (api.now - received).total_seconds()
    g05, g07 = api.items("/v1/satellites")
    assert (g05["status"], g05["leap_error_s"], g05["leap_fault"]) == ("good", 0, None)
    assert (g07["status"], g07["leap_error_s"]) == ("wrong", error_s)
    assert g07["error_ns"] == approx(1e9 * error_s, abs=1)
    assert g07["reason"].endswith("ahead" if received > api.now else "behind")
    assert alarms(api)["upload_overdue"]["severity"] == "critical"

    upload(api, "G07")
    assert alarms(api) == {}


def test_a_leap_on_the_wrong_day_is_a_fault_even_with_no_upload_on_record(api):
    announce(api, 1, MIDNIGHT + 31 * DAY)
    hear(api, "G07")
    api.ok("operator", "DELETE", "/v1/leap-seconds/2021-08-01")
    announce(api, 1)
    assert "announces a leap at the end of 2021-07-31" in alarms(api)["upload_overdue"]["message"]
    hear(api, "G07")
    assert alarms(api) == {}


def test_a_frame_heard_after_the_leap_is_a_second_out_whatever_the_pulses_say(api):
    frame = api.get("/v1/nav/utc/lnav")
    announce(api, 1)
    api.advance(MIDNIGHT + HOUR)
    assert hear(api, "G07", frame)["error_ns"] == approx(-1e9, abs=1)
    measure(api, 2, "G07")
    assert "on_air_wrong" in alarms(api)
    upload(api, "G07")
    hear(api, "G07")
    assert alarms(api) == {}


def test_a_navigation_file_cannot_show_that_a_satellite_has_the_announcement(api):
    old = api.get("/v1/nav/utc")
    upload(api, "G07")
    announce(api, 1)  # the new set differs only in its leap fields
    api.advance(HOUR)
    week = GPS_EPOCH + timedelta(weeks=old["wnt_full"])
    tot, sent_s = week + timedelta(seconds=old["tot_s"]), (api.now - week).total_seconds()
    record = sto("G07 LNAV", f"{tot:%Y %m %d %H %M %S}", sent_s, old["a0_s"], old["a1_s_per_s"])
    api.ok("usno", "POST", "/v1/imports", nav_file(4, body=record).encode())
    g07 = api.get("/v1/satellites/G07")
    assert g07["observed_at"] and (g07["upload_id"], g07["status"]) == (old["id"], "overdue")


def test_the_bulletin_counts_the_second_from_the_leap_to_the_upload(api):
    upload(api, "G07")
    announce(api, 1)
    api.advance(MIDNIGHT + 12 * HOUR)
    upload(api, "G07")
    api.advance(MIDNIGHT + DAY)
    api.report(50, 0)
    bulletin = api.get("/v1/bulletin", **{"from": "2021-06-30", "to": "2021-07-01"})
    # A second for a quarter of the time.
    assert (bulletin["broadcast"]["peak_ns"], bulletin["broadcast"]["rms_ns"]) == approx((1e9, 0.5e9))
