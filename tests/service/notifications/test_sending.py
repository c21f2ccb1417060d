"""Notifications of alarms, sent to a webhook on loopback."""

import shutil
from collections import namedtuple
from datetime import timedelta

import pytest

from gpssteer.errors import InvalidInput, Unavailable
from gpssteer.service.notifications.addresses import addresses_in
from gpssteer.service.notifications.sender import Sender
from tests.support.alarms import WHY, first, gateway, quiet_days, reject, wild_report
from tests.support.api import DAY
from tests.support.command import run
from tests.support.databases import on_sqlite
from tests.support.processes import eventually, gpssteer, replicas, serving

RAISED, CLEARED = (f"EXERCISE gpssteer {state}: report_quarantined (GPS)" for state in ("WARNING", "CLEARED"))


@pytest.fixture
def pager(monkeypatch):
    monkeypatch.setenv("no_proxy", "")  # the sender adds loopback to it
    with gateway() as pager:
        yield pager


@pytest.fixture
def send(api, pager):
    """Return a function that runs a sender for some seconds of its own simulated clock."""
    now_s = [0.0]
    sender = Sender(api.service, *addresses_in(pager.url), exercise=True, monotonic_s=lambda: now_s[0])

    def send(seconds=1):
        for _ in range(seconds):
            now_s[0] += 1
            while sender.turn():
                pass

    send()
    return send


def test_one_message_for_each_change_outlives_a_failing_gateway(api, pager, send, caplog):
    quiet_days(api)
    send()
    pager.failing = True
    report = wild_report(api)
    cure = first(api)["cure"]
    send(5)
    reject(api, report)
    assert (len(pager.refused), "answered 503" in caplog.text, "s3cret" in caplog.text) == (2, True, False)
    pager.failing = False
    send(10)
    assert pager.titles("report_quarantined") == [RAISED, CLEARED]
    body = next(it["message"] for it in pager.heard if it["title"] == RAISED)
    assert (body.startswith("EXERCISE, not the live service"), cure in body) == (True, True)


@on_sqlite
def test_an_alarm_that_turns_critical_is_sent_again(api, pager, send):
    api.report(20)
    api.ok("operator", "PATCH", "/v1/policy", {"source": "other"})
    api.advance(DAY)
    api.report(20, epoch=api.now - 10 * DAY, source="other")
    send()
    assert [it.split()[2] for it in pager.titles("stale_reports")] == ["WARNING:", "CRITICAL:"]


@on_sqlite
def test_flapping_does_not_flood_and_its_end_is_sent(api, pager, send):
    quiet_days(api)
    report = wild_report(api)
    for turn in range(21):
        api.advance(timedelta(seconds=5))
        which = {"source": "usno", "from": report["epoch"], "to": report["epoch"]} | WHY
        api.ok("operator", "POST", "/v1/reports/review", which | {"decision": ("reject", "reset")[turn % 2]})
        send()
    assert len(api.items("/v1/alarms", code="report_quarantined")) == 11
    api.advance(timedelta(minutes=1))
    send()
    assert pager.titles("report_quarantined") == [RAISED, CLEARED] * 2


@on_sqlite
def test_a_dead_database_is_notified_without_it_and_a_short_outage_is_not(api, pager, send, monkeypatch):
    def dead():
        raise Unavailable("the database cannot be used (connection refused); try again when it is back")

    for seconds, expected in ((5, []), (30, ["CRITICAL:", "CLEARED:"])):
        with monkeypatch.context() as patch:
            patch.setattr(api.service.database, "statement", dead)
            send(seconds)
        send(15)
        assert [it.split()[2] for it in pager.titles("database_unavailable")] == expected


@on_sqlite
@pytest.mark.parametrize(("free_mib", "severity"), [(100, "warning"), (5, "critical")])
def test_a_disk_that_fills_is_an_alarm(api, pager, send, monkeypatch, free_mib, severity):
    quiet_days(api, 4)
    usage = namedtuple("usage", "total used free")(2**40, 0, free_mib * 2**20)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    api.advance(timedelta(seconds=1))
    send(15)
    assert (first(api)["code"], first(api)["severity"]) == ("disk_full", severity)
    assert len(pager.titles("disk_full")) == 1


@pytest.mark.parametrize("database_kind", ["postgresql"])
def test_two_replicas_send_one_copy_and_a_kill_loses_none(database_url, pager):
    with replicas(2, database_url, GPSSTEER_NOTIFY_URLS=pager.url) as (one, other):
        quiet_days(one, 5)
        eventually(lambda: pager.titles("broadcast_uncertain"), "a first message")
        report = wild_report(one)
        eventually(lambda: pager.titles("report_quarantined"), "the message")
        pager.failing = True
        reject(other, report)
        eventually(lambda: "will be tried again" in one.log.read_text() + other.log.read_text(), "a refusal")
        assert "s3cret" not in one.log.read_text() + other.log.read_text()
    pager.failing = False
    with serving(database_url, GPSSTEER_NOTIFY_URLS=pager.url):
        # A replica that was killed during its turn keeps it for a minute.
        eventually(lambda: CLEARED in pager.titles("report_quarantined"), "the clearing", within_s=150)
    assert pager.titles("report_quarantined") == [RAISED, CLEARED]


@pytest.mark.slow
def test_a_bad_address_is_refused_at_start_by_its_position(pager, tmp_path):
    for bad in ("nosuch://s3cret@host", "s3cret", "json://s3cret@127.0.0.1:99999"):
        with pytest.raises(InvalidInput, match="address 2") as refusal:
            addresses_in(f"{pager.url}, {bad}")
        assert "s3cret" not in str(refusal.value)
    url = f"sqlite:///{tmp_path}/db"
    ended = gpssteer("serve", "--port", 0, GPSSTEER_DATABASE_URL=url, GPSSTEER_NOTIFY_URLS="s3cret")
    assert (ended.returncode, "address 1" in ended.stderr, "s3cret" in ended.stderr) == (1, True, False)


def test_the_test_message_says_which_address_took_it(pager):
    with gateway() as failing:
        failing.failing = True
        said = run("notify", "test", exit_code=1, GPSSTEER_NOTIFY_URLS=f"{pager.url} {failing.url}")
    assert said == "Address 1: sent.\nAddress 2: NOT SENT; the gateway answered 503.\n"
    assert pager.titles("TEST") == ["gpssteer TEST"]
