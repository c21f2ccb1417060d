"""A backup is restored, and the MCS goes on polling. These tests also show what any hold does."""

from contextlib import contextmanager

import pytest

from gpssteer.service.verification import verify
from gpssteer.timekeeping.instants import stamp
from tests.support.alarms import WHY, first, follow_cure, quiet_days
from tests.support.api import DAY, HOUR, in_process
from tests.support.command import refusal, run
from tests.support.databases import on_sqlite, scratch_database

LISTINGS = ("directives", "ledger", "reports", "nav/uploads", "alarms", "audit")


@pytest.fixture
def restored(api, database_url, database_kind, tmp_path):
    """The backup is made while a directive is open."""
    quiet_days(api, 2, a0_ns=400)
    api.advance(DAY)
    api.report(400)
    run("backup", tmp_path / "backup", GPSSTEER_DATABASE_URL=database_url)
    made_at = api.now

    @contextmanager
    def restore():
        with scratch_database(database_kind) as url:
            run("restore", tmp_path / "backup", GPSSTEER_DATABASE_URL=url)
            with in_process(url, made_at) as new:
                yield new

    return restore


def ids(api):
    return {(name, it["id"]) for name in LISTINGS for it in api.items(f"/v1/{name}")}


@pytest.mark.slow
def test_nothing_is_offered_again_no_id_is_reused_and_the_cure_works(api, restored, monkeypatch):
    kept, entered = ids(api), api.ack()
    quiet_days(api, 2, a0_ns=400)
    lost, late = ids(api) - kept, api.current()
    with restored() as new:
        held = new.current()
        assert (held["id"], held["status"], held["held_by"]) == (
            entered["id"],
            "proposed",
            "restore_unconfirmed",
        )
        new.advance(HOUR)
        new.report(400)
        assert (new.current()["id"] > late["id"], new.current()["status"]) == (True, "proposed")
        assert (
            "held by the alarm"
            in new.refused(409, "mcs", "POST", f"/v1/directives/{new.current()['id']}/ack")["detail"]
        )
        new.refused(404, "mcs", "POST", f"/v1/directives/{late['id']}/ack", {})

        alarm, values = first(new), {"STEP": 0, "DRIFT": entered["drift_ns_per_day2"]}
        follow_cure(new, monkeypatch, alarm, "ledger record", TIME=entered["applied_at"], **values)
        follow_cure(new, monkeypatch, alarm, "confirm restore")
        assert (new.current()["status"], new.current()["held_by"], new.alarms()) == ("issued", None, set())
        assert ids(new) & lost == set()
        assert verify(new.service).differing == []


@on_sqlite
def test_unattended_the_hold_ends_after_a_day_and_the_alarm_stays(restored):
    with restored() as new:
        new.advance(23 * HOUR)
        assert new.current()["status"] == "proposed"
        new.advance(HOUR)
        assert new.current()["status"] == "issued"
        (spell,) = new.items("/v1/alarms", standing=True)
        assert (spell["code"], spell["severity"]) == ("restore_unconfirmed", "warning")
        assert spell["critical_at"] == stamp(new.now - DAY)


@on_sqlite
def test_what_the_mcs_had_fetched_before_a_hold_can_be_acknowledged(restored):
    with restored() as new:
        assert new.ack()["applied"]["slips"] == []


@on_sqlite
def test_an_operator_can_approve_or_write_a_directive_under_a_hold(restored):
    with restored() as new:
        new.ok("operator", "POST", f"/v1/directives/{new.current()['id']}/approve", WHY)
        new.advance(HOUR)
        assert (new.current()["status"], new.current()["held_by"]) == ("issued", None)
        new.report(400)
        assert new.current()["status"] == "proposed"
        manual = new.ok("operator", "POST", "/v1/directives", {"frequency_step_ns_per_day": 1} | WHY)
        new.advance(HOUR)
        assert new.current() == manual


def test_an_empty_default_database_is_named_and_not_backed_up(tmp_path):
    variables = {"XDG_DATA_HOME": str(tmp_path), "HOME": str(tmp_path), "GPSSTEER_DATABASE_URL": ""}
    run("token", "create", "--role", "viewer", "--name", "wall", **variables)
    for command in (["backup", tmp_path / "backup"], ["verify"]):
        said = refusal(*command, **variables)
        assert all(
            words in said
            for words in ("never been served", str(tmp_path), "GPSSTEER_DATABASE_URL is not set")
        )
