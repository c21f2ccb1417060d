"""Tests of the Allan, Hadamard and time deviations against allantools."""

import numpy as np
import pytest

from gpssteer.ensemble.stability import stability, time_stability

TAU0_S = 86_400.0


def wandering_ns(count):
    white, steps = np.random.default_rng(5).normal(size=(2, count))
    return white + np.cumsum(steps) + 0.05 * np.cumsum(np.cumsum(steps[::-1]))


def oracle(name, phase_ns, taus_s):
    import allantools

    _, values, _, terms = getattr(allantools, name)(phase_ns * 1e-9, rate=1 / TAU0_S, taus=np.array(taus_s))
    return values, terms


def close(values):
    return pytest.approx(values, rel=1e-8, abs=0)


def test_a_clocks_allan_and_hadamard_deviations():
    phase_ns = wandering_ns(400)
    points = stability(TAU0_S * np.arange(400), phase_ns, [])
    taus_s = [point.tau_s for point in points]
    assert taus_s == [TAU0_S * span for span in (1, 2, 4, 8, 16, 32, 64)]
    assert [point.allan_deviation for point in points] == close(oracle("oadev", phase_ns, taus_s)[0])
    assert [point.hadamard_deviation for point in points] == close(oracle("ohdev", phase_ns, taus_s)[0])


def test_allan_and_time_deviations_of_a_whole_series():
    phase_ns = wandering_ns(366)
    points = time_stability(phase_ns, TAU0_S)
    taus_s = [point.tau_s for point in points]
    assert taus_s == [TAU0_S * span for span in (1, 2, 4, 8, 16, 32, 64)]
    assert [point.allan_deviation for point in points] == close(oracle("oadev", phase_ns, taus_s)[0])
    assert [point.time_deviation_ns * 1e-9 for point in points] == close(oracle("tdev", phase_ns, taus_s)[0])


def test_a_gap_costs_only_the_terms_that_touch_it():
    phase_ns = wandering_ns(366)
    phase_ns[[40, 41, 42, 200]] = np.nan
    points = time_stability(phase_ns, TAU0_S)
    values, terms = oracle("gradev", phase_ns, [point.tau_s for point in points])
    assert [point.allan_deviation for point in points] == close(values)
    assert [point.terms for point in points] == list(terms)
    assert points[-1].time_deviation_ns is None  # no 192 days in a row


def test_the_stretches_either_side_of_a_jump_are_pooled():
    phase_ns = wandering_ns(300)
    phase_ns[120:] += 1e4
    point = time_stability(phase_ns, TAU0_S, [120])[2]
    for name, ours in (("oadev", point.allan_deviation), ("tdev", point.time_deviation_ns * 1e-9)):
        values, terms = np.hstack([oracle(name, part, [point.tau_s]) for part in np.split(phase_ns, [120])])
        assert ours == close(np.sqrt(np.average(values**2, weights=terms)))


@pytest.mark.parametrize("phase_ns", [[], [1.0], [1.0, 2.0, 4.0, 3.0, 1.0], [np.nan] * 50])
def test_too_few_phases_give_no_deviation(phase_ns):
    assert time_stability(np.array(phase_ns), TAU0_S) == []
