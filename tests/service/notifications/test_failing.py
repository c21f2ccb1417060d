"""One message that fails never keeps another back, and what is sent is worth being called for."""

from datetime import timedelta

import pytest

from gpssteer.service.notifications import outbox
from gpssteer.service.notifications.sender import forget_other_addresses
from gpssteer.service.transaction import COMMAND_LINE
from gpssteer.service.write_path import tick
from gpssteer.wire.alarms import Alarm
from tests.support.alarms import WHY, first, quiet_days, reject, standing, wild_report
from tests.support.api import DAY
from tests.support.databases import run_sql
from tests.support.gateways import FakeGateway, sending_to

DOWN, REFUSED = "the gateway answered 503", "the gateway answered 400"


def failing(api):
    return [it["message"] for it in standing(api) if it["code"] == "notification_failing"]


def go_stale(api):
    api.advance(6 * DAY)
    assert first(api)["severity"] == "critical"


def test_a_refused_warning_keeps_nothing_back_and_mending_the_gateway_cures_it(api):
    quiet_days(api, 5)
    choosy = FakeGateway(1, lambda message: REFUSED if message.state == "warning" else None)
    other = FakeGateway(2)
    send = sending_to(api.service, choosy, other)
    wild_report(api)
    send()
    assert failing(api) == [f"Messages to address 1 of GPSSTEER_NOTIFY_URLS are failing: {REFUSED}."]
    assert "gpssteer_notification_failing 1.0" in api.get("/metrics")
    go_stale(api)
    send()
    assert (choosy.states("stale_reports"), other.states("notification_failing")) == (
        ["critical"],
        ["warning"],
    )

    choosy.refuses = lambda message: None
    send(60)
    assert (failing(api), choosy.states("report_quarantined")) == ([], ["warning"])
    assert "gpssteer_notification_failing 0.0" in api.get("/metrics")


def test_a_gateway_that_is_down_is_an_alarm_after_a_minute_until_it_is_removed(sqlite_api):
    api = sqlite_api
    quiet_days(api, 5)
    send = sending_to(api.service, FakeGateway(refuses=lambda message: DOWN))
    wild_report(api)
    for seconds in (0, 2, 4, 8, 16):
        send(seconds)
    assert not failing(api)
    send(32)
    tick(api.service)
    assert len(api.items("/v1/alarms", code="notification_failing", standing=True)) == 1
    forget_other_addresses(api.service, [])  # as a server does when it starts
    assert not failing(api)


def test_a_critical_message_passes_its_own_alarms_refused_warning(sqlite_api):
    api = sqlite_api
    api.report(20)
    gateway = FakeGateway(refuses=lambda message: REFUSED if message.state == "warning" else None)
    send = sending_to(api.service, gateway)
    api.set_policy(source="other")
    send()
    api.report(20, epoch=api.now - 10 * DAY, source="other")
    send()
    gateway.refuses = lambda message: None
    send(60)
    assert gateway.states("stale_reports") == ["critical"]


def test_a_clearing_never_replaces_a_critical_message_that_nobody_got(sqlite_api):
    api = sqlite_api
    quiet_days(api, 5)
    gateway = FakeGateway(refuses=lambda message: DOWN if message.state == "critical" else None)
    send = sending_to(api.service, gateway)
    go_stale(api)
    api.report(20)
    send()
    gateway.refuses = lambda message: None
    send(60)
    assert gateway.states("stale_reports") == ["critical", "cleared"]


def test_a_clearing_that_is_always_refused_is_given_up_after_a_day(sqlite_api):
    api = sqlite_api
    quiet_days(api, 5)
    gateway = FakeGateway(refuses=lambda it: REFUSED if "CLEARED: report_quarantined" in it.title else None)
    send = sending_to(api.service, gateway)
    reject(api, wild_report(api))
    send()
    tick(api.service)
    send(60)
    assert failing(api)
    run_sql(api.service.database_url, "UPDATE outbox SET host_at = '2001-01-01 00:00:00.000000'")
    send(60)
    assert not failing(api)


def test_a_new_database_sends_nothing_about_having_no_reports(sqlite_api):
    gateway = FakeGateway()
    send = sending_to(sqlite_api.service, gateway)
    assert (sqlite_api.alarms(), gateway.heard) == ({"stale_reports"}, [])
    sqlite_api.report(20, 0)
    send()
    assert gateway.states("stale_reports") == []


@pytest.mark.parametrize("step_ns", [300, -2000])
def test_one_real_step_calls_once_and_its_last_alarm_closes_the_incident(sqlite_api, step_ns):
    api = sqlite_api
    quiet_days(api, 8)
    gateway = FakeGateway()
    send = sending_to(api.service, gateway)
    critical = set()
    for _ in range(4):
        quiet_days(api, 1, 20 + step_ns)
        critical |= {it["code"] for it in standing(api) if it["severity"] == "critical"}
        send()
    (call,) = (it for it in gateway.heard if it.state == "critical")
    follow_ups = [it for it in gateway.heard if it.state == "follow-up"]
    assert {it.title.split()[3] for it in (call, *follow_ups)} == critical >= {"step_accepted"}
    incident = call.incidents[-1]
    assert {it.incidents[-1] for it in follow_ups} == {incident}

    def closings():
        return sum(incident in it.incidents for it in gateway.heard if it.state == "cleared")

    assert closings() == 0
    which = {"source": "usno", "from": "2020-01-10T00:00:00Z", "to": "2020-02-01T00:00:00Z"}
    api.ok("operator", "POST", "/v1/reports/review", which | {"decision": "reject"} | WHY)
    send()
    assert closings() == 1


def test_an_alarm_that_ages_out_repeats_its_cure(sqlite_api):
    api = sqlite_api
    quiet_days(api, 5)
    gateway = FakeGateway()
    send = sending_to(api.service, gateway)
    wild_report(api)
    cure = first(api)["cure"]
    api.advance(31 * DAY)
    api.report(20)
    send()
    (body,) = (it.body for it in gateway.heard if "CLEARED: report_quarantined" in it.title)
    assert ("nothing more to do" in body, f"If nobody has dealt with it: {cure}" in body) == (False, True)


def test_an_extension_is_sent_only_if_it_ends_a_note(sqlite_api):
    api = sqlite_api
    quiet_days(api, 5)
    gateway = FakeGateway()
    send = sending_to(api.service, gateway)

    def messages_after_a_wild_report():
        quiet_days(api, 1)
        api.advance(timedelta(minutes=1))
        api.report(2e5)
        send()
        return len(gateway.states("report_quarantined"))

    assert [messages_after_a_wild_report() for _ in range(2)] == [1, 1]
    api.ok("operator", "POST", f"/v1/alarms/{first(api)['id']}/ack", WHY)
    assert messages_after_a_wild_report() == 2


def test_an_alarm_that_returns_after_its_follow_up_closed_the_incident_opens_another(sqlite_api):
    api, gateway = sqlite_api, FakeGateway()
    quiet_days(api, 1)
    send = sending_to(api.service, gateway)
    cause, symptom = (
        Alarm(code=code, severity="critical", message="It is so.", cure="Look.")
        for code in ("reports_disagree", "step_accepted")
    )
    occurrence = api.items("/v1/alarms")[0]["id"]
    flap = [("raised", cause), ("cleared", cause)]  # so that the next clearing is delayed
    for event, alarm in [*flap, flap[0], ("raised", symptom), flap[1], ("cleared", symptom), flap[0]]:
        with api.service.writing(COMMAND_LINE) as tx:
            outbox.enqueue(tx, occurrence, event, alarm)
        send()
    opened = {it.incidents[-1] for it in gateway.heard if it.state == "critical"}
    closed = {key for it in gateway.heard if it.state == "cleared" for key in it.incidents}
    assert len(opened - closed) == 1
