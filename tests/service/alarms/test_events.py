"""An occurrence keeps all its events, and a note covers only what its writer could see."""

import csv
import io
import json

import pytest

from gpssteer.timekeeping.instants import stamp
from tests.contract.record import RELEASES
from tests.contract.test_released import load_dump
from tests.support.alarms import WHY, as_operator, quiet_days, reject, standing, wild_report
from tests.support.api import DAY, HOUR, in_process
from tests.support.databases import run_sql
from tests.support.on_air import upload


def active(api, code):
    return next(it for it in standing(api) if it["code"] == code)


def leave_note(api, code, text="A test: ignore"):
    return api.ok("operator", "POST", f"/v1/alarms/{active(api, code)['id']}/ack", {"reason": text})


def kinds_of(alarm):
    return [it["kind"] for it in alarm["events"]]


def test_a_second_wild_report_is_not_covered_by_the_note_on_the_first(api, monkeypatch):
    quiet_days(api, 5)
    wild_report(api)
    noted, noted_at = leave_note(api, "report_quarantined"), api.now
    quiet_days(api, 1)
    assert active(api, "report_quarantined")["acknowledged_at"] == stamp(noted_at)
    second = wild_report(api)

    occurrence = api.get(f"/v1/alarms/{noted['id']}")
    for alarm in (occurrence, active(api, "report_quarantined")):
        assert (alarm["note"], alarm["acknowledged_by"], alarm["acknowledged_at"]) == (None, None, None)
        assert kinds_of(alarm) == ["raised", "acknowledged", "extended"]
    _, note, extension = occurrence["events"]
    assert (note["at"], note["note"]) == (stamp(noted_at), "A test: ignore")
    assert (extension["at"], extension["extended_to"]) == (stamp(api.now), f"report {second['id']}")
    assert f"report_quarantined, to report {second['id']}" in as_operator(
        api, monkeypatch, "log", "--kind", "alarm"
    )
    dated = f"{noted_at:%Y-%m-%d %H:%M} UTC, note from test-operator: A test: ignore"
    assert dated in as_operator(api, monkeypatch, "alarms", "show", noted["id"])
    assert "A test: ignore" in api.get("/v1/alarms", format="csv")


def test_a_note_is_refused_if_the_alarm_grew_while_it_was_written(sqlite_api):
    api = sqlite_api
    quiet_days(api, 5)
    wild_report(api)
    seen = active(api, "report_quarantined")
    wild_report(api)
    path = f"/v1/alarms/{seen['id']}/ack"
    refusal = api.refused(409, "operator", "POST", path, WHY | {"last_event_id": seen["events"][-1]["id"]})
    assert "read it again" in refusal["detail"]
    body = WHY | {"last_event_id": active(api, "report_quarantined")["events"][-1]["id"]}
    assert api.ok("operator", "POST", path, body) == api.ok("operator", "POST", path, body)
    assert active(api, "report_quarantined")["note"] == WHY["reason"]


def test_covering_less_or_a_new_figure_leaves_the_note(sqlite_api):
    api = sqlite_api
    quiet_days(api, 5, a0_ns=600)
    wild_report(api)
    quiet_days(api, 1, a0_ns=600)
    second = wild_report(api)
    before = [leave_note(api, code) for code in ("report_quarantined", "offset_past_500_ns")]
    reject(api, second)
    quiet_days(api, 1, a0_ns=590)
    for noted in before:
        alarm = api.get(f"/v1/alarms/{noted['id']}")
        assert alarm["message"] != noted["message"]
        assert (alarm["note"], alarm["events"]) == (noted["note"], noted["events"])
        assert alarm["first_message"] == alarm["events"][0]["message"]


def test_an_alarm_that_turns_critical_needs_a_new_note(sqlite_api):
    api = sqlite_api
    leave_note(api, "stale_reports")
    api.report(20, epoch=api.now - 10 * DAY)
    alarm = active(api, "stale_reports")
    assert (alarm["note"], kinds_of(alarm)) == (None, ["raised", "acknowledged", "critical"])


def test_another_satellite_extends_an_alarm(sqlite_api):
    api = sqlite_api
    api.set_policy(satellite_overdue_days=2)
    for satellite in ("G05", "G06"):
        quiet_days(api, 1)
        upload(api, satellite)
    api.advance(DAY + HOUR)
    leave_note(api, "upload_overdue")
    api.advance(DAY)
    alarm = active(api, "upload_overdue")
    assert (alarm["note"], alarm["events"][-1]["extended_to"]) == (None, "G06")


def test_another_entry_extends_an_alarm(sqlite_api):
    api = sqlite_api
    quiet_days(api, 1)
    for _ in range(2):
        api.advance(2 * DAY)
        body = {"applied_at": stamp(api.now), "frequency_step_ns_per_day": 20} | WHY
        entry = api.ok("mcs", "POST", "/v1/ledger", body)
        assert active(api, "limit_broken")["note"] is None
        occurrence = leave_note(api, "limit_broken")
    assert occurrence["events"][-2]["extended_to"] == f"entry {entry['id']}"


def test_an_occurrence_from_before_the_upgrade_keeps_its_note_until_something_is_new(sqlite_api):
    api = sqlite_api
    quiet_days(api, 5)
    wild_report(api)
    leave_note(api, "report_quarantined")
    run_sql(api.service.database_url, "UPDATE alarms SET covers = NULL")
    quiet_days(api, 1)
    assert active(api, "report_quarantined")["note"]
    wild_report(api)
    assert not active(api, "report_quarantined")["note"]


@pytest.mark.slow
def test_the_upgrade_recovers_earlier_events_from_the_audit_trail(database_kind, database_url):
    load_dump(RELEASES / "0011", database_kind, database_url)
    replies = json.loads((RELEASES / "0011/replies.json").read_text())
    raised = {it["detail"]["id"]: it for it in replies["/v1/audit"] if it["action"] == "alarm.raise"}
    with in_process(database_url) as api:
        occurrences = api.items("/v1/alarms")
    assert any(it["note"] for it in replies["/v1/alarms"])
    for old, new in zip(replies["/v1/alarms"], occurrences, strict=False):
        assert new["first_message"] == raised[old["id"]]["detail"]["message"]
        notes = [(it["at"], it["acknowledged_by"], it["note"]) for it in new["events"] if it["note"]]
        assert notes == [(old["acknowledged_at"], old["acknowledged_by"], old["note"])] * bool(old["note"])


@pytest.mark.parametrize(("day", "is_listed"), [(-1, False), (0, True), (1, True), (2, True), (3, False)])
def test_a_range_lists_the_alarms_that_were_active_in_it(sqlite_api, day, is_listed):
    api = sqlite_api
    quiet_days(api, 4)
    report, raised_at = wild_report(api), api.now
    api.advance(2 * DAY)
    reject(api, report)
    date = f"{raised_at + day * DAY:%Y-%m-%d}"
    text = api.get("/v1/alarms", format="csv", code="report_quarantined", **{"from": date, "to": date})
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [[it["kind"] for it in json.loads(row["events"])] for row in rows] == [
        ["raised", "cleared"]
    ] * is_listed


def test_a_silent_source_is_described_with_units(sqlite_api):
    quiet_days(sqlite_api, 6)
    sqlite_api.advance(4.5 * DAY)
    assert active(sqlite_api, "source_silent")["message"].endswith(
        "4.5 days; it usually reports every 1 day."
    )
