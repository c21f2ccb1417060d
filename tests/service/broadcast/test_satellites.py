"""Tests of uploads to each satellite, and of the alarm `upload_overdue`."""

from datetime import UTC, datetime

from pytest import approx

from gpssteer.service.broadcast.carried import carried_between
from gpssteer.timekeeping.instants import GPS_EPOCH, stamp
from tests.support import receiver
from tests.support.api import DAY, HOUR, START, in_process
from tests.support.on_air import hear, lnav_frame, retire, upload


def satellites(api):
    return {it["name"]: it for it in api.items("/v1/satellites")}


def overdue(api):
    return next((it for it in api.get("/v1/status")["alarms"] if it["code"] == "upload_overdue"), None)


def steady_days(api, days, offset_ns=50):
    for _ in range(days):
        api.advance(DAY)
        api.report(offset_ns, 0)


def test_a_satellite_has_the_age_and_the_error_of_its_own_set(api):
    api.report(300, -20)
    first = api.get("/v1/nav/utc")
    assert satellites(api) == {}
    assert upload(api, "G05", "g7", "G05")["satellites"] == ["G05", "G07"]
    api.advance(DAY)
    api.report(270, -25)
    upload(api, "G07")

    g05, g07 = satellites(api).values()
    by_a_receiver_ns = receiver.offset_ns(first["raw"], (api.now - GPS_EPOCH).total_seconds() + 18)
    assert (g05["upload_id"], g05["uploaded_at"], g05["observed_at"]) == (first["id"], stamp(START), None)
    assert g05["error_ns"] == approx(by_a_receiver_ns - api.get("/v1/status")["offset_ns"], abs=1e-6)
    assert g05["error_ns"] > 5
    assert (g05["age_days"], g07["age_days"], g07["status"]) == (1, 0, "good")
    assert g07["error_ns"] == approx(0, abs=0.6)
    assert api.get("/v1/satellites/g5") == g05


def test_an_old_set_is_overdue_until_an_upload_or_retirement(api):
    api.report(50, 0)
    upload(api, "G05", "G07", "G09")
    steady_days(api, 3)
    assert overdue(api) is None
    steady_days(api, 1)
    upload(api, "G09")
    assert (
        overdue(api)["message"]
        == "An upload is overdue for G05 and G07. For G05, its parameter set is 4.0 days old."
    )

    assert retire(api, "G07")["status"] == "retired"
    assert "G07" not in overdue(api)["message"]
    upload(api, "G05")
    assert overdue(api) is None
    assert retire(api, "G07", False)["status"] == "overdue"
    assert "G07" in overdue(api)["message"]
    api.set_policy(satellite_overdue_days=5)
    assert overdue(api) is None


def test_a_new_set_that_is_far_out_is_overdue(api):
    api.report(50, 0)
    upload(api, "G05")
    api.report(200, 0)  # a revision
    assert overdue(api)["message"].endswith("its parameter set is -150 ns from the estimate.")
    upload(api, "G05")
    assert overdue(api) is None


def test_a_set_that_lacks_the_leap_is_overdue_once_it_is_to_be_broadcast(tmp_path):
    with in_process(f"sqlite:///{tmp_path}/db", datetime(2016, 6, 30, tzinfo=UTC)) as api:
        api.report(0, 0)
        upload(api, "G05")
        api.advance(datetime(2017, 1, 1, tzinfo=UTC) - 183 * DAY - HOUR)
        assert overdue(api) is None
        api.advance(HOUR)
        upload(api, "G07")
        assert overdue(api)["message"] == (
            "The parameter set on G05 lacks the announcement of the leap at the end of 2016-12-31."
        )
        assert [it["status"] for it in satellites(api).values()] == ["overdue", "good"]


def test_with_no_upload_on_record_nothing_is_overdue(api):
    api.report(50, 0)
    old = api.get("/v1/nav/utc/lnav")
    steady_days(api, 7)
    assert "stale" in hear(api, "G05", old)["warnings"][0]
    assert not api.alarms() & {"upload_overdue", "on_air_wrong"}
    upload(api, "G07")
    assert api.alarms() & {"upload_overdue", "on_air_wrong"} == {"upload_overdue"}


def test_the_later_of_an_upload_and_a_hearing_names_the_set(api):
    api.report(50, 0)
    old, frame = api.get("/v1/nav/utc")["id"], api.get("/v1/nav/utc/lnav")
    steady_days(api, 1, 53)
    new = upload(api, "G05")["upload_id"]

    def carried():
        return satellites(api)["G05"]["upload_id"], satellites(api)["G05"]["known_from"]

    hear(api, "G05", frame, at=api.now - HOUR)
    assert carried() == (new, "upload")
    hear(api, "G05", frame)  # the upload failed
    assert carried() == (old, "observation")
    assert upload(api, "G05")["satellites"] == ["G05"]
    assert carried() == (new, "upload")
    upload(api, "G05", upload_id=old, at=stamp(START))  # a late record of an earlier upload
    assert carried() == (new, "upload")


def test_an_acknowledgement_sent_again_counts_once(api):
    api.report(50, 0)
    upload(api, "G05")
    api.advance(HOUR)
    assert upload(api, "G05", "G07")["unchanged"] == ["G05"]
    assert upload(api, "G05", at=stamp(START))["unchanged"] == ["G05"]
    assert [it["at"] for it in api.items("/v1/satellites/G05/uploads")] == [stamp(START)]
    assert [it["action"] for it in api.items("/v1/audit")].count("upload.ack") == 2


def test_a_satellite_that_was_never_seen_is_remarked_on_unless_all_are_new(sqlite_api):
    sqlite_api.report(50, 0)
    assert upload(sqlite_api, "G05")["warnings"] == []
    hear(sqlite_api, "G09")
    (warning,) = upload(sqlite_api, "g5", "G09", "G50")["warnings"]
    assert warning.startswith("G50 has never been seen before")


def test_what_cannot_be_is_refused_and_nothing_is_stored(api):
    api.report(50, 0)
    path = "/v1/nav/uploads/1/ack"
    for names in (["G05", "E05"], ["G00"], ["G64"], ["5"], ["G05\n"], [], "G05"):
        assert api.refused(422, "mcs", "POST", path, {"satellites": names})["field"].startswith("satellites")
    for at in (START - HOUR, START + HOUR):
        assert (
            api.refused(422, "mcs", "POST", path, {"satellites": ["G05"], "at": stamp(at)})["field"] == "at"
        )
    api.refused(404, "mcs", "POST", "/v1/nav/uploads/99/ack", {"satellites": ["G05"]})
    api.refused(404, "operator", "PATCH", "/v1/satellites/G05", {"retired": True, "reason": "A slip"})
    assert satellites(api) == {}


def test_the_sets_that_were_carried_over_a_range(api):
    api.report(50, 0)
    first = upload(api, "G05", "G07")["upload_id"]
    hear(api, "G09", lnav_frame(api, api.get("/v1/nav/utc")["raw"] | {"A0": 64, "A1": 0}))
    steady_days(api, 2, 53)
    second = upload(api, "G05")["upload_id"]
    retire(api, "G07")
    api.advance(HOUR)
    hear(api, "G05", api.get("/v1/nav/utc/lnav", upload_id=second))
    api.advance(START + 5 * DAY)
    retire(api, "G07", False)

    with api.service.reading() as tx:
        found = carried_between(tx, START + DAY, START + 6 * DAY)
    assert {
        name: [((it.since - START) / DAY, (it.until - START) / DAY, it.upload_id) for it in spans]
        for name, spans in found.items()
    } == {
        "G05": [(1, 2, first), (2, 6, second)],
        "G07": [(1, 2, first), (5, 6, first)],
        "G09": [(1, 3, None)],
    }
    assert found["G09"][0].offset_ns(START) == 64e9 / 2**30
    assert found["G05"][0].offset_ns(START + DAY) == approx(50, abs=0.5)


def test_a_laboratory_has_no_navigation_message(api):
    api.set_policy(scale="UTC(AUS)")
    api.report(2000, 0)
    frame = lnav_frame(
        api, {"A0": 0, "A1": 0, "tot": 0, "WNt": 0, "dtLS": 18, "WNLSF": 0, "DN": 1, "dtLSF": 18}
    )
    paths = "utc", "utc/lnav", "utc/cnav", "utc/rinex", "uploads", "uploads/1", "scores", "observations"
    asked = [("viewer", "GET", f"/v1/nav/{path}") for path in paths] + [
        ("viewer", "GET", "/v1/satellites"),
        ("mcs", "POST", "/v1/nav/uploads/1/ack", {"satellites": ["G05"]}),
        ("usno", "POST", "/v1/nav/observations", {"satellite": "G05"} | frame),
    ]
    for request in asked:
        assert "steers UTC(AUS), which has no navigation message" in api.refused(404, *request)["detail"]
    assert api.get("/v1/status")["broadcast"] is None
    assert not [code for code in api.alarms() if code.startswith(("broadcast", "cnav"))]


def test_an_amendment_replaces_the_set_at_once_and_shows_in_the_satellites_error(api):
    api.report(50, 0)
    entry = api.ack(frequency_step_ns_per_day=4, drift_ns_per_day2=0)["entry_id"]
    api.advance(DAY)
    upload(api, "G05")
    amendment = {"frequency_step_ns_per_day": -4, "reason": "The sign was copied wrongly"}
    api.ok("mcs", "POST", f"/v1/ledger/{entry}/amend", amendment)
    assert api.get("/v1/nav/utc")["estimate"]["offset_ns"] == approx(46)
    assert satellites(api)["G05"]["error_ns"] == approx(8, abs=0.5)
