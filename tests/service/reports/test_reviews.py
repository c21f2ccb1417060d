"""Tests of reviews of a range of reports, and of revisions of rejected reports."""

import pytest

from gpssteer.service.verification import verify
from gpssteer.timekeeping.instants import stamp
from tests.support.truth import Served, clock, moved, when

REVIEW = "/v1/reports/review"


def of_days(first, last, decision, **more):
    span = {"from": stamp(when(first)), "to": stamp(when(last))}
    return {"source": "usno", "decision": decision, "reason": "the wrong file"} | span | more


def state(api):
    status = api.get("/v1/status")
    alarms = [alarm["message"] for alarm in status["alarms"]]
    return status["offset_ns"], status["sigma_ns"], alarms, api.current()["drift_ns_per_day2"]


@pytest.fixture
def world(api):
    world = Served(api, clock("composite"), 40, a1=False)
    api.advance(when(24))
    world.load([world.measure(day) for day in range(20)])
    return world


def test_rejecting_a_range_undoes_a_mistaken_import(api, world):
    before = state(api)
    world.load([moved(world.measure(day), 700) for day in range(20, 25)])
    mistaken = state(api)
    assert api.ok("operator", "POST", REVIEW, of_days(20, 24, "reject", dry_run=True))["reviewed"] == 5
    assert state(api) == mistaken != before

    replies = [api.ok("operator", "POST", REVIEW, of_days(20, 24, "reject", source="USNO")) for _ in range(2)]
    assert [(it["reviewed"], it["unchanged"]) for it in replies] == [(5, 0), (0, 5)]
    assert state(api) == before
    (audited,) = api.items("/v1/audit", action="report.review_range")
    assert (audited["detail"]["reviewed"], audited["detail"]["reason"]) == (5, "the wrong file")

    api.ok("operator", "POST", REVIEW, of_days(0, 24, "reset"))
    assert state(api) == mistaken
    assert verify(api.service).differing == []


def test_a_range_can_be_narrowed_to_those_in_quarantine(api, world):
    world.load([moved(world.measure(20), 9000), world.measure(21)])
    assert api.ok("operator", "POST", REVIEW, of_days(0, 24, "reject", status="quarantined"))["reviewed"] == 1
    assert [it["epoch"] for it in api.items("/v1/reports", status="rejected")] == [stamp(when(20))]


def test_a_range_that_is_wrong_or_empty_changes_nothing(api, world):
    audit = api.items("/v1/audit")
    assert "swap" in api.refused(422, "operator", "POST", REVIEW, of_days(9, 3, "reject"))["detail"]
    api.refused(422, "operator", "POST", REVIEW, of_days(3, 9, "reject", reason=""))
    assert (
        "no report"
        in api.refused(404, "operator", "POST", REVIEW, of_days(3, 9, "reject", source="x"))["detail"]
    )
    assert [it for it in api.items("/v1/audit") if it["action"] != "token.create"] == [
        it for it in audit if it["action"] != "token.create"
    ]


@pytest.mark.parametrize("decision", ["accept", "reject", "reset"])
def test_a_revision_of_a_rejected_report_is_pointed_out_until_reviewed(api, world, decision):
    api.ok("operator", "POST", REVIEW, of_days(19, 19, "reject"))
    for _ in range(2):
        revision = world.post(world.measure(19))
        assert (revision["revises_rejected"], "rejected" in revision["note"]) == (True, True)
        assert f"Report {revision['id']}," in world.alarms()["rejection_revised"]["message"]
    api.ok("operator", "POST", REVIEW, of_days(19, 19, decision))
    assert "rejection_revised" not in world.alarms()


def test_the_scale_cannot_change_under_reports_that_count(api, world):
    problem = api.refused(409, "operator", "PATCH", "/v1/policy", {"scale": "UTC(AUS)"})
    assert (problem["field"], api.get("/v1/status")["scale"]) == ("scale", "GPS")
    api.ok("operator", "POST", REVIEW, of_days(0, 24, "reject"))
    assert api.set_policy(scale="UTC(AUS)")["scale"] == "UTC(AUS)"
