"""An occurrence of an alarm is stored from when it is raised until it clears."""

import logging
from datetime import timedelta
from unittest.mock import ANY

import pytest

from gpssteer.alarms.catalogue.entries import STEERING_NOT_SEEN
from gpssteer.service import tokens
from gpssteer.service.alarms.conditions import offset, steering
from gpssteer.service.transaction import COMMAND_LINE, host_clock
from gpssteer.timekeeping.instants import stamp
from tests.support.alarms import (
    WHY,
    as_operator,
    first,
    follow_cure,
    quiet_days,
    reject,
    standing,
    wild_report,
)
from tests.support.api import DAY, HOUR
from tests.support.databases import on_sqlite, rows_of


def test_the_next_shift_sees_what_was_raised_noted_and_cleared(api, monkeypatch, caplog):
    caplog.set_level(logging.INFO, "gpssteer.alarms")
    quiet_days(api)
    report, raised_at = wild_report(api), stamp(api.now)
    api.advance(HOUR)
    alarm = first(api)
    assert (alarm["code"], alarm["since"]) == ("report_quarantined", raised_at)

    as_operator(api, monkeypatch, "alarms", "ack", alarm["id"], "--reason", "Rang USNO")
    noted = {"acknowledged_by": "test-operator", "note": "Rang USNO", "acknowledged_at": stamp(api.now)}
    assert first(api) == alarm | noted | {"events": [*alarm["events"], ANY]}
    assert [it["id"] for it in api.items("/v1/alarms", standing=True)] == [alarm["id"]]
    reject(api, report)

    (occurrence,) = api.items("/v1/alarms", code="report_quarantined", standing=False)
    assert (occurrence["raised_at"], occurrence["cleared_at"]) == (raised_at, stamp(api.now))
    assert occurrence["critical_at"] is None
    assert (occurrence["message"], occurrence["note"]) == (alarm["message"], "Rang USNO")
    assert "test-operator: Rang USNO" in as_operator(api, monkeypatch, "alarms", "list")
    logged = [it["action"] for it in api.items("/v1/log", kind="alarm") if "quarantined" in it["summary"]]
    assert logged == ["alarm.raise", "alarm.ack", "alarm.clear"]
    assert f"alarm raised: {alarm['message']}" in caplog.messages


@on_sqlite
def test_a_return_is_another_occurrence_whose_message_stays_current(api):
    quiet_days(api, 1)
    api.advance(6 * DAY)
    earlier, second = api.items("/v1/alarms", code="stale_reports")
    assert (earlier["severity"], second["severity"]) == ("warning", "critical")
    assert (bool(earlier["cleared_at"]), second["cleared_at"]) == (True, None)
    api.advance(10 * DAY)
    assert api.items("/v1/alarms", code="stale_reports")[-1]["message"].startswith(
        "The last usable report is 16"
    )


@on_sqlite
def test_bad_input_and_a_resend_change_nothing(api, database_url):
    occurrence = api.ok("mcs", "POST", f"/v1/alarms/{first(api)['id']}/ack", WHY)
    api.token("operator")
    before = rows_of(database_url)
    assert api.ok("mcs", "POST", f"/v1/alarms/{occurrence['id']}/ack", WHY) == occurrence
    assert "no alarm 99" in api.refused(404, "operator", "POST", "/v1/alarms/99/ack", WHY)["detail"]
    for path in (f"/v1/alarms/{occurrence['id']}/ack", "/v1/time/confirm", "/v1/restore/confirm"):
        for body in ({}, {"reason": " "}):
            assert api.refused(422, "operator", "POST", path, body)["field"] == "reason"
    assert "nothing to confirm" in api.refused(409, "operator", "POST", "/v1/restore/confirm", WHY)["detail"]
    assert "exercise" in api.refused(409, "operator", "POST", "/v1/time/confirm", WHY)["detail"]
    assert rows_of(database_url) == before


def test_a_typo_is_the_first_alarm_until_its_cure_is_followed(api, monkeypatch):
    quiet_days(api, 4, a0_ns=800)
    api.advance(DAY)
    api.report(800)
    drift = api.current()["drift_ns_per_day2"]
    api.ack(drift_ns_per_day2=100 * drift)
    for _ in range(3):
        api.advance(20 * DAY)
        assert (first(api)["code"], first(api)["severity"]) == ("limit_broken", "critical")
    follow_cure(api, monkeypatch, first(api), "ledger amend", STEP=0, DRIFT=drift)
    assert "limit_broken" not in api.alarms()


@on_sqlite
@pytest.mark.parametrize(
    ("later", "status"), [(None, 200), (HOUR, 409)], ids=["as advised", "at its own time"]
)
def test_a_second_console_is_noticed_and_the_first_may_resend(api, monkeypatch, later, status):
    api.report(500, 0)
    directive = api.ack()
    api.advance(HOUR)
    api.ack(directive)
    assert "acknowledged_twice" not in api.alarms()
    with api.service.writing(COMMAND_LINE) as tx:
        api._tokens["second"] = tokens.create(tx, "mcs", "test-mcs")  # a name need not be unique
    body = {"applied_at": stamp(api.now)} if later else {}
    assert api.send("second", "POST", f"/v1/directives/{directive['id']}/ack", body).status_code == status
    assert (first(api)["code"], len(api.items("/v1/ledger"))) == ("acknowledged_twice", 1)
    follow_cure(api, monkeypatch, first(api), "ledger confirm")
    assert "acknowledged_twice" not in api.alarms()


@on_sqlite
def test_a_token_about_to_expire_is_a_warning_until_it_is_replaced(api):
    quiet_days(api, 4)
    with api.service.writing(COMMAND_LINE) as tx:
        tokens.create(tx, "usno", "far off", host_clock() + timedelta(days=8))
        tokens.create(tx, "mcs", "console", host_clock() + timedelta(days=6))
    (alarm,) = standing(api)
    assert (alarm["code"], "(console) expires" in alarm["message"]) == ("token_expiring", True)
    with api.service.writing(COMMAND_LINE) as tx:
        tokens.revoke(tx, alarm["cure"].split("revoke ")[1].rstrip("`."))
    assert standing(api) == []


@on_sqlite
def test_the_log_names_a_lapsed_token_of_ours_and_never_shows_one(api, caplog):
    caplog.set_level(logging.INFO, "gpssteer.api")
    token = api.token("mcs")
    with api.service.writing(COMMAND_LINE) as tx:
        tokens.revoke(tx, "test-mcs")
    for sent in (token, "gps_unknown"):
        headers = {"Authorization": f"Bearer {sent}"}
        assert api.send(None, "GET", "/v1/status", headers=headers).status_code == 401
    fields = [it.fields for it in caplog.records if it.message == "request"]
    assert ([it.get("token_name") for it in fields], token in str(fields)) == (["test-mcs", None], False)


@on_sqlite
def test_a_check_that_crashes_refuses_no_report_and_clears_nothing(api, monkeypatch):
    api.report(700, 0)
    monkeypatch.setattr(offset, "raised", lambda tx: 1 / 0)
    api.advance(HOUR)
    assert api.report(700, 0)["status"] == "accepted"
    codes = {it["code"] for it in api.items("/v1/alarms", standing=True)}
    assert codes == {"offset_past_500_ns", "alarm_check_failed"}


def raise_steering_not_seen(api, monkeypatch, severity):
    """Replace the condition of an alarm that holds the steering while critical, and let the timer run."""
    blanks = dict.fromkeys(("action", "start", "end", "source", "first", "last"), "X")
    alarm = STEERING_NOT_SEEN.alarm("Not seen.", severity=severity, **blanks)
    monkeypatch.setattr(steering, "raised", lambda tx: [alarm])
    api.advance(HOUR)


@on_sqlite
def test_a_hold_is_not_released_while_a_check_crashes(api, monkeypatch):
    api.report(20, 0)
    raise_steering_not_seen(api, monkeypatch, "critical")
    held = api.current()
    assert (held["status"], held["held_by"]) == ("proposed", "steering_not_seen")

    monkeypatch.setattr(steering, "raised", lambda tx: 1 / 0)
    api.advance(HOUR)
    assert (api.alarms(), api.current()) == ({"alarm_check_failed"}, held)

    monkeypatch.setattr(steering, "raised", lambda tx: [])
    api.advance(HOUR)
    assert (api.current()["status"], api.current()["held_by"]) == ("issued", None)


@on_sqlite
def test_a_fall_from_critical_to_warning_is_stored_in_the_same_occurrence(api, monkeypatch):
    api.report(20, 0)
    raise_steering_not_seen(api, monkeypatch, "critical")
    (critical,) = api.items("/v1/alarms", code="steering_not_seen")
    raise_steering_not_seen(api, monkeypatch, "warning")
    assert api.items("/v1/alarms", code="steering_not_seen") == [
        critical | {"severity": "warning", "events": [*critical["events"], ANY]}
    ]
    logged = [it["action"] for it in api.items("/v1/log", kind="alarm") if "not_seen" in it["summary"]]
    assert logged == ["alarm.raise", "alarm.ease"]
