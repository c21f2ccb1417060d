"""The smoother against a direct solution, and against the truth."""

import numpy as np
import pytest
from pytest import approx

from gpssteer.steering.estimator.bank import _measure
from gpssteer.steering.estimator.clock_model import flat_motion
from gpssteer.steering.estimator.smoother import LOOK_AHEAD_REPORTS, Smoother
from gpssteer.steering.thinning import peaks
from tests.support.steering import daily, rms, samples, smoother_of, tracked


@pytest.mark.parametrize("count", [1, 2, 3, 8, 21])
def test_it_equals_conditioning_on_all_reports_at_once(count):
    white, walk, reported, first_offset, first_rate = 4.0, 0.3, 2.0, 50.0, 9.0  # variances
    chance = np.random.default_rng(count)
    days = np.cumsum(np.r_[0, chance.uniform(0.1, 4, count - 1)])
    values = chance.normal(0, 5, count)
    state, rows = np.zeros((36, 1)), []
    state[[5, 11, 30, 31], 0] = first_offset, first_rate, white, walk
    for gap, value in zip(np.diff(days, prepend=0), values, strict=True):
        state[:30] = flat_motion(gap) @ state[:34]
        _measure(state[:30], 0, value, reported)
        rows.append(state[:, 0].copy())

    def covariance(these, those):
        early, late = np.minimum.outer(these, those), np.maximum.outer(these, those)
        return (
            first_offset
            + first_rate * early * late
            + white * early
            + walk * early**2 * (late / 2 - early / 6)
        )

    asked = np.r_[days, days + 0.07, days[-1] + 30]
    weights = np.linalg.solve(covariance(days, days) + reported * np.eye(count), covariance(days, asked))
    smoother = Smoother(days, np.array(rows))
    assert smoother.at(asked).offset_ns == approx(values @ weights, abs=1e-6)
    assert smoother.offsets_ns(asked) == approx(values @ weights, abs=1e-6)
    variances = np.diag(covariance(asked, asked) - covariance(asked, days) @ weights)
    assert smoother.at(asked).sigma_ns ** 2 == approx(variances, rel=1e-6)


@pytest.mark.parametrize(("name", "most_ns"), [("caesium", 7), ("composite", 0.42)])
def test_errors_are_small_and_sigmas_honest(name, most_ns):
    clock = samples(name, 2000)
    path = smoother_of(tracked([sample.report for sample in clock])[1]).at(np.arange(2000.0))
    errors = path.offset_ns - [sample.truth_ns for sample in clock]
    assert rms(errors) <= most_ns
    assert np.mean(np.abs(errors) <= 2 * path.sigma_ns) == approx(0.95, abs=0.025)


def test_sigmas_are_honest_inside_gaps():
    clock = samples("caesium", 6000)
    kept = [sample.report for day, sample in enumerate(clock) if day % 40 < 20]
    middles = np.arange(30, 5960, 40)
    path = smoother_of(tracked(kept)[1]).at(middles.astype(float))
    assert rms((path.offset_ns - [clock[day].truth_ns for day in middles]) / path.sigma_ns) == approx(
        1, abs=0.2
    )


def test_a_step_is_not_smeared_and_its_time_is_in_doubt():
    path = smoother_of(tracked(daily([0] * 30 + [1000] * 30))[1]).at(np.array([28, 29, 29.5, 30, 31]))
    assert path.offset_ns == approx([0, 0, 0, 1000, 1000], abs=0.01)
    assert path.sigma_ns[2] > 500
    assert path.sigma_ns[[0, 1, 3, 4]].max() < 5


def test_reports_past_the_look_ahead_do_not_matter():
    _, verdicts = tracked([sample.report for sample in samples("maser", 700)])
    whole, near = (
        smoother_of(it).at(np.array([200.0])) for it in (verdicts, verdicts[200 : 201 + LOOK_AHEAD_REPORTS])
    )
    assert abs(whole.offset_ns - near.offset_ns) < 0.05 * whole.sigma_ns


@pytest.mark.parametrize("most", [1, 2, 3, 4, 5, 50, 999, 1000])
def test_thinning_stays_within_its_count_and_keeps_the_largest(most):
    chance = np.random.default_rng(most)
    days, values = np.cumsum(chance.exponential(1, 1000) ** 3), chance.normal(size=1000)
    kept = peaks(days, values, most)
    assert len(kept) <= most
    assert list(kept) == sorted(set(kept))
    assert np.abs(values).argmax() in kept
    assert most < 4 or {0, 999, values.argmin(), values.argmax()} <= set(kept)
