"""An entry can be corrected, and its earlier values are kept."""

import pytest
from pytest import approx
from sqlalchemy import event

from gpssteer.service.verification import verify
from gpssteer.store import ledger
from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START
from tests.support.databases import rows_of
from tests.support.ledger import WHY, adopted_now, amend, amend_range, entries_of, record, steer_of, values

sqlite_only = pytest.mark.parametrize("database_kind", ["sqlite"])


def manual(api, step=0, drift=0):
    return api.ok("operator", "POST", "/v1/directives", values(step, drift) | WHY)


def test_an_amendment_keeps_the_old_values_and_applies_once(api, database_url):
    api.report(400, 0)
    mistyped = api.ack(drift_ns_per_day2=-100)
    api.advance(12 * HOUR)
    entry = amend(api, mistyped["entry_id"], drift_ns_per_day2=-1, reason="typo")
    assert (steer_of(entry), entry["broke_limit"], entry["amended"]) == ((0, -1), False, True)
    (change,) = entry["amendments"]
    assert (change["amended_by"], change["amended_at"], change["reason"]) == (
        "test-mcs",
        stamp(api.now),
        "typo",
    )
    assert (steer_of(change["before"]), steer_of(change["after"])) == ((0, -100), (0, -1))
    assert api.items("/v1/ledger/amendments") == [change]
    assert adopted_now(api) == (-0.125, -0.5)
    # As on a faultless day, the directive is applied, and the poll does not serve a stale copy.
    assert (api.current()["id"], steer_of(api.current()["applied"])) == (mistyped["id"], (0, -1))

    stored = rows_of(database_url)
    assert amend(api, entry["id"], drift_ns_per_day2=-1) == entry
    for resent in (-100, -1):
        assert steer_of(api.ack(mistyped, drift_ns_per_day2=resent)["applied"]) == (0, -1)
    problem = api.refused(409, "mcs", "POST", "/v1/directives/1/ack", {"drift_ns_per_day2": -2})
    assert "POST /v1/ledger/1/amend" in problem["detail"]
    assert rows_of(database_url) == stored


@sqlite_only
def test_a_bad_amendment_changes_nothing(api, database_url):
    api.report(400, 0)
    api.ack()
    api.token("operator")
    stored, span = rows_of(database_url), {"from": stamp(START), "to": stamp(START), "action": "void"}
    for status, path, body, cause in [
        (422, "1/amend", {"applied_at": stamp(START + HOUR)} | WHY, "in the future"),
        (404, "2/amend", {"void": True} | WHY, "there is no entry 2"),
        (422, "1/amend", {"void": True}, "reason: it is required"),
        (422, "1/amend", {"void": True, "reason": " "}, "blank"),
        (422, "1/amend", WHY, "nothing to amend"),
        (422, "1/amend", {"drift_ns_per_day2": 1e9} | WHY, "drift_ns_per_day2"),
        (422, "amendments", span, "reason: it is required"),
        (422, "amendments", span | {"from": stamp(START + DAY)} | WHY, "swap them"),
        (422, "openings", WHY, "there is no value"),
        (422, "openings", {"bias_ns": 1, "epoch": stamp(START + HOUR)} | WHY, "in the future"),
    ]:
        assert cause in api.refused(status, "operator", "POST", f"/v1/ledger/{path}", body)["detail"]
    future = {"applied_at": stamp(START + HOUR)} | WHY
    assert api.refused(422, "operator", "POST", "/v1/ledger", future)["field"] == "applied_at"
    assert rows_of(database_url) == stored


def test_a_void_entry_counts_for_nothing_and_ends_no_drift(api):
    api.ack(manual(api, drift=2))
    api.advance(6 * HOUR)
    voided = api.ack(manual(api, step=1))
    api.advance(18 * HOUR)
    assert adopted_now(api) == (0.0625 + 1.5 * 0.75, 1.5)
    assert amend(api, voided["entry_id"], void=True)["void"]
    assert adopted_now(api) == (1, 2)
    assert [it["id"] for it in api.items("/v1/ledger")] == [1]
    assert [it["void"] for it in api.items("/v1/ledger", include_void=True)] == [False, True]
    assert [it["directive_id"] for it in api.get("/v1/history")["steering"]] == [1]

    resent = api.ack(voided)
    assert (resent["status"], resent["applied"], adopted_now(api)) == ("superseded", None, (1, 2))
    assert "voided" in api.refused(409, "mcs", "POST", "/v1/directives/2/ack", values(3))["detail"]
    amend(api, voided["entry_id"], void=False)
    assert adopted_now(api) == (0.0625 + 1.5 * 0.75, 1.5)
    assert api.get("/v1/directives/2")["status"] == "applied"


@sqlite_only
def test_the_mcs_is_asked_again_for_a_directive_that_it_never_entered(api):
    api.report(400, 0)
    amend(api, api.ack()["entry_id"], void=True)
    again = api.current()
    assert (again["id"], again["status"], steer_of(again)) == (2, "issued", (0, -1))


def test_the_directive_of_a_void_entry_ends_as_it_would_have(api):
    api.ack(manual(api, step=1))
    api.advance(2 * DAY)
    rejected = api.ok("operator", "POST", f"/v1/directives/{manual(api, step=1)['id']}/reject", WHY)
    api.ack(rejected, **values(1))
    api.ack(manual(api, step=1))
    amend_range(api, "void", START, api.now)
    statuses = [
        api.get(f"/v1/directives/{it['directive_id']}")["status"]
        for it in api.items("/v1/ledger", include_void=True)
    ]
    assert statuses == ["expired", "rejected", "superseded"]


def test_an_entry_moves_past_others(api):
    api.advance(5 * DAY)
    first = record(api, START, step=1)
    record(api, START + 2 * DAY, step=2)
    amend(api, first["id"], applied_at=stamp(START + 4 * DAY))
    sums = [(it["id"], it["phase_before_ns"], it["rate_before_ns_per_day"]) for it in api.items("/v1/ledger")]
    assert sums == [(2, 0, 0), (1, 4, 2)]
    with api.service.reading() as tx:
        found = [len(ledger.amendments_between(tx.db, START + n * DAY, START + n * DAY)) for n in (0, 2, 4)]
    assert found == [1, 0, 1]


@sqlite_only
@pytest.mark.parametrize("by_hand", [False, True])
def test_an_open_directive_that_a_correction_puts_past_the_limit_is_withdrawn(api, by_hand):
    api.set_policy(law="winkler")
    entered = api.ack(manual(api, step=-1))
    api.advance(HOUR)
    api.report(300, 6)
    waiting = manual(api, step=-6) if by_hand else api.current()
    assert sum(steer_of(waiting)) == approx(-6, abs=0.5)
    amend(api, entered["entry_id"], frequency_step_ns_per_day=-8)
    assert api.get(f"/v1/directives/{waiting['id']}")["status"] == "superseded"
    assert abs(api.current()["frequency_step_ns_per_day"]) <= 0.64


def test_a_range_is_reversed_voided_and_restored_and_each_applies_once(api):
    for day in range(4):
        api.ack(manual(api, step=day + 1))
        api.advance(DAY)
    # The operator has already corrected one by hand.
    amend(api, 3, frequency_step_ns_per_day=-3, confirm=True)
    for action, changed, steps in [
        ("reverse", [2, 4], [1, -2, -3, -4]),
        ("void", [2, 3, 4], [1]),
        ("restore", [2, 3, 4], [1, 2, -3, 4]),
    ]:
        done = amend_range(api, action, START + DAY, START + 3 * DAY)
        assert ([it["id"] for it in done["items"]], done["unchanged"]) == (changed, 3 - len(changed))
        assert amend_range(api, action, START + DAY, START + 3 * DAY) == {"items": [], "unchanged": 3}
        assert [step for _, step, _ in entries_of(api)] == steps
        assert adopted_now(api)[1] == sum(steps)
        assert "entry_opposite_sign" not in api.alarms()
    assert len(api.items("/v1/audit", action="ledger.amend_range")) == 3
    assert verify(api.service).differing == []


@sqlite_only
def test_a_range_that_ends_with_the_newest_directive_is_news(api):
    for _ in range(2):
        api.advance(DAY)
        api.report(400, 0)
        api.advance(HOUR)
        newest = api.ack(**values(drift=-1e-9))
    amend_range(api, "reverse", START, api.now)
    assert api.current()["id"] == newest["id"] + 1


@sqlite_only
def test_the_work_of_an_amendment_does_not_grow_with_the_history(api):
    api.advance(400 * DAY)
    ticks = []

    def count(connection, *_):
        connection.connection.set_progress_handler(lambda: ticks.append(1) and 0, 10)

    def work_after(days):
        for day in days:
            record(api, START + day * DAY, step=1)
        api.advance(4 * DAY)  # recent entries are checked for slips
        manual(api)
        ticks.clear()
        amend(api, 1, frequency_step_ns_per_day=len(days) / 100)
        return len(ticks)

    event.listen(api.service.database.engine, "before_cursor_execute", count)
    short = work_after(range(399, 389, -1))
    assert 0 < work_after(range(60)) < 1.1 * short
