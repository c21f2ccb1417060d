"""Tests of acknowledgements, and of the bias and rate that follow from them."""

from datetime import datetime, timedelta

import pytest
from pytest import approx

from gpssteer.timekeeping.instants import stamp
from tests.support.api import DAY, HOUR, START, in_process


def adopted(api):
    reference = api.get("/v1/reference")
    return [reference[name] for name in ("epoch", "bias_ns", "rate_ns_per_day", "drift_ns_per_day2")]


def test_only_an_acknowledgement_steers_and_twice_is_once(api):
    api.report(400, 0)
    assert adopted(api) == [stamp(START), 0, 0, 0]
    entered = api.ack()
    api.advance(HOUR)
    assert api.ack(entered) == entered
    assert adopted(api) == [stamp(START), 0, 0, -1]
    api.advance(3 * DAY)
    assert adopted(api) == [stamp(START + DAY), -0.5, -1, 0]
    problem = api.refused(409, "mcs", "POST", f"/v1/directives/{entered['id']}/ack", {"drift_ns_per_day2": 1})
    assert "drift -1 ns/day²" in problem["detail"]
    assert len(api.items("/v1/ledger")) == 1


def test_a_new_entry_ends_the_drift_before_it(api):
    api.report(1600, 0)
    api.ack()
    api.advance(12 * HOUR)
    manual = api.ok("operator", "POST", "/v1/directives", {"frequency_step_ns_per_day": 1, "reason": "test"})
    assert manual["reference"] == {
        "clock": "composite",
        "epoch": stamp(api.now),
        "bias_ns": -0.5,
        "rate_ns_per_day": -1,
    }
    api.ack()
    api.advance(DAY)
    assert adopted(api) == [stamp(START + 12 * HOUR), -0.5, -1, 0]


def test_other_values_are_a_fact_and_past_the_limit_an_alarm(api):
    api.report(400, 0)
    assert api.ack(frequency_step_ns_per_day=-20)["applied"]["broke_limit"]
    assert "limit_broken" in api.alarms()
    assert api.get("/v1/status")["rate_ns_per_day"] == -20
    api.advance(HOUR)
    api.report(399, -20)
    assert (api.current()["drift_ns_per_day2"], api.current()["limited"]) == (0, True)
    assert not api.ack()["applied"]["broke_limit"]
    api.advance(4 * DAY)
    assert "limit_broken" in api.alarms()
    api.ok("mcs", "POST", "/v1/ledger/1/amend", {"confirm": True, "reason": "It was entered so"})
    assert "limit_broken" not in api.alarms()


def test_a_late_acknowledgement_explains_the_reports_that_came_before_it(api):
    exact = {"sigma_ns": 0.01, "sigma_ns_per_day": 0.01}
    api.report(100, 0, **exact)
    forgotten = api.current()
    for day in (1, 2):
        api.advance(DAY)
        api.report(100 + 8 * day, 8, **exact)
    api.ack(frequency_step_ns_per_day=-3, drift_ns_per_day2=0)
    late = api.ack(forgotten, applied_at=stamp(START), frequency_step_ns_per_day=8, drift_ns_per_day2=0)
    assert late["status"] == "applied"
    assert adopted(api) == [stamp(api.now), 16, 5, 0]
    status = api.get("/v1/status")
    assert (status["offset_ns"], status["rate_ns_per_day"]) == approx((116, 5), abs=1e-6)


def test_an_entry_cannot_lie_in_the_future_or_before_its_directive(api):
    api.report(400, 0)
    path = f"/v1/directives/{api.current()['id']}/ack"
    for moment, cause in ((START + HOUR, "in the future"), (START - HOUR, "too early")):
        assert cause in api.refused(422, "mcs", "POST", path, {"applied_at": stamp(moment)})["detail"]
    api.refused(422, "mcs", "POST", path, {"phase_step_ns": 5})
    api.refused(404, "mcs", "POST", "/v1/directives/99/ack", {})
    assert api.items("/v1/ledger") == []


def test_the_utc_parameters_follow_the_steering_that_was_entered(api):
    api.report(0, 0)
    assert api.get("/v1/nav/utc")["raw"]["A1"] == 0
    api.ack(frequency_step_ns_per_day=8.64)
    assert api.get("/v1/nav/utc")["raw"]["A1"] == round(1e-13 * 2**50)


@pytest.mark.parametrize("skew", [timedelta(milliseconds=-250), timedelta(milliseconds=5)])
def test_a_clock_that_is_a_little_off_neither_loses_an_entry_nor_steers_twice(database_url, skew):
    now = START + timedelta(milliseconds=250)
    with in_process(database_url, None, clock=lambda: now) as api:
        api.set_policy(law="winkler")
        api.report(300, 5)
        for _ in range(2):
            entered = api.ack(applied_at=stamp(now + skew))
        assert (api.current()["id"], datetime.fromisoformat(entered["applied_at"])) == (1, now)
