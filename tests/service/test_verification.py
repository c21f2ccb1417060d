import json
from datetime import UTC, datetime

import pytest

from gpssteer.service import leaps
from gpssteer.service.transaction import COMMAND_LINE
from gpssteer.service.verification import verify
from gpssteer.steering.gate.tracker import Tracker
from gpssteer.timekeeping.leaps import Leap, LeapTable
from tests.support.api import DAY, HOUR, in_process
from tests.support.command import refusal, run
from tests.support.databases import run_sql
from tests.support.histories import REASON, eventful_days
from tests.support.ledger import amend, correct_the_ledger
from tests.support.processes import gpssteer

sqlite_only = pytest.mark.parametrize("database_kind", ["sqlite"])


def add_leap(api, effective):
    with api.service.writing(COMMAND_LINE) as tx:
        added = Leap(effective, tx.leaps.leaps[-1].tai_minus_utc + 1)
        leaps.replace_table(tx, LeapTable((*tx.leaps.leaps, added), tx.leaps.expires), "test")


def differing(api):
    return {it.id: {each.field for each in it.differences} for it in verify(api.service).differing}


@pytest.mark.slow
@pytest.mark.parametrize(("database_kind", "seed"), [("sqlite", 1), ("sqlite", 2), ("postgresql", 3)])
def test_every_directive_of_an_eventful_history_is_recomputed(database_url, seed):
    with in_process(database_url, datetime(2020, 6, 20, tzinfo=UTC)) as api:
        eventful_days(api, 24, seed)
        directives = api.items("/v1/directives")
    result = verify(api.service)
    assert result.differing == []
    assert result.directives == len(directives) > 40
    assert result.manual == sum(it["law"] == "manual" for it in directives)
    assert any(it["hold"] for it in directives)


@sqlite_only
def test_a_leap_second_learnt_late_frees_reports_only_for_later_directives(database_url):
    with in_process(database_url, datetime(2020, 6, 29, tzinfo=UTC)) as api:
        for day in range(5):
            api.report(100 + day, leap_seconds=18 if day < 2 else 19)
            api.advance(DAY)
        before = api.current()
        add_leap(api, datetime(2020, 7, 1, tzinfo=UTC))
        assert api.current()["estimate"] != before["estimate"]
        assert differing(api) == {}


@pytest.fixture
def steered(api):
    """Directives 1 to 4 by the law, each acknowledged, then 5 by hand."""
    api.report(500, 0)
    for day in range(1, 4):
        api.ack()
        api.advance(23 * HOUR)
        api.report(500 - day, -day)
    api.ack()
    manual = api.ok("operator", "POST", "/v1/directives", {"frequency_step_ns_per_day": -2} | REASON)
    assert manual["id"] == 5
    assert differing(api) == {}
    return api


@pytest.mark.slow
@sqlite_only
@pytest.mark.parametrize(
    ("tampering", "ids", "field"),
    [
        (
            "UPDATE directives SET drift_ns_per_day2 = -drift_ns_per_day2 WHERE id = 2",
            {2},
            "drift_ns_per_day2",
        ),
        (
            "UPDATE directives SET frequency_step_ns_per_day = 1e-5 WHERE id = 3",
            {3},
            "frequency_step_ns_per_day",
        ),
        (
            "UPDATE directives SET frequency_step_ns_per_day = 2 WHERE id = 5",
            {5},
            "frequency_step_ns_per_day",
        ),
        ("UPDATE directives SET law = 'manual' WHERE id = 2", {2}, "law"),
        ("UPDATE directives SET reference_bias_ns = 7 WHERE id = 1", {1}, "reference_bias_ns"),
        ("UPDATE directives SET expires_at = '2021-01-01 00:00:00.000000' WHERE id = 5", {5}, "expires_at"),
        ("DELETE FROM directives WHERE id = 5", {5}, "exists"),
        ("DELETE FROM audit WHERE action = 'directive.write'", {5}, "audited"),
        ("UPDATE reports SET a0_ns = a0_ns + 1 WHERE id = 3", {3, 4, 5}, "offset_ns"),
        ("UPDATE ledger SET drift_ns_per_day2 = 0 WHERE directive_id = 3", {4, 5}, "reference_bias_ns"),
        ("""UPDATE policies SET settings = '{"mean_days": 1}'""", {3, 4}, "law_offset_ns"),
    ],
)
def test_tampering_is_named(steered, database_url, tampering, ids, field):
    run_sql(database_url, tampering)
    found = differing(steered)
    assert found.keys() == ids
    assert all(field in fields for fields in found.values())


@sqlite_only
@pytest.mark.parametrize(
    ("edit", "field"),
    [
        ("drift_ns_per_day2 = 1", "drift_ns_per_day2"),
        ("offset_ns = 7", "seal"),
        ("sigma_ns = 7, seal = NULL", "seal"),
    ],
)
def test_calling_a_directive_old_hides_no_edit(steered, database_url, edit, field):
    run_sql(database_url, f"UPDATE directives SET software_version = '1.0.0', {edit} WHERE id = 1")
    assert differing(steered) == {1: {field}}
    assert verify(steered.service).not_recomputed == 0


@pytest.mark.slow
@sqlite_only
@pytest.mark.parametrize(
    ("tampering", "field"),
    [
        ("UPDATE ledger SET void = true WHERE id = 2", "entry.void"),
        ("UPDATE ledger SET drift_ns_per_day2 = 1 WHERE id = 2", "entry.drift_ns_per_day2"),
        ("UPDATE amendments SET was_drift_ns_per_day2 = 1 WHERE entry_id = 2", "reference_bias_ns"),
        ("DELETE FROM amendments WHERE entry_id = 2", "reference_bias_ns"),
        ("UPDATE directives SET frequency_step_ns_per_day = 1 WHERE id = 6", "frequency_step_ns_per_day"),
        ("UPDATE directives SET law = 'recorded' WHERE id = 2", "law"),
    ],
)
def test_tampering_with_a_corrected_ledger_is_named(steered, database_url, tampering, field):
    correct_the_ledger(steered)
    amend(steered, 2, drift_ns_per_day2=-0.5)
    assert differing(steered) == {}
    run_sql(database_url, tampering)
    assert field in set().union(*differing(steered).values())


@sqlite_only
def test_a_manual_directive_is_held_to_the_limit_of_its_time(steered, database_url):
    steered.set_policy(limit_ns_per_day=1.5)
    assert differing(steered) == {}
    run_sql(database_url, """UPDATE policies SET settings = '{"limit_ns_per_day": 1.5}'""")
    assert "within_limit" in differing(steered)[5]


def test_derived_columns_are_not_trusted(steered, database_url):
    run_sql(
        database_url,
        "DELETE FROM estimates",
        "DELETE FROM checkpoints",
        "UPDATE reports SET status = 'rejected', review = 'reject', newest = false",
        "UPDATE ledger SET phase_before_ns = 1000, rate_before_ns_per_day = 1000",
    )
    assert differing(steered) == {}


@sqlite_only
def test_a_directive_made_from_a_damaged_ledger_sum_is_caught(steered, database_url):
    run_sql(database_url, "UPDATE ledger SET phase_before_ns = phase_before_ns + 20")
    steered.advance(2 * DAY)
    assert differing(steered).keys() == {6}


@pytest.mark.slow
@sqlite_only
def test_each_report_is_judged_once(api, monkeypatch):
    for day in range(20):
        api.report(100 + day)
        api.ack()
        add_leap(api, datetime(2030 + day, 1, 1, tzinfo=UTC))
        api.set_policy(damped_time_constant_days=30 + day)
        api.advance(DAY)
    judged, add = [], Tracker.add
    monkeypatch.setattr(Tracker, "add", lambda *it, **more: judged.append(it) or add(*it, **more))
    assert differing(api) == {}
    assert len(judged) == 20


def test_the_command_names_the_directive_and_fails(steered, database_url):
    assert (
        run("verify", GPSSTEER_DATABASE_URL=database_url) == "Directives checked: 5 (1 manual). All agree.\n"
    )
    run_sql(
        database_url, "UPDATE directives SET drift_ns_per_day2 = 1.25, software_version = '0' WHERE id = 1"
    )
    done = gpssteer("verify", GPSSTEER_DATABASE_URL=database_url)
    assert done.returncode == 1
    assert done.stdout.splitlines() == [
        "Directive 1 of 2020-01-01 00:00 UTC, issued by gpssteer 0, differs:",
        "  drift_ns_per_day2 is 1.25, and should be -1.25",
        "Directives checked: 5 (1 manual). Differing: 1.",
    ]
    text = run("verify", "--json", exit_code=1, GPSSTEER_DATABASE_URL=database_url)
    assert json.loads(text)["differing"][0]["differences"] == [
        {"field": "drift_ns_per_day2", "stored": 1.25, "expected": -1.25}
    ]


@sqlite_only
@pytest.mark.parametrize(
    ("tampering", "named"),
    [
        ("UPDATE policies SET settings = 'nonsense'", "policy 1"),
        ("UPDATE reports SET epoch = 'Tuesday' WHERE id = 1", "a stored row"),
        ("UPDATE reports SET a0_ns = 'many' WHERE id = 2", "directive 2"),
        ("ALTER TABLE directives DROP COLUMN seal", "the database cannot be used"),
    ],
)
def test_an_unreadable_row_is_one_line(steered, database_url, tampering, named):
    run_sql(database_url, tampering)
    assert refusal("verify", GPSSTEER_DATABASE_URL=database_url).startswith(named)


def test_a_mistaken_database_is_not_a_pass(database_url):
    assert "check GPSSTEER_DATABASE_URL" in refusal("verify", GPSSTEER_DATABASE_URL=database_url)
