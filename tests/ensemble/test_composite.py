"""Tests of the composite. The readings are against true time, so `composite_ns` is its own error."""

from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from gpssteer.ensemble.composite import step
from gpssteer.ensemble.readings import MAX_CLOCKS, MAX_READING_NS, Readings
from gpssteer.ensemble.stability import stability
from gpssteer.ensemble.state import State
from gpssteer.ensemble.status import exclude, restore
from gpssteer.ensemble.vote import capped_weights
from gpssteer.errors import Conflict, TooLarge
from tests.support.clocks import POLICY, START, as_readings, name, run, true_phases
from tests.support.needs import shared

NOISES = np.array([0.4, 0.4, 0.5, 0.6, 1.0, 2.0])
# This is six sigmas of a second difference, with ideal weights and the two best clocks absent.
MAX_SECOND_DIFFERENCE_NS = 6 * np.sqrt(2 / (NOISES[2:] ** -2).sum())
PROBATION = POLICY.clock_probation_readings


def mean_rate(phase_ns):
    return (phase_ns[-1] - phase_ns[0]) / (len(phase_ns) - 1)


def assert_undisturbed(result, at):
    assert result.jolts_ns()[30:].max() < MAX_SECOND_DIFFERENCE_NS
    before, after = result.composite_ns[at - 50 : at], result.composite_ns[at - 1 : at + 50]
    assert mean_rate(after) == pytest.approx(mean_rate(before), abs=0.25)


def test_weights_come_out_in_inverse_proportion_to_variance():
    result = run(true_phases(NOISES, 600))
    ideal = NOISES**-2 / (NOISES**-2).sum()
    assert [result.weight(clock)[200:].mean() for clock in range(6)] == pytest.approx(ideal, rel=0.2)
    assert result.standing(5).noise_ns_per_sqrt_day == pytest.approx(2 * np.sqrt(24), rel=0.2)
    assert result.jumps() == []


def test_the_weight_of_a_far_better_clock_is_capped():
    result = run(true_phases([0.001, 1, 1, 1, 1, 1], 200))
    assert result.weight(0).max() == pytest.approx(POLICY.clock_max_weight)


def test_the_cap_forces_no_weight_on_one_bad_clock_among_three():
    assert run(true_phases([0.01, 0.01, 100], 100)).weight(2)[10:].max() < 1e-3


@given(st.lists(st.floats(1e-6, 1e12), min_size=1, max_size=40), st.floats(0.01, 0.5))
def test_capped_weights_sum_to_one_and_keep_their_order(variances, cap):
    variances = np.sort(variances)
    weights = capped_weights(variances, np.ones(len(variances), bool), cap)
    assert weights.sum() == pytest.approx(1)
    assert (np.diff(weights) <= 1e-12).all()
    assert weights[0] <= {1: 1, 2: 0.5}.get(len(weights), max(cap, 1 / max(len(weights) - 1, 1)))


def test_a_clock_that_leaves_and_returns_is_on_probation_and_causes_no_step():
    phases = true_phases(NOISES, 300)
    phases[100:200, 0] = np.nan
    phases[200:, 0] += 5e4 + 300 * np.arange(100)  # it was repaired
    result = run(phases)
    assert [(at, event.kind) for at, event in result.events if event.clock == "C00"] == [
        (0, "joined"),
        (PROBATION, "admitted"),
        (100, "dropout"),
        (200, "returned"),
        (200 + PROBATION, "admitted"),
    ]
    assert not result.weight(0)[100 : 200 + PROBATION].any()
    assert result.weight(0)[200 + PROBATION] > 0.1
    for at in (100, 200, 200 + PROBATION):
        assert_undisturbed(result, at)


def test_a_jump_just_before_a_long_absence_is_not_held_against_the_clock_on_its_return():
    phases = true_phases(NOISES, 100)
    phases[50:, 0] += 100
    phases[51:90, 0] = np.nan
    phases[90:, 0] += 1e4
    assert run(phases).jumps() == [(50, "C00", "phase_jump")]


def test_a_new_clock_has_no_weight_even_while_the_first_clocks_are_on_probation():
    phases = true_phases(NOISES, 40)
    phases[:5, 0] = np.nan
    result = run(phases)
    assert np.flatnonzero(result.weight(0))[0] == 5 + PROBATION <= 5 + 30


@pytest.mark.parametrize("steps_ns", [[10], [-1e6], [100, 100], [100, -3000, 1e6]])
def test_clocks_whose_phase_jumps_are_out_at_once(steps_ns):
    phases = true_phases(NOISES, 200)
    phases[100:, : len(steps_ns)] += steps_ns
    result = run(phases)
    assert result.jumps() == [(100, name(clock), "phase_jump") for clock in range(len(steps_ns))]
    assert [it.phase_step_ns for _, it in result.events if it.kind == "phase_jump"] == pytest.approx(
        steps_ns, abs=2
    )
    assert np.flatnonzero(result.weight(0) == 0).tolist() == [
        *range(100, 100 + POLICY.clock_recovery_readings)
    ]
    assert result.weight(0)[-1] > 0.2
    assert_undisturbed(result, 100)


@pytest.mark.parametrize("step_ns_per_hour", [1.5, 2.2, -10, 1e4])
def test_a_clock_whose_rate_jumps_is_out_until_its_new_rate_is_learnt(step_ns_per_hour):
    phases = true_phases(NOISES, 200)
    phases[100:, 0] += step_ns_per_hour * np.arange(1, 101)
    result = run(phases)
    ((at, event),) = [(at, event) for at, event in result.events if event.kind == "rate_jump"]
    assert (event.clock, at < 110) == ("C00", True)
    assert event.rate_step_ns_per_day == pytest.approx(24 * step_ns_per_hour, abs=40)
    assert not result.weight(0)[at : at + PROBATION].any()
    assert result.weight(0)[-1] > 0.2
    assert_undisturbed(result, 100)


def test_one_bad_reading_is_not_taken_for_a_change_of_rate():
    phases = true_phases(NOISES, 200)
    phases[100, 0] += 100
    result = run(phases)
    assert result.kinds("phase_jump", "outlier", "rate_jump") == [
        (100, "C00", "phase_jump"),
        (101, "C00", "outlier"),
    ]
    assert result.weight(0)[110] > 0.15


def test_a_clock_that_turns_noisy_loses_its_weight_and_stops_raising_events():
    phases = true_phases(NOISES, 250)
    phases[100:, 0] += np.random.default_rng(2).normal(0, 20, 150).cumsum()
    result = run(phases)
    assert result.weight(0)[-1] < 0.002
    assert 0 < len(result.jumps()) < 8
    assert_undisturbed(result, 100)


@pytest.mark.parametrize("at", [1, 2, 3, 6])
def test_a_jump_among_the_first_readings_spoils_neither_the_composite_nor_the_clock(at):
    phases = true_phases(NOISES, 60)
    phases[at:, 0] += 1e6
    result = run(phases)
    assert result.jolts_ns()[2:].max() < 5
    assert result.weight(0)[-1] > 0.15


def test_one_clock_is_the_composite():
    result = run(true_phases([1], 40))
    assert result.phases_ns == [{"C00": 0}] * 40
    assert (result.standing(0).status, result.standing(0).weight) == ("active", 1)


def test_two_clocks_share_the_weight_and_a_jump_between_them_is_ambiguous():
    phases = true_phases([1, 1], 100)
    phases[60:, 1] += 1000
    result = run(phases)
    assert result.weights[59] == {"C00": 0.5, "C01": 0.5}
    assert [(at, it.ambiguous) for at, it in result.events if it.kind == "phase_jump"] == [(60, True)]


@pytest.mark.parametrize("culprit", range(3))
def test_three_clocks_tell_which_one_jumped(culprit):
    phases = true_phases([0.3, 0.5, 1], 100)
    phases[60:, culprit] += 1000
    result = run(phases)
    assert result.jumps() == [(60, name(culprit), "phase_jump")]
    assert result.jolts_ns()[2:].max() < 5


def test_clocks_on_probation_detect_a_jump_of_the_only_member_and_take_over():
    phases = true_phases(NOISES, 100)
    phases[:50, 1:] = np.nan
    phases[60:, 0] += 500
    result = run(phases)
    assert result.jumps() == [(60, "C00", "phase_jump")]
    assert result.jolts_ns()[2:].max() < 5


def test_ageing_clocks_give_the_composite_no_drift():
    hours = np.arange(600)
    phases = true_phases(NOISES, 600)
    phases[:, :2] += np.outer(hours**2 / 2, [0.01, 0.02])  # their weighted mean drifts by 5 ns/day²
    result = run(phases)
    assert abs(2 * np.polyfit(hours[200:] / 24, result.composite_ns[200:], 2)[0]) < 1.5
    assert result.standing(1).clock_minus_composite.drift_ns_per_day2 == pytest.approx(0.02 * 24**2, rel=0.1)


def test_noiseless_clocks_are_modelled_exactly():
    days = np.arange(40)[:, None] / 24
    rates, drifts = np.array([3, -40, 12, 100]), np.array([0, 0, 3, -1])
    result = run(np.array([5, 100, -300, 1e4]) + rates * days + drifts * days**2 / 2)
    found = [
        result.standing(i).clock_minus_composite - result.standing(0).clock_minus_composite for i in range(4)
    ]
    assert [it.rate_ns_per_day for it in found] == pytest.approx(rates + drifts * days[-1] - 3, abs=0.005)
    assert [it.drift_ns_per_day2 for it in found] == pytest.approx(drifts, abs=0.1)
    assert result.jumps() == []


@pytest.mark.parametrize("gap", [10, 1000, 30_000])
def test_the_composite_keeps_its_rate_over_a_gap_in_all_readings(gap):
    hours = np.r_[0:150, 150 + gap : 250 + gap]
    result = run(as_readings(true_phases(NOISES, 250 + gap)[hours], hours))
    assert result.jumps() == []
    assert mean_rate(result.composite_ns[150:]) == pytest.approx(
        mean_rate(result.composite_ns[50:150]), abs=0.4
    )


@pytest.mark.parametrize(
    "hours",
    [
        np.r_[0:100, 100:2500:24],
        np.r_[0:2400:24, 2400:2500],
        np.random.default_rng(0).permutation(2500)[:200],
    ],
    ids=["slower", "faster", "uneven"],
)
def test_a_change_of_reading_interval_is_no_fault(hours):
    hours = np.sort(hours)
    assert (
        run(as_readings(true_phases(NOISES, 2500)[hours], hours)).kinds("phase_jump", "rate_jump", "dropout")
        == []
    )


def test_a_clock_that_is_read_less_often_is_monitored_and_drops_out_only_when_it_is_overdue():
    phases = true_phases(NOISES, 200)
    phases[np.arange(200) % 5 > 0, 0] = np.nan
    assert run(phases).standing(0).status == "monitored"
    phases[151:, 0] = np.nan
    result = run(phases)
    assert result.kinds("dropout") == [(1, "C00", "dropout"), (158, "C00", "dropout")]
    assert not result.weight(0)[1:].any()


def test_an_excluded_clock_has_no_pull_and_comes_back_on_probation():
    def operator(state, index):
        return {100: exclude, 150: restore}[index](state, "C00", POLICY) if index in (100, 150) else state

    phases = true_phases(NOISES, 230)
    result = run(phases, between=operator)
    assert np.flatnonzero(result.weight(0) == 0).tolist() == [*range(100, 150 + PROBATION)]
    assert_undisturbed(result, 100)
    phases[100:, 0] += np.random.default_rng(3).normal(0, 0.5, 130)
    assert run(phases, between=operator).composite_ns[:170] == pytest.approx(
        result.composite_ns[:170], abs=1e-6
    )


def test_the_last_clock_cannot_be_excluded():
    with pytest.raises(Conflict, match="last clock"):
        exclude(exclude(run(true_phases([1, 1], 5)).state, "C00", POLICY), "C01", POLICY)


def eventful_phases():
    phases = true_phases(NOISES, 120)
    phases[40:, 1] += 1e6
    phases[60:, 2] += 50 * np.arange(60)
    phases[70:80, 0] = np.nan
    return phases


def test_adding_a_constant_to_an_epoch_changes_nothing():
    phases = eventful_phases()
    plain, shifted = run(phases), run(phases + np.random.default_rng(4).normal(0, 1e7, (120, 1)))
    assert plain.jumps() == shifted.jumps()
    for ours, theirs in zip(
        plain.phases_ns + plain.weights, shifted.phases_ns + shifted.weights, strict=True
    ):
        assert ours == pytest.approx(theirs, abs=1e-5)


def test_a_restart_or_the_order_of_an_epochs_readings_changes_not_one_bit():
    epochs = as_readings(eventful_phases())
    turned = [
        replace(it, clock_minus_reference_ns=dict(reversed(it.clock_minus_reference_ns.items())))
        for it in epochs
    ]
    plain, restarted = run(epochs), run(turned, between=lambda state, _: State.from_bytes(state.to_bytes()))
    assert (plain.phases_ns, plain.weights, plain.events) == (
        restarted.phases_ns,
        restarted.weights,
        restarted.events,
    )
    assert plain.state.to_bytes() == restarted.state.to_bytes()


def test_a_step_leaves_the_old_state_alone_and_the_state_does_not_grow():
    epochs = as_readings(eventful_phases())
    state = run(epochs[:30]).state
    before = state.to_bytes()
    step(state, epochs[30], POLICY)
    assert state.to_bytes() == before
    assert len(run(epochs).state.to_bytes()) == len(before)


def test_there_is_a_limit_to_the_names():
    with pytest.raises(TooLarge, match=f"up to {MAX_CLOCKS:,} distinct clocks"):
        State().with_names(map(str, range(MAX_CLOCKS + 1)))


VALUES = st.floats(-MAX_READING_NS, MAX_READING_NS) | st.sampled_from([0.0, 1.0])
EPOCHS = st.tuples(
    st.sampled_from([1e-6, 1, 3600, 3600, 1e8]),
    st.dictionaries(st.sampled_from("ABCDEF"), VALUES, min_size=1),
)


@settings(max_examples=40)
@given(st.lists(EPOCHS, min_size=1, max_size=12), st.integers(1, 4))
def test_any_readings_give_finite_phases_and_weights_that_sum_to_one(epochs, repeats):
    intervals_s, values = zip(*epochs * repeats, strict=True)
    result = run([Readings(START, *it) for it in zip(1e9 + np.cumsum(intervals_s), values, strict=True)])
    assert np.isfinite(result.composite_ns).all()
    for weights in result.weights:
        assert min(weights.values()) >= 0
        assert sum(weights.values()) == pytest.approx(1)


def test_stability_of_white_frequency_noise_leaves_out_jumps_and_gaps():
    hours = np.r_[0:2000, 2100:4100]
    phases = true_phases([2], 4100)[hours, 0] + 1e6 * (hours >= 1000)
    points = stability(3600.0 * hours, phases, [3600.0 * 1000])
    for point, spans in zip(points[:4], [1, 2, 4, 8], strict=True):
        expected = 2e-9 / 3600 / np.sqrt(spans)
        assert point.tau_s == 3600 * spans
        assert [point.allan_deviation / expected, point.hadamard_deviation / expected] == pytest.approx(
            [1, 1], rel=0.1
        )


def test_a_drift_shows_in_the_allan_deviation_and_not_in_the_hadamard():
    seconds = 100.0 * np.arange(20)
    first = stability(seconds, 1e-4 * seconds**2 / 2, [])[0]
    assert first.allan_deviation / (1e-13 * 100 / np.sqrt(2)) == pytest.approx(1)
    assert first.hadamard_deviation < 1e-22
    assert stability(seconds[:3], seconds[:3], []) == []


@pytest.mark.slow
def test_the_composite_passes_the_acceptance_clients_score(monkeypatch):
    monkeypatch.syspath_prepend(shared("acceptance"))
    outside = import_module("ensemble")
    history = outside.true_phases(7)
    result = run(
        [Readings(START, 3600.0 * hour, outside.readings(it, hour)) for hour, it in enumerate(history)]
    )
    score = outside.score(history, [it[name(outside.WITNESS)] for it in result.phases_ns])
    assert score["noise_ratio"] <= 1.15
    assert score["largest_step"] <= 5
    assert score["rate_change"] <= 8
