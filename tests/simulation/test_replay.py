"""Closed loops, and their scores."""

import math
import sys
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from gpssteer.simulation.plants import MODELS, Sample, recorded
from gpssteer.simulation.replay import Scenario, Trace, replay
from gpssteer.simulation.scores import score
from gpssteer.steering.laws import law_names
from gpssteer.steering.ledger import NO_STEER, Steer
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import DAY
from gpssteer.timekeeping.leaps import packaged_table
from tests.support.needs import shared
from tests.support.steering import START, daily, rms, run, samples


def noiseless(offset_ns, rate_ns_per_day=0):
    return replace(MODELS["noiseless"], offset_ns=offset_ns, rate_ns_per_day=rate_ns_per_day)


@pytest.mark.parametrize("rate", [20, -25, -60])  # the paper's three forms: K2 above, at and below zero
def test_damped_follows_the_papers_curve_the_closer_the_finer_its_steps(rate):
    errors = []
    for slower in (1, 4):
        per_day, first_rate = 1 / (20 * slower), rate / slower
        settings = {"damped_time_constant_days": 20 * slower}
        trace = run(noiseless(500, first_rate), 100 * slower, "damped", settings, report_delay_days=0)
        t = np.array(trace.sample_days)
        curve = (500 + (per_day * 500 + first_rate) * t) * np.exp(-per_day * t)
        errors.append(np.abs(trace.offsets_ns - curve).max())
    # A drift held for a day is half a day late: an error of first order in λ·1 day.
    assert errors[0] < 500 / 20
    assert errors[1] == approx(errors[0] / 4, rel=0.1)


@pytest.mark.parametrize(
    ("offset", "settings", "trouble"),
    [
        (5000, {}, {}),
        (-5000, {}, {"report_delay_days": 4}),
        (5000, {}, {"missed_share": 0.25}),
        (5000, {"limit_ns_per_day": 1}, {}),
        (5000, {"optimal_effort_days": 20}, {}),
    ],
)
def test_optimal_comes_in_from_five_microseconds_without_overshoot(offset, settings, trouble):
    found = score(run(noiseless(offset), 220, "optimal", settings, **trouble), 200)
    assert found.overshoot_percent < 2
    assert found.peak_ns < 0.1
    fastest_days = 2 * math.sqrt(5000 / settings.get("limit_ns_per_day", 8.64))
    assert found.settle_days < 1.25 * fastest_days


@pytest.mark.parametrize(("law", "within_ns"), [("winkler", 0.5), ("castro", 0.5), ("bang_bang", 3)])
def test_the_other_laws_bring_a_runaway_clock_to_rest(law, within_ns):
    assert score(run(noiseless(300, 20), 260, law), 240).peak_ns < within_ns


def test_castro_lands_on_the_day_that_it_names():
    trace = run(noiseless(300, -20), 30, "castro", report_delay_days=0)
    assert [steer.drift_ns_per_day2 for steer in trace.steers] == approx(
        [0] * 5 + [1] * 20 + [0] * 5, abs=1e-3
    )
    assert trace.offsets_ns[25] == approx(0, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["caesium", "composite"])
def test_optimal_beats_the_rest_and_all_keep_the_limit(name):
    scores = {law: score(run(name, 300, law), 120) for law in law_names()}
    assert all(it.largest_daily_change_ns_per_day <= 8.64 for it in scores.values())
    assert 1.5 * scores.pop("optimal").rms_ns < min(it.rms_ns for it in scores.values())


def test_the_models_have_the_noise_that_they_state():
    clock = samples("caesium", 20_000)
    assert rms([it.report.a0_ns - it.truth_ns for it in clock]) == approx(10, rel=0.03)
    truth = np.array([it.truth_ns for it in clock])
    for days in (1, 30):  # the variance of a second difference, from the Allan variance of each noise
        assert rms(np.diff(truth[::days], 2)) ** 2 == approx(
            2 * 8.64**2 * days + 2 / 3 * 1.5**2 * days**3, rel=0.15
        )


def test_steering_waits_for_the_first_report_and_goes_into_holdover_in_a_long_outage():
    trace = run(noiseless(900), 40, "damped", report_delay_days=2, outages=((10, 20),))
    # The report of day 9 is stale from day 15, and that of day 30 arrives on day 32.
    assert [day for day, steer in enumerate(trace.steers) if steer == NO_STEER] == [0, 1, *range(15, 32)]


def test_a_rate_jump_keeps_the_phase_and_an_absent_operator_enters_nothing():
    trace = run(noiseless(7), 5, "optimal", rate_jumps=((2.5, 10),), missed_share=1)
    assert trace.offsets_ns == approx([7, 7, 7, 12, 22, 32])
    assert score(trace, 0).broadcast_rms_ns is None


def test_a_records_spike_is_reported_but_not_scored():
    plant = recorded(daily([0] * 20 + [2e8] + [0] * 20), Policy())
    found = score(replay(plant, Scenario(START, 40), Policy(law="optimal"), packaged_table()), 0)
    assert (found.quarantined_reports, found.peak_ns) == (1, 0)


def test_scores_of_a_run_small_enough_to_check_by_eye():
    offsets = [150, 200, 50, -20, -40, 120, -60, 30, 30, -30]
    steers = [Steer(-8, -0.5), *[Steer(0, 2)] * 8]
    trace = Trace(Policy(), list(range(10)), offsets, [math.nan] * 9 + [3], steers, [True] + [False] * 8)
    found = score(trace, warm_up_days=7)
    assert (found.rms_ns, found.peak_ns, found.broadcast_rms_ns) == (30, 30, 3)
    assert (found.overshoot_ns, found.overshoot_percent, found.settle_days) == (40, 20, 6)
    assert (found.steering_rms_ns_per_day, found.largest_daily_change_ns_per_day, found.days_at_limit) == (
        2,
        8.5,
        1,
    )
    assert score(trace, 7, band_ns=10).settle_days is None


@pytest.fixture
def outside(monkeypatch):
    """The plants and the floor of an outside client, which shares no code with ours."""
    monkeypatch.syspath_prepend(shared("acceptance"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    import closed_loop

    return closed_loop


def steered_by_optimal(plant):
    reports = [Report(START + day * DAY, **fields) for day, fields in enumerate(plant.reports)]
    clock = map(Sample, reports, plant.truth_ns)
    return score(replay(clock, Scenario(START, 500), Policy(law="optimal"), packaged_table()), 120)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize(("name", "most"), [("caesium", 1.5), ("composite", 1.25)])
def test_optimal_is_near_the_floor_that_no_law_can_beat(outside, name, most, seed):
    plant = outside.simulated(outside.MODELS[name], seed, 500)
    found, floor_ns = steered_by_optimal(plant), rms(plant.floor_errors_ns[120:])
    assert found.rms_ns <= most * floor_ns
    assert found.broadcast_rms_ns <= 1.1 * floor_ns


def test_optimal_holds_a_real_maser_within_five_nanoseconds(outside):
    name, first_mjd = outside.RECORDED["gbt"]
    rows = outside.read_clk(shared(f"data/clocks/{name}").read_text())
    assert steered_by_optimal(outside.recorded(rows, first_mjd, 500)).rms_ns <= 5
