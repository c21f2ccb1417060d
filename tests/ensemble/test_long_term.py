"""Tests of drift anchors, long-term weights and probation. `composite_ns` is the composite's own error."""

import numpy as np
import pytest

from gpssteer.ensemble.status import name_anchor
from tests.support.clocks import as_readings, evenly, model_clocks, name, run, true_phases

MASER, CAESIUM = (0.3, 0, 0), (3, 0, 0)
QUIET_FOR_HOURS, STEADY_FOR_DAYS = (1, 3, 0), (4, 0.03, 0)


def drift(phases_ns, readings_a_day, days=20):
    span = days * readings_a_day
    return (phases_ns[-1] - 2 * phases_ns[-1 - span] + phases_ns[-1 - 2 * span]) / days**2


def noise(phases_ns, span):
    return np.sqrt(np.mean((phases_ns[2 * span :] - 2 * phases_ns[span:-span] + phases_ns[: -2 * span]) ** 2))


@pytest.mark.parametrize("seed", range(1, 7))
def test_many_drifting_rubidiums_do_not_outvote_masers(seed):
    drifts = (-1) ** seed * (2 + np.arange(8) / 4)
    kinds = [MASER] * 3 + [CAESIUM] * 2 + [(3, 0, it) for it in drifts]
    result = run(evenly(model_clocks(kinds, 60, 3, seed), 3))
    clocks = [result.standing(column) for column in range(13)]
    assert abs(drift(result.composite_ns, 3)) < 0.05
    assert [it.clock_minus_composite.drift_ns_per_day2 for it in clocks] == pytest.approx(
        [0] * 5 + [*drifts], abs=0.4
    )
    assert [it.anchoring for it in clocks] == [True] * 5 + [False] * 8


def test_forty_clocks_that_drift_alike_do_not_outvote_masers():
    kinds = [MASER] * 4 + [(3, 0, 2)] * 40
    assert abs(drift(run(evenly(model_clocks(kinds, 60, 3), 3)).composite_ns, 3)) < 0.05


def test_named_anchors_overrule_masers_that_age_alike():
    def operator(state, index):
        for column in (4, 5) if index == 1 else ():
            state = name_anchor(state, name(column), True)
        return state

    epochs = evenly(model_clocks([(0.3, 0, 1)] * 4 + [CAESIUM] * 2, 120, 2), 2)
    assert drift(run(epochs).composite_ns, 2) == pytest.approx(1, abs=0.05)
    result = run(epochs, between=operator)
    assert drift(result.composite_ns, 2) == pytest.approx(0, abs=0.1)
    assert [result.standing(column).anchoring for column in range(6)] == [False] * 4 + [True] * 2
    # From one reading to the next it is still a composite of masers: one caesium gives 3 ns.
    assert noise(result.composite_ns[-60:], 1) < 0.4


@pytest.mark.parametrize(
    "read", [lambda n: n % 4 == 0, lambda n: n % 120 < 60], ids=["daily", "in campaigns"]
)
def test_a_fountain_anchors_the_drift_though_it_is_not_always_read(read):
    phases = model_clocks([(0.3, 0, 1)] * 4 + [(0.3, 0, 0)], 90, 4)
    phases[~read(np.arange(360)), 4] = np.nan
    result = run(
        evenly(phases, 4), between=lambda state, n: name_anchor(state, "C04", True) if n == 1 else state
    )
    assert drift(result.composite_ns, 4) == pytest.approx(0, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 7))
def test_the_composite_is_near_the_best_fixed_weights_over_hours_and_over_days(seed):
    kinds = [QUIET_FOR_HOURS] * 4 + [STEADY_FOR_DAYS] * 4
    phases = model_clocks(kinds, 200, 6, seed)
    result, (white, walk, _) = run(evenly(phases, 6)), np.transpose(kinds)
    for span, most in ((1, 1.3), (48, 2.0)):
        merit = 1 / (3 * white**2 + (walk * span / 6) ** 2)
        ideal_ns = phases @ merit / merit.sum()
        assert noise(result.composite_ns[360:], span) / noise(ideal_ns[360:], span) < most
    wanderers = [result.standing(column) for column in range(4)]
    assert sum(it.weight for it in wanderers) > 0.85
    assert sum(it.long_term_weight for it in wanderers) < 0.3


@pytest.mark.parametrize("readings_a_day", [24, 4])
def test_a_clock_that_misses_a_reading_each_day_serves_its_probation_once(readings_a_day):
    phases = true_phases([1] * 5, 100)
    phases[:10, 0] = phases[3::readings_a_day, 0] = np.nan
    result = run(evenly(phases, readings_a_day))
    assert [clock for _, clock, _ in result.kinds("admitted")].count("C00") == 1
    # It has no weight when it is not read, nor at the next reading, which spans two intervals.
    assert np.mean(result.weight(0)[52:] > 0) == pytest.approx(1 - 2 / readings_a_day, abs=0.02)


def test_a_clock_that_jumps_in_a_brief_absence_is_caught():
    phases = true_phases([1] * 5, 60)
    phases[40:43, 0] = np.nan
    phases[43:, 0] += 100
    assert run(phases).jumps() == [(43, "C00", "phase_jump")]


def test_a_clock_that_is_read_late_each_day_costs_no_clock_its_status():
    rows, hours = [], []
    for hour, row in enumerate(model_clocks([CAESIUM] * 5, 5, 24 * 12).reshape(-1, 12, 5)):
        late = (np.arange(5) == 0) & (hour % 24 == 5)
        rows += [np.where(late, np.nan, row[0])] + [np.where(late, row[1], np.nan)] * int(late.any())
        hours += [hour] + [hour + 1 / 12] * int(late.any())
    result = run(as_readings(np.array(rows), hours))
    assert {clock for _, clock, _ in result.kinds("dropout")} == {"C00"}
    assert [result.standing(column).status for column in range(5)] == ["active"] * 5
    assert result.jumps() == []
    assert all(min(weights.values()) > 0.05 for weights in result.weights[40:] if len(weights) == 5)
