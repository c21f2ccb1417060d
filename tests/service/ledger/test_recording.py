"""Tests of recorded steering that had no directive, and of openings."""

from datetime import timedelta

import pytest
from pytest import approx

from gpssteer.service.verification import verify
from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START, in_process
from tests.support.ledger import WHY, adopted_now, amend, entries_of, record, steer_of, values

sqlite_only = pytest.mark.parametrize("database_kind", ["sqlite"])


def post(api, at, step, **more):
    body = {"applied_at": stamp(at), "frequency_step_ns_per_day": step} | WHY | more
    return api.send("mcs", "POST", "/v1/ledger", body)


def open_ledger(api, **given):
    return api.send("operator", "POST", "/v1/ledger/openings", given | WHY).status_code


def test_a_recorded_entry_has_a_directive_that_is_never_the_current_one(api):
    entry = record(api, START - 10 * DAY, step=2)
    api.refused(404, "mcs", "GET", "/v1/directives/current")
    stand_in = api.get(f"/v1/directives/{entry['directive_id']}")
    assert (stand_in["law"], stand_in["status"], steer_of(stand_in["applied"])) == (
        "recorded",
        "applied",
        (2, 0),
    )
    assert adopted_now(api) == (20, 2)

    waiting = api.ok("operator", "POST", "/v1/directives", values(1) | WHY)
    record(api, START, step=1)
    assert api.current() == waiting
    api.advance(DAY)
    assert "directive_expired" in api.alarms()
    assert (verify(api.service).recorded, verify(api.service).differing) == (2, [])


def test_a_resend_applies_once_whatever_has_happened_since(api):
    first, again = (post(api, START - DAY, 2) for _ in range(2))
    assert (first.status_code, again.status_code, first.json()) == (201, 200, again.json())
    assert "amend it" in post(api, START - DAY, 3).json()["detail"]
    for change in ({"applied_at": stamp(START - HOUR)}, {"void": True}):
        amended = amend(api, 1, **change)
        assert post(api, START - DAY, 2).json() == amended
    assert post(api, START - DAY, 2, reason="It was entered after all").status_code == 201
    assert entries_of(api) == [(-1, 2, 0)]


@sqlite_only
def test_a_log_timed_by_another_clock_adds_nothing_twice(database_url):
    now = START
    with in_process(database_url, None, clock=lambda: now) as api:
        api.ack(api.ok("operator", "POST", "/v1/directives", values(2) | WHY))
        assert post(api, now - timedelta(seconds=2), 2).status_code == 200
        assert post(api, START + timedelta(seconds=2), 1).status_code == 201
        now += timedelta(seconds=5)
        assert post(api, START + timedelta(seconds=2), 1).status_code == 200
        assert entries_of(api) == [(0, 2, 0), (0, 1, 0)]


def test_an_opening_sets_the_adopted_values_and_steers_nothing(api):
    api.report(400, 0)
    assert open_ledger(api, bias_ns=1500, rate_ns_per_day=-12) == 201
    assert (steer_of(api.current()), api.current()["reference"]["bias_ns"]) == ((0, -1), 1500)
    api.ack(**values(step=-2))
    assert open_ledger(api, bias_ns=1500, rate_ns_per_day=-12) == 200
    api.advance(DAY)
    assert open_ledger(api, bias_ns=1500, rate_ns_per_day=-12, epoch=stamp(START)) == 200
    assert open_ledger(api, bias_ns=1500, rate_ns_per_day=-12) == 409
    assert adopted_now(api) == (1486, -14)
    assert open_ledger(api, rate_ns_per_day=5) == 201
    api.advance(DAY)
    assert adopted_now(api) == (1491, 5)
    assert [it["bias_ns"] for it in api.items("/v1/ledger/openings")] == [1500, None]
    assert verify(api.service).differing == []


@sqlite_only
def test_steering_before_an_opening_is_not_counted_twice(api):
    api.advance(4 * DAY)
    at_epoch = record(api, START, step=0.5)
    open_ledger(api, bias_ns=100, rate_ns_per_day=10, epoch=stamp(START))
    open_ledger(api, rate_ns_per_day=20, epoch=stamp(START + 2 * DAY))
    earlier = record(api, START - 3 * DAY, step=3, drift=1)
    amend(api, earlier["id"], applied_at=stamp(START - 7 * DAY))
    amend(api, at_epoch["id"], frequency_step_ns_per_day=2)
    assert adopted_now(api) == approx((100 + 2 * 10 + 2 * 20, 20))
    # The second opening gave no bias, so one day of this step is added to the bias.
    record(api, START + DAY, step=4)
    assert adopted_now(api) == approx((164, 20))
    record(api, START + 3 * DAY, step=1)
    assert adopted_now(api) == approx((165, 21))
