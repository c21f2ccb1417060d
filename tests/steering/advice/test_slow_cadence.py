"""Steers that are days apart, by a stepper, in the owner's names."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from gpssteer.simulation.plants import MODELS
from gpssteer.steering.advice.cadence import may_go_unanswered
from gpssteer.steering.laws import View, law_named, law_names
from gpssteer.steering.laws.optimal import gains
from gpssteer.steering.policy import Policy
from tests.support.control_room import ControlRoom, quiet, when
from tests.support.steering import START


@pytest.mark.slow
@pytest.mark.parametrize("days", [2, 7, 30])
@pytest.mark.parametrize("effort_days", [0.1, 0.7, 50, 1000])
def test_the_gains_for_an_interval_agree_with_python_control(days, effort_days):
    import control  # it takes seconds to load

    # Each day's offset after the step, from (offset, rate, step).
    rows = np.array([[1, day, day] for day in range(1, days + 1)])
    cost = rows.T @ rows + np.diag([0, 0, effort_days**2])
    (expected,), _, _ = control.dlqr(
        [[1, days], [0, 1]], [[days], [1]], cost[:2, :2], cost[2, 2], cost[:2, 2:]
    )
    assert gains(effort_days, days) == approx(expected, rel=1e-6)


def test_optimal_cancels_a_drift_from_week_to_week():
    offset, rate, drift = 0.0, 0.0, 0.2
    for _ in range(30):
        demand = law_named("optimal").demand(View(START, offset, rate, drift), Policy(steer_every_days=7))
        rate += demand.steer.frequency_step_ns_per_day
        week = [offset + rate * day + drift * day**2 / 2 for day in range(1, 8)]
        offset, rate = week[-1], rate + 7 * drift
    assert np.mean(week) == approx(0, abs=1e-6)


@pytest.mark.parametrize("days", [1, 7, 28])
@pytest.mark.parametrize("law", law_names())
def test_every_law_brings_a_stepper_to_rest_at_any_cadence(law, days):
    clock = replace(MODELS["noiseless"], offset_ns=200, rate_ns_per_day=3)
    length = max(200, 20 * days)
    room = ControlRoom(clock, length, law=law, steps_only=True, steer_every_days=days)
    for day in range(1, length, days):
        room.report(day)
        room.visit(day)
    assert not any(entry.steer.drift_ns_per_day2 for entry in room.station.ledger.entries)
    assert room.most_used() <= 8.6401
    # Bang-bang never rests: it swings by about its one step, for an interval or two.
    within_ns = 2 * days * min(0.746 * days, 8.64) + 2 if law == "bang_bang" else 5
    assert abs(room.offsets_ns()[-2 * days :]).max() < within_ns


def test_a_fresh_directive_waits_at_any_hour_of_the_laboratorys_day():
    room = ControlRoom(quiet(50), 70, law="optimal", steer_every_days=7)
    hours = iter([23.9, 0, 12, 23.9, 23.9, 0.1, 6, 18, 0])
    for day in range(4, 67):
        if day % 7 == 4:
            room.report(day, age_days=3)
        room.go(day)
        assert not room.advice.hold
        if day % 7 == 5:
            room.visit(day + next(hours) / 24)
    assert len(room.station.ledger.entries) == 9


@pytest.mark.parametrize(("days", "waited", "excused"), [(1, 0.5, False), (7, 7.99, True), (7, 8, False)])
def test_a_steer_is_missed_only_once_its_day_is_over(days, waited, excused):
    assert may_go_unanswered(Policy(steer_every_days=days), START, when(waited)) == excused


@pytest.mark.parametrize("law", law_names())
def test_a_clock_that_is_ahead_is_slowed_by_its_own_name(law):
    room = ControlRoom(quiet(413, 3), 2, law=law, scale="UTC(GBT)", steps_only=True)
    room.report(1)
    assert room.advice.steer.frequency_step_ns_per_day < 0
    assert "GPS" not in room.advice.reason
    assert " ns ahead of UTC" in room.advice.reason.partition("UTC(GBT) is 41")[2]
