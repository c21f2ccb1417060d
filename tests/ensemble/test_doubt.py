"""Tests of the decision whether a clock with a large prediction error was misread or has jumped."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gpssteer.ensemble.status import trusted_sigmas
from tests.support.clocks import evenly, model_clocks, run

READ = np.arange(1, 31)  # the readings after the first two days, 15 minutes apart


@cache
def two_days(seed, count):
    phases = model_clocks([(8.64, 0, 0)] * count, 2.5, 96, seed)
    return phases, run(evenly(phases[:192], 96)).state


def disturbed(added_ns, seed=1, count=4, stepped=frozenset()):
    """Run on from two quiet days, adding one value of `added_ns` to each further reading of C00."""
    phases, state = two_days(seed, count)
    phases = phases[: 192 + len(added_ns)].copy()
    phases[192:, 0] += added_ns
    first, *rest = evenly(phases, 96)[192:]
    return run([replace(first, stepped=stepped), *rest], state=state)


def trusted_difference(result):
    now_s = result.state.gps_s
    return result.standing(0).trusted_minus_composite_at(now_s) - result.standing(1).minus_composite_at(now_s)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 7))
@pytest.mark.parametrize("misread_ns", [[500], [20, 40], [500, 500], [20, 40, 0], [20, 40] + [0] * 28])
def test_misreadings_do_not_move_what_is_trusted_of_a_clock(misread_ns, seed):
    result = disturbed((-1) ** seed * np.array(misread_ns), seed)
    error = trusted_difference(result) - trusted_difference(disturbed([0] * len(misread_ns), seed))
    assert abs(error.phase_ns) < 5
    assert abs(error.rate_ns_per_day) < 35
    assert result.lasting == []
    assert result.standing(0).in_doubt == (len(misread_ns) < 30)


def test_the_rates_sigma_is_near_what_two_days_can_tell():
    state = disturbed([500]).state
    assert 1 < trusted_sigmas(state, 0, state.gps_s)[1] / (8.64 / np.sqrt(2)) < 2.5


@pytest.mark.parametrize(("phase_ns", "rate_ns_per_day"), [(500, 0), (-15, 0), (0, 2000), (-500, 1000)])
def test_a_jump_that_lasts_an_hour_is_measured_once(phase_ns, rate_ns_per_day):
    result = disturbed(phase_ns + rate_ns_per_day * READ / 96)
    ((at, jump),) = result.lasting
    assert (at, jump.clock, jump.witnessed, jump.gps_s - jump.last_good_gps_s) == (4, "C00", True, 900)
    assert jump.phase_ns == pytest.approx(phase_ns + rate_ns_per_day / 96, abs=3)
    assert jump.rate_ns_per_day == pytest.approx(rate_ns_per_day, abs=3 * jump.sigma_ns_per_day)
    # An hour tells a caesium's rate to 8.64·√24 = 42 ns/day.
    assert jump.sigma_ns_per_day == pytest.approx(42 if rate_ns_per_day else 0, rel=0.3)
    assert result.standing(0).ready


def test_two_jumps_in_quick_succession_are_one():
    ((_, jump),) = disturbed(500 + 500 * (READ > 2)).lasting
    assert (jump.phase_ns, jump.rate_ns_per_day) == (pytest.approx(1000, abs=6), 0)


def test_a_jump_that_is_later_undone_is_two():
    assert [it.phase_ns for _, it in disturbed(500 * (READ < 12)).lasting] == pytest.approx(
        [500, -500], abs=3
    )


def test_one_other_clock_cannot_confirm_a_jump():
    assert [jump.witnessed for _, jump in disturbed(500 + 0 * READ, count=2).lasting] == [False]


def test_a_clock_that_turns_noisy_does_not_stay_in_doubt():
    result = disturbed(np.random.default_rng(1).normal(0, 100, 48).cumsum())
    assert not result.standing(0).in_doubt


def test_a_declared_step_is_a_jump_however_small():
    result = disturbed(2 + 0 * READ, stepped=frozenset({"C00"}))
    assert result.kinds("phase_jump", "outlier", "rate_jump") == [(0, "C00", "phase_jump")]
    assert result.weight(0)[0] == 0
    assert result.composite_ns[0] == pytest.approx(disturbed([1e6]).composite_ns[0], abs=1e-6)


def test_a_step_declared_of_every_clock_is_a_step_of_their_reference():
    assert disturbed([0], stepped=frozenset({"C00", "C01", "C02", "C03"})).events == []
