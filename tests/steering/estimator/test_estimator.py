"""The estimator against algebra, python-control and clocks whose truth is known."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from pytest import approx
from scipy.linalg import expm

from gpssteer.simulation.plants import MODELS
from gpssteer.steering.estimator.bank import _measure
from gpssteer.steering.estimator.clock_model import flat_motion, motion
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.gate.tracker import Tracker
from gpssteer.steering.reports import MAX_OFFSET_NS, MAX_RATE_NS_PER_DAY, MAX_SIGMA, Report
from gpssteer.timekeeping.instants import DAY
from tests.support.steering import (
    GATE,
    START,
    daily,
    rms,
    samples,
    smoother_of,
    steady_gain,
    told_predictions_ns,
    tracked,
)


@pytest.mark.parametrize("days", [0.01, 1, 7.5])
def test_the_motion_is_that_of_the_differential_equations(days):
    """By Van Loan's exponential, with the clock and its wander apart, and then added."""
    decay, stiffness = 1 / 4, (1 / 4) ** 2 + (2 * np.pi / 7) ** 2
    slopes = np.zeros((5, 5))
    slopes[0, 1] = slopes[1, 2] = slopes[3, 4] = 1
    slopes[4, 3:] = -stiffness, -2 * decay
    added = np.eye(5)
    added[0, 3] = added[1, 4] = 1
    (transition,), (noises,) = motion(np.array([days]))
    assert transition == approx(added @ expm(slopes * days) @ np.linalg.inv(added), abs=1e-12)
    for noise, state, density in zip(noises, (0, 1, 2, 4), (1, 1, 1, 4 * decay * stiffness), strict=True):
        driven = np.diag(density * (np.arange(5) == state))
        joint = expm(np.block([[-slopes, driven], [np.zeros((5, 5)), slopes.T]]) * days)
        assert noise == approx(added @ joint[5:, 5:].T @ joint[:5, 5:] @ added.T, rel=1e-9, abs=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize("model", [MODELS["caesium"], MODELS["composite"]])
def test_a_member_settles_on_the_kalman_gain_of_python_control(model):
    # Two filters side by side: at last one sees a unit innovation of a0, and the other one of a1.
    columns = np.zeros((34, 2))
    columns[30], columns[31] = model.white_fm_ns**2, model.random_walk_fm_ns_per_day**2
    for a0, a1 in [(0, 0)] * 300 + [np.eye(2)]:
        _measure(columns[:30], 0, a0, model.report_sigma_ns**2)
        _measure(columns[:30], 1, a1, model.report_sigma_ns_per_day**2)
        columns[:30] = flat_motion(1.0) @ columns
    assert columns[:2] == approx(steady_gain(model), rel=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["caesium", "composite"])
def test_the_bank_predicts_nearly_as_well_as_a_filter_that_is_told_the_noise(name):
    clock = samples(name, 1500)
    _, verdicts = tracked([sample.report for sample in clock])
    truth = np.array([sample.truth_ns for sample in clock[1:]])
    predicted = [verdict.estimate.predict(verdict.epoch + DAY) for verdict in verdicts[:-1]]
    ours, sigmas = [it.offset_ns for it in predicted] - truth, [it.sigma_ns for it in predicted]
    told = told_predictions_ns(MODELS[name], clock, 1)[:-1] - truth
    assert rms(ours[100:]) <= 1.03 * rms(told[100:])
    assert np.mean(np.abs(ours) <= 2 * np.array(sigmas)) == approx(0.95, abs=0.025)


@pytest.mark.parametrize("name", ["caesium", "composite"])
def test_it_learns_the_noise_of_bare_offsets_at_uneven_epochs(name):
    chance = np.random.default_rng(1)
    clock = [sample for sample in samples(name, 2500) if chance.random() < 0.5]
    _, verdicts = tracked([Report(sample.report.epoch, sample.report.a0_ns) for sample in clock])
    predictions = [
        it.estimate.predict(then.report.epoch) for it, then in zip(verdicts, clock[1:], strict=False)
    ]
    scaled = [
        (it.offset_ns - then.truth_ns) / it.sigma_ns for it, then in zip(predictions, clock[1:], strict=True)
    ]
    assert rms(scaled[50:]) == approx(1, abs=0.15)


def test_it_finds_a_drift_where_there_is_one_and_only_there():
    drifts = {
        drift: tracked([it.report for it in samples(replace(MODELS["maser"], drift_ns_per_day2=drift), 400)])[
            0
        ]
        for drift in (0, 0.1)
    }
    assert drifts[0.1].estimate.drift_ns_per_day2 == approx(0.1, abs=0.015)
    assert drifts[0].estimate.drift_ns_per_day2 == approx(0, abs=0.003)


def test_it_follows_a_clock_that_becomes_a_hundred_times_quieter():
    noise = np.random.default_rng(1).normal(size=600) * np.repeat([10, 0.1], 300)
    tracker, verdicts = tracked(daily(np.cumsum(noise)))
    assert verdicts[299].estimate.predict(START + 300 * DAY).sigma_ns == approx(10, rel=0.3)
    assert tracker.estimate.predict(START + 600 * DAY).sigma_ns < 0.5


def test_a_report_counts_for_less_the_larger_its_sigma():
    pulls = []
    for sigma_ns in (1, 100):
        tracker, _ = tracked([*daily([0] * 3), Report(START + 3 * DAY, 20, sigma_ns=sigma_ns)])
        pulls.append(tracker.estimate.offset_ns)
    assert pulls[0] > 15 > 2 > pulls[1] > 0


def test_one_report_gives_its_own_values():
    estimate = tracked([Report(START, 123.456, -7.89, 2, 3)])[0].estimate
    assert (estimate.offset_ns, estimate.rate_ns_per_day, estimate.drift_ns_per_day2) == (123.456, -7.89, 0)
    assert (estimate.sigma_ns, estimate.sigma_ns_per_day) == approx((2, 3))
    assert estimate.predict(START + 2 * DAY).offset_ns == approx(123.456 - 2 * 7.89)
    assert estimate.predict(START - 2 * DAY).offset_ns == approx(123.456 + 2 * 7.89)
    assert estimate.predict(START - 2 * DAY).sigma_ns > 6


def test_identical_values_give_that_value_and_some_doubt():
    estimate = tracked(daily([42.0] * 400))[0].estimate
    assert (estimate.offset_ns, estimate.rate_ns_per_day) == approx((42, 0), abs=1e-6)
    assert 0 < estimate.sigma_ns < 1 < estimate.predict(START + 765 * DAY).sigma_ns


def test_a_years_gap_has_an_honest_sigma_and_the_next_report_is_accepted():
    scaled = []
    for seed in range(60):
        clock = samples("caesium", 60 + 365, seed)
        tracker, _ = tracked([sample.report for sample in clock[:60]])
        predicted = tracker.estimate.predict(clock[-1].report.epoch)
        scaled.append((predicted.offset_ns - clock[-1].truth_ns) / predicted.sigma_ns)
        (verdict,) = tracker.add(clock[-1].report)
        assert verdict.estimate.offset_ns == approx(clock[-1].report.a0_ns, abs=2)
        assert 9.9 < verdict.estimate.sigma_ns < 20  # the report's own, or more if reports seem noisier
    assert 0.5 < rms(scaled) < 1.3


def test_storing_changes_nothing_to_the_last_bit():
    reports = [sample.report for sample in samples("caesium", 80)]
    steady, restarted = Tracker(*GATE), Tracker(*GATE)
    for report in reports:
        restarted = Tracker.from_bytes(restarted.to_bytes(), *GATE)
        (verdict,) = steady.add(report)
        assert restarted.add(report) == [verdict]
        stored = Estimate.from_bytes(report.epoch, verdict.estimate.to_bytes())
        assert stored.predict(report.epoch + DAY) == verdict.estimate.predict(report.epoch + DAY)
    assert restarted.to_bytes() == steady.to_bytes()


def within(bound):
    return st.floats(-bound, bound) | st.floats(-50, 50)


SIGMA = st.none() | st.floats(0, MAX_SIGMA) | st.sampled_from([1e-300, 1.0])
GAP = st.sampled_from([timedelta(microseconds=1), timedelta(milliseconds=1), DAY, 30 * 365 * DAY])
ROW = st.tuples(
    GAP, within(MAX_OFFSET_NS), st.none() | within(MAX_RATE_NS_PER_DAY), SIGMA, SIGMA, st.booleans()
)


@settings(max_examples=150)
@given(st.lists(ROW, min_size=1, max_size=20))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_reports_give_finite_answers(rows):
    tracker, epoch, verdicts = Tracker(*GATE), START, {}
    for gap, *values, vouched in rows:
        epoch += gap
        verdicts |= {it.epoch: it for it in tracker.add(Report(epoch, *values), vouched=vouched)}
    days = np.array([(it.epoch - START) / DAY for it in verdicts.values() if it.estimate])
    path = smoother_of(verdicts.values()).at(np.r_[days, days + 0.4])
    assert np.isfinite([path.offset_ns, path.rate_ns_per_day, path.sigma_ns, path.sigma_ns_per_day]).all()
    assert np.isfinite(tracker.estimate.predict(epoch + 365 * DAY).numbers).all()
