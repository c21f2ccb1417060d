"""Tests of the UTC parameters, their frames and their scores, through HTTP."""

import json
import math

import pytest
from pytest import approx

from gpssteer.errors import Conflict
from gpssteer.service.broadcast import parameters
from gpssteer.service.write_path import tick
from gpssteer.timekeeping.instants import GPS_EPOCH, stamp
from tests.support import receiver
from tests.support.api import DAY, HOUR, START, in_process
from tests.support.needs import shared

LEAP = {"dtLS": 17, "WNLSF": 59, "DN": 3, "dtLSF": 17}


def gps_s(moment):
    return (moment - GPS_EPOCH).total_seconds() + 18


def decoded(api, frame, **query):
    return api.ok("viewer", "POST", "/v1/nav/decode", frame, **query)


def test_every_format_gives_a_receiver_the_reported_line(api):
    api.report(300, -20)
    issued = api.get("/v1/nav/utc")
    assert (issued["estimate"]["offset_ns"], issued["issued_at"]) == (300, stamp(START))
    assert (issued["meets_100_ns"], issued["leap_verified"], issued["exercise"]) == (True, True, True)
    for form, rounding_ns in (("lnav", 0.49), ("cnav", 0.03)):
        found = decoded(api, api.get(f"/v1/nav/utc/{form}"))
        assert (found["format"], found["warnings"], found["leap_seconds"]) == (form, [], 18)
        assert receiver.offset_ns(found["fields"], gps_s(START + DAY)) == approx(280, abs=rounding_ns)
        assert found["offset_ns"] == approx(300, abs=rounding_ns)
    gput, leap = api.get("/v1/nav/utc/rinex").splitlines()
    assert float(gput[5:22]) == approx(issued["a0_s"], rel=1e-10, abs=0)
    assert leap.split() == ["18", "18", "1929", "7", "LEAP", "SECONDS"]
    assert "DELTA-UTC" in api.get("/v1/nav/utc/rinex", version=2)
    assert api.alarms() == set()


def test_there_is_nothing_to_upload_before_the_first_report(api):
    for path in ("utc", "utc/lnav", "utc/cnav", "utc/rinex", "uploads/1"):
        api.refused(404, "mcs", "GET", f"/v1/nav/{path}")
    assert api.items("/v1/nav/uploads") == api.items("/v1/nav/scores") == []


def test_header_ionosphere_and_clock_fields_are_inputs(api):
    api.report(300, -20)
    frame = api.get("/v1/nav/utc/lnav", tow_count=68464, alpha="8,3,-1,-2", beta=[45, 8, -1, -8])
    fields = decoded(api, frame)["fields"]
    assert (fields["tow_count"], fields["alpha"], fields["beta"]) == (68464, [8, 3, -1, -2], [45, 8, -1, -8])
    fields = decoded(api, api.get("/v1/nav/utc/cnav", prn=5, clock_bits_39_127="0xabc"))["fields"]
    assert (fields["prn"], int(fields["clock_bits_39_127"], 16)) == (5, 0xABC)
    for query in ({"alert": 2}, {"alpha": "1,2"}, {"A0": 0}, {"tow": 1}):
        assert api.refused(422, "mcs", "GET", "/v1/nav/utc/lnav", **query)["field"] == next(iter(query))


def test_an_offset_too_large_for_cnav_is_an_error_for_cnav_alone(api):
    api.report(980, 0)
    assert "does not fit CNAV" in api.refused(409, "mcs", "GET", "/v1/nav/utc/cnav")["detail"]
    assert decoded(api, api.get("/v1/nav/utc/lnav"))["offset_ns"] == approx(980, abs=0.5)
    assert "GPUT" in api.get("/v1/nav/utc/rinex")
    assert "cnav_unavailable" in api.alarms()


def test_a_refused_set_is_never_served_and_a_correction_ends_the_alarm(api):
    api.report(0, 1e6)
    assert "A1" in api.refused(409, "mcs", "GET", "/v1/nav/utc")["detail"]
    assert "broadcast_refused" in api.alarms()
    api.report(0, 1)
    assert api.get("/v1/nav/utc")["line"]["rate_ns_per_day"] == approx(1)
    assert "broadcast_refused" not in api.alarms()


def test_a_set_whose_only_report_was_rejected_is_withheld(api):
    report = api.report(300, 0)
    api.ok("operator", "POST", f"/v1/reports/{report['id']}/review", {"decision": "reject", "reason": "sign"})
    assert "no longer has an accepted report" in api.refused(409, "mcs", "GET", "/v1/nav/utc/lnav")["detail"]
    assert not api.get("/v1/status")["broadcast"]["meets_100_ns"]
    assert "broadcast_refused" in api.alarms()


def test_a_set_is_withheld_before_its_tot_passes_if_the_timer_has_stopped(database_url):
    times = [START]
    with in_process(database_url, None, lambda: times[-1]) as api:
        api.report(300, 0)
        times.append(START + 69 * HOUR)
        with api.service.reading() as tx, pytest.raises(Conflict, match="timer is not running"):
            parameters.current(tx)
        tick(api.service)
        assert api.get("/v1/nav/utc")["issued_at"] == stamp(times[-1])


def test_a_long_outage_no_longer_meets_100_ns(api):
    api.report(10, 0)
    api.advance(60 * DAY)
    assert not api.get("/v1/nav/utc")["meets_100_ns"]
    assert not api.get("/v1/status")["broadcast"]["meets_100_ns"]
    assert "broadcast_uncertain" in api.alarms()


def test_sets_are_scored_against_later_reports_and_again_after_a_revision(api):
    api.report(100, 10)
    first = api.get("/v1/nav/utc")
    assert api.get("/v1/status")["broadcast"]["scored"] == 0
    api.advance(DAY)
    second = api.report(117, 10)
    in_force = api.get("/v1/nav/utc")
    api.advance(DAY)
    api.report(120, 10)

    errors = [110 - 117, receiver.offset_ns(in_force["raw"], gps_s(api.now)) - 120]
    scores = api.items("/v1/nav/scores", limit=1)
    assert [score["upload_id"] for score in scores] == [first["id"], in_force["id"]]
    assert [score["error_ns"] for score in scores] == approx(errors, abs=0.49)
    status = api.get("/v1/status")["broadcast"]
    assert (status["scored"], status["within_100_ns"], status["target_ns"]) == (2, 2, 100)
    assert status["rms_error_ns"] == approx(math.hypot(*errors) / 2**0.5, abs=0.49)
    uploads = api.items("/v1/nav/uploads", limit=2)
    assert (uploads[0]["score"], uploads[-1]["score"]) == (scores[0], None)
    assert uploads[0]["score"]["report_id"] == second["id"]
    assert api.get(f"/v1/nav/uploads/{first['id']}") == first
    assert (
        decoded(api, api.get("/v1/nav/utc/lnav", upload_id=first["id"]))["fields"]["A0"] == first["raw"]["A0"]
    )

    api.report(90, 10, epoch=START + DAY)
    assert api.get("/v1/status")["broadcast"]["peak_error_ns"] == approx(20, abs=0.49)


def test_only_accepted_reports_of_the_steering_source_score(api):
    api.report(100, 0)
    api.advance(6 * HOUR)
    api.report(400, 0, source="bipm")
    wild = api.report(9000, 0)
    assert wild["status"] == "quarantined"
    assert api.get("/v1/status")["broadcast"]["scored"] == 0

    api.ok("operator", "POST", f"/v1/reports/{wild['id']}/review", {"decision": "accept", "reason": "real"})
    status = api.get("/v1/status")["broadcast"]
    assert (status["scored"], status["within_100_ns"]) == (1, 0)
    assert status["last_error_ns"] == approx(-8900, abs=0.49)
    assert "broadcast_missed" in api.alarms()


def test_real_frames_go_through_the_routes(api):
    frame = json.loads(shared("data/navmsg/lnav_p18.json").read_text())["frames"][-1]
    message = json.loads(shared("data/navmsg/cnav_33.json").read_text())["messages"][-1]
    for form, logged, sent, raw in (
        (
            "lnav",
            [f"0x{word.lower()}" for word in frame["words_recorded"]],
            frame["words_transmitted"],
            frame["raw"],
        ),
        ("cnav", message["hex300"].lower(), message["hex300"], message["raw"]),
    ):
        fields = decoded(api, {form: logged})["fields"]
        assert fields.items() >= raw.items()
        assert api.ok("usno", "POST", "/v1/nav/encode", {"format": form.upper(), "fields": fields}) == {
            form: sent
        }


def test_the_time_of_reception_may_be_in_the_body_or_the_query(api):
    fields = {"A0": -14706, "A1": 0, "tot": 0, "WNt": 0} | LEAP
    frame = api.ok("viewer", "POST", "/v1/nav/encode", {"format": "lnav", "fields": fields})
    at = {"at": "2016-01-26T12:00:00Z"}
    found = decoded(api, frame | at)
    assert found == decoded(api, frame, **at)
    assert ["-13.7 µs" in found["warnings"][0], "89 weeks old" in found["warnings"][1]] == [True, True]
    assert decoded(api, frame)["at"] == stamp(START)
    api.refused(422, "viewer", "POST", "/v1/nav/decode", frame | at, at="2017-01-01T00:00:00Z")


@pytest.mark.parametrize("database_kind", ["sqlite"])
def test_bad_frames_and_fields_are_refused_with_their_cause(api):
    fields = {"A0": 0, "A1": 0, "tot": 0, "WNt": 0} | LEAP
    words = api.ok("viewer", "POST", "/v1/nav/encode", {"format": "lnav", "fields": fields})["lnav"]
    words[6] = f"{int(words[6], 16) ^ 64:08X}"
    for route, body, cause in (
        ("decode", {"lnav": words}, "word 7 fails its parity"),
        ("decode", {"lnav": []}, "ten words, not 0"),
        ("decode", {"cnav": "8B" * 38}, "75 hex digits, not 76"),
        ("decode", {"lnav": [1.5, None]}, "lnav: give a list of ten words"),
        ("decode", {"cnav": ""}, "not hex"),
        ("decode", {}, "give one frame"),
        ("encode", {"format": "lnav", "fields": fields | {"DN": 0}}, "DN = 0"),
        ("encode", {"format": "lnav", "fields": fields | {"A0": 10**400}}, "A0 = that number"),
        ("encode", {"format": "cnav", "fields": fields}, "no field 'WNt'"),
    ):
        assert cause in api.refused(422, "viewer", "POST", f"/v1/nav/{route}", body)["detail"]
