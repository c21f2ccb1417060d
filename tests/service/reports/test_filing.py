import random

import pytest
from pytest import approx

from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START

EPOCH = stamp(START)


def steady_days(api, days=12):
    gauss = random.Random(1).gauss
    for day in range(days, 0, -1):
        api.report(100 + gauss(0, 2), epoch=api.now - day * DAY)


def advice(api):
    """Return everything that a report could change."""
    status = api.get("/v1/status")
    return status["offset_ns"], status["rate_ns_per_day"], api.current(), api.get("/v1/nav/utc")


def review(api, report, decision):
    body = {"decision": decision, "reason": "checked"}
    return api.ok("operator", "POST", f"/v1/reports/{report['id']}/review", body)


def test_a_resend_is_a_no_op_and_another_value_is_a_revision(api):
    first = api.send("usno", "POST", "/v1/reports", {"epoch": EPOCH, "a0_ns": 5})
    again = api.send("usno", "POST", "/v1/reports", {"mjd": 58849, "a0_ns": 5.0})
    revised = api.send("usno", "POST", "/v1/reports", {"epoch": "2019-12-31T19:00:00-05:00", "a0_ns": 0})
    assert (first.status_code, again.status_code, revised.status_code) == (201, 200, 201)
    assert again.json() == first.json()
    assert [(it["revision"], it["a0_ns"]) for it in api.items("/v1/reports")] == [(2, 0)]
    revisions = api.items(f"/v1/reports/{first.json()['id']}/revisions")
    assert [(it["a0_ns"], it["newest"]) for it in revisions] == [(5, False), (0, True)]
    assert api.get("/v1/status")["offset_ns"] == 0
    assert len(api.items("/v1/audit", action="report.post")) == 2


def test_bad_reports_are_refused_with_the_field_and_the_cause(api):
    for body, field, cause in [
        ({"epoch": "2020-01-01T00:00:01Z", "a0_ns": 1}, "epoch", "in the future"),
        ({"epoch": "2020-01-01T00:00:00", "a0_ns": 1}, "epoch", "no zone"),
        ({"epoch": "2019-02-30T00:00:00Z", "a0_ns": 1}, "epoch", "out of range"),
        ({"epoch": 58849, "a0_ns": 1}, "epoch", "RFC 3339"),
        ({"epoch": "0001-01-01T00:00:00+10:00", "a0_ns": 1}, "epoch", "outside GPS time"),
        ({"mjd": 1e300, "a0_ns": 1}, "mjd", "outside GPS time"),
        ({"a0_ns": 1}, "body", "one of the two"),
        ({"epoch": EPOCH, "mjd": 58849, "a0_ns": 1}, "body", "one of the two"),
        ({"epoch": EPOCH}, "a0_ns", "required"),
        ({"epoch": EPOCH, "a0_ns": 18e9}, "a0_ns", "leap seconds left in"),
        ({"epoch": EPOCH, "a0_ns": -5e8}, "a0_ns", "leap seconds left in"),
        ({"epoch": EPOCH, "a0_ns": True}, "a0_ns", "number"),
        ({"epoch": EPOCH, "a0_ns": 10**400}, "a0_ns", "number"),
        ({"epoch": EPOCH, "a0_ns": 1, "sigma_ns": 0}, "sigma_ns", "above 0"),
        ({"epoch": EPOCH, "a0_ns": 1, "a1_ns_day": 1}, "a1_ns_day", "did you mean a1_ns_per_day"),
        ({"epoch": EPOCH, "a0_ns": 1, "source": "a\x00b"}, "source", "control character"),
        (b'{"mjd": 58849, "a0_ns": NaN}', "a0_ns", "finite"),
        (b'{"mjd": 58849, "a0_ns": 1e999}', "a0_ns", "finite"),
        (b'{"mjd": 58849, "a0_ns": 1, "source": "\\ud800"}', "source", "string"),
        (b'{"mjd": 58849, "a0_ns": 1, "a0_ns": -1}', None, "given twice"),
        (b'{"mjd": 58849,', None, "not JSON"),
        (b"\xff\x01\x02", None, "not JSON"),
    ]:
        problem = api.refused(422, "usno", "POST", "/v1/reports", body)
        assert (problem["field"], cause in problem["detail"]) == (field, True), problem
    assert api.items("/v1/reports") == []


@pytest.mark.parametrize("days", [1, 12])
def test_a_report_13_7_us_off_is_quarantined_and_moves_nothing(api, days):
    steady_days(api, days)
    before = advice(api)
    assert api.report(100 - 13_700)["status"] == "quarantined"
    assert advice(api) == before
    assert "report_quarantined" in api.alarms()
    assert [it["a0_ns"] for it in api.items("/v1/reports", status="quarantined")] == [-13_600]


def test_a_review_overrules_the_gate_either_way(api):
    steady_days(api)
    before = api.get("/v1/status")["offset_ns"]
    wild = api.report(700)
    assert review(api, wild, "accept")["status"] == "accepted"
    assert api.get("/v1/status")["offset_ns"] == approx(700, abs=10)
    assert review(api, wild, "reject")["status"] == "rejected"
    assert api.get("/v1/status")["offset_ns"] == before
    assert "report_quarantined" not in api.alarms()
    assert api.report(101)["status"] == "accepted"
    path = f"/v1/reports/{wild['id']}/review"
    assert (
        "revised"
        in api.refused(409, "operator", "POST", path, {"decision": "accept", "reason": "x"})["detail"]
    )


def test_three_that_agree_are_a_real_step_and_two_are_not(api):
    steady_days(api)
    for offset in (800, 801, 799):
        api.advance(DAY)
        third = api.report(offset)
    assert api.items("/v1/reports", status="quarantined") == []
    assert "step_accepted" in api.alarms()
    assert api.current()["estimate"]["law_offset_ns"] == approx(800, abs=5)
    review(api, third, "reject")
    assert [it["a0_ns"] for it in api.items("/v1/reports", status="quarantined")] == [800, 801]
    assert api.get("/v1/status")["offset_ns"] == approx(100, abs=10)


def test_a_wrong_count_of_leap_seconds_is_quarantined(api):
    report = api.report(5, leap_seconds=17)
    assert report["status"] == "quarantined" and "has 18" in report["note"]
    assert api.report(5, leap_seconds=17, source="lab")["status"] == "quarantined"
    assert api.report(5, leap_seconds=18)["status"] == "accepted"


def test_only_the_policys_source_steers(api):
    assert api.report(400, 0, source="USNO")["source"] == "usno"
    assert not api.report(-800, 0, source="Lab")["steers"]
    assert api.current()["drift_ns_per_day2"] == -1
    api.set_policy(source="lab")
    assert api.current()["drift_ns_per_day2"] == 2
    api.set_policy(source="nobody")
    assert api.current()["hold"]
    assert [it["a0_ns"] for it in api.items("/v1/reports", source="Lab")] == [-800]


@pytest.mark.parametrize(
    ("offset", "alarms"), [(500, set()), (-501, {"offset_past_500_ns"}), (1001, {"offset_past_1_us"})]
)
def test_offset_alarms(api, offset, alarms):
    api.report(offset, 0)
    assert {code for code in api.alarms() if code.startswith("offset")} == alarms


def test_pages_hold_each_report_once_oldest_first(api):
    for hours in (3, 0, 2, 1):
        for source in ("usno", "a&b=c"):
            api.report(hours, epoch=START - hours * HOUR, source=source)
    assert [it["a0_ns"] for it in api.items("/v1/reports", limit=3)] == [3, 3, 2, 2, 1, 1, 0, 0]
    span = {"from": stamp(START - 2 * HOUR), "to": "2020-01-01T00:00:00+01:00"}
    assert [it["a0_ns"] for it in api.items("/v1/reports", limit=1, source="a&b=c", **span)] == [2, 1]
    assert len(api.items("/v1/reports", **{"from": 58849})) == 2
    for query in (
        {"limit": 0},
        {"limit": 10_001},
        {"after": "9" * 30 + "_1"},
        {"from": "2020-01-01T00:00:00"},
    ):
        assert api.refused(422, "viewer", "GET", "/v1/reports", **query)["field"] == next(iter(query))


def test_a_source_that_holds_another_quantity_cannot_be_made_to_steer(api):
    api.ok("usno", "POST", "/v1/imports", b"# UTC(GPS)_C0P UTC(USNO)\n58848 1e-9\n", source="c0p")
    assert (
        "another quantity" in api.refused(422, "operator", "PATCH", "/v1/policy", {"source": "C0P"})["detail"]
    )
    assert api.get("/v1/policy")["source"] == "usno"


def test_a_source_keeps_its_spelling_while_another_steers(api):
    api.report(400, 0, epoch=START - DAY)
    api.set_policy(source="lab")
    assert api.report(400, 0, source="USNO")["source"] == "usno"


def test_a_report_that_passes_the_gate_only_by_its_huge_sigma_hardly_steers(api):
    for day in range(10, 0, -1):
        api.report(400, epoch=START - day * DAY)
    assert api.report(13_700, sigma_ns=5000)["status"] == "accepted"
    assert api.current()["drift_ns_per_day2"] == approx(-1, abs=0.02)
