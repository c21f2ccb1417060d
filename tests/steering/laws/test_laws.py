"""Each law's directive for a given offset and rate, through the cycle."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from pytest import approx

from gpssteer.errors import InvalidInput
from gpssteer.simulation.station import Station
from gpssteer.steering.laws import View, law_named, law_names
from gpssteer.steering.laws.optimal import gains
from gpssteer.steering.limit import Usage
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import DAY
from gpssteer.timekeeping.leaps import packaged_table
from gpssteer.wire.faults import validated
from tests.support.steering import START


def advice(law, offset, rate, **settings):
    station = Station(Policy(law=law, **settings), packaged_table())
    station.file([Report(START, offset, rate)])
    return station.run(START).advice


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(
    ("law", "offset", "rate", "step", "drift", "limited", "words"),
    [
        ("damped", 500, 0, 0, -1.25, False, "time constant 20 days"),
        ("damped", 0, 10, 0, -1, False, "5-day means"),
        ("damped", 5000, 0, 0, -8.64, True, "trimmed"),
        ("winkler", 300, 20, -8.64, 0, True, "Rule I:"),
        ("winkler", 300, 5, -5, 0, False, "Rule I:"),
        ("winkler", 0, 5, -5, 0, False, "Rule I:"),
        ("winkler", 300, -40, 8.64, 0, True, "Rule II:"),
        ("winkler", 300, -5, 0, 0, False, "Rule III: slowly decreasing, do nothing"),
        ("winkler", 300, -20, 0, 0, False, "Rule III:"),
        ("winkler", 4, -5, 5, 0, False, "Rule IV:"),
        ("winkler", 300, 2, -8, 0, False, "slow rate of 6.00"),
        ("winkler", 20, 0, -1, 0, False, "slow rate of 1.00"),
        ("castro", 300, -20, 0, 0, False, "coast"),
        ("castro", 200, -20, 0, 1, False, "follow the parabola"),
        ("castro", 100, -20, 0, 2, False, "follow the parabola"),
        ("castro", 1, -5, 0, 5, False, "follow the parabola"),
        ("castro", 30, 2, 0, -5, False, "turn the rate"),
        ("castro", 300, -1e-9, 0, -8.64, True, "turn the rate"),
        ("bang_bang", 100, 0, 0, -0.746, False, "stop it 100.0 ns"),
        ("bang_bang", 10, -10, 0, 0.746, False, "stop it 57.0 ns"),
        ("optimal", 5000, 0, 0, -8.64, True, "brake in time"),
        ("optimal", 0, 20, -8.64, 0, True, "best trade"),
        ("optimal", 100, -100, 0, 8.64, True, "brake in time"),
    ],
)
def test_examples_and_their_mirror_images(side, law, offset, rate, step, drift, limited, words):
    given = advice(law, side * offset, side * rate)
    assert (given.steer.frequency_step_ns_per_day, given.steer.drift_ns_per_day2) == (
        side * step,
        side * drift,
    )
    assert given.limited == limited
    assert words in given.reason


@pytest.mark.parametrize("law", law_names())
def test_a_clock_at_rest_is_left_alone(law):
    assert advice(law, 0, 0).steer.effort_ns_per_day == 0


@pytest.mark.parametrize(("offset", "starts", "ends"), [(300, 5, 25), (200, 0, 20), (100, 0, 10)])
def test_castro_says_when_the_parabola_starts_and_ends(offset, starts, ends):
    given = advice("castro", offset, -20)
    assert (given.parabola_starts_at, given.parabola_ends_at) == (START + starts * DAY, START + ends * DAY)
    assert f"{START + ends * DAY:%Y-%m-%d}" in given.reason


@pytest.mark.slow
@pytest.mark.parametrize("effort_days", [0.1, 0.7, 5, 1000])
def test_the_lq_gains_agree_with_python_control(effort_days):
    import control  # it takes seconds to load

    (expected,), _, _ = control.dlqr([[1, 1], [0, 1]], [[1], [1]], np.diag([1, 0]), effort_days**2)
    assert gains(effort_days) == approx(expected, rel=1e-7)
    step = advice("optimal", 2, -0.5, optimal_effort_days=effort_days).steer.frequency_step_ns_per_day
    assert step == approx(-expected @ [2, -0.5], abs=1e-6)


def test_optimal_cancels_the_clocks_own_drift():
    offset, rate, drift = 0.0, 0.0, 2.0
    for _ in range(30):
        demand = law_named("optimal").demand(View(START, offset, rate, drift), Policy())
        rate += demand.steer.frequency_step_ns_per_day
        offset, rate = offset + rate + drift / 2, rate + drift
    assert offset == approx(0, abs=1e-6)


@given(st.sampled_from(law_names()), st.floats(-1e12, 1e12), st.floats(-1e12, 1e12), st.floats(-1e6, 1e6))
def test_every_state_has_a_finite_demand(law, offset, rate, drift):
    assert np.isfinite(
        law_named(law).demand(View(START, offset, rate, drift), Policy()).steer.effort_ns_per_day
    )


@given(
    st.lists(
        st.tuples(st.sampled_from(law_names()), st.sampled_from([1, 1, 0.3, 1.5])), min_size=2, max_size=12
    )
)
def test_the_law_can_change_at_any_time_without_breaking_the_limit(days):
    station, now = Station(Policy(staleness_days=60), packaged_table()), START
    station.file([Report(START, 20_000, 100)])
    for law, wait_days in days:
        station.set_policy(Policy(law=law, staleness_days=60))
        station.run(now)
        station.acknowledge(now)
        now += wait_days * DAY
    assert 0 < Usage(station.ledger.entries).peak(START, now + DAY) <= 8.64 + 1e-9


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"optimal_effort_days": 0}, "at least 0.1 and at most 1000"),
        ({"bang_bang_drift_ns_per_day2": 9}, "at least 0.001 and at most 8.64"),
        ({"winkler_rapid_ns_per_day": 3}, "at least 6"),
    ],
)
def test_a_setting_out_of_range_is_refused_with_the_range(settings, words):
    with pytest.raises(InvalidInput, match=words):
        validated(Policy, settings)
