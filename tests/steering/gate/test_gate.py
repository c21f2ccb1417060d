"""Wild reports, and real steps."""

from dataclasses import replace

import pytest
from pytest import approx

from gpssteer.simulation.plants import with_rate_jump
from gpssteer.steering.gate.tracker import Tracker
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import DAY
from tests.support.steering import START, daily, samples, tracked


def quarantined(verdicts):
    return [index for index, verdict in enumerate(verdicts) if verdict.estimate is None]


def steps(verdicts):
    return [index for index, verdict in enumerate(verdicts) if verdict.step]


@pytest.mark.parametrize("earlier", [1, 2, 5, 100])
@pytest.mark.parametrize("miss_ns", [13_700, -13_700])
@pytest.mark.parametrize("bare", [False, True])
def test_a_wild_report_is_quarantined_and_moves_nothing(earlier, miss_ns, bare):
    reports = [
        Report(it.report.epoch, it.report.a0_ns) if bare else it.report
        for it in samples("caesium", earlier + 4)
    ]
    wild = replace(reports[earlier], a0_ns=reports[earlier].a0_ns + miss_ns)
    tracker, verdicts = tracked([*reports[:earlier], wild, *reports[earlier + 1 :]])
    assert quarantined(verdicts) == [earlier]
    assert f"ns {'above' if miss_ns > 0 else 'below'} the prediction" in verdicts[earlier].note
    assert tracker.to_bytes() == tracked(reports[:earlier] + reports[earlier + 1 :])[0].to_bytes()


def test_a_wild_rate_does_not_cost_a_report_its_offset():
    tracker, verdicts = tracked([Report(START + day * DAY, 0, 900 if day == 9 else 0) for day in range(10)])
    assert (quarantined(verdicts), tracker.estimate.rate_ns_per_day) == ([], 0)
    assert verdicts[9].note.startswith("Its rate is 900.0 ns/day above")


def test_the_floor_lets_small_innovations_through_on_a_quiet_clock():
    for floor_ns, accepted in ((30, True), (10, False)):
        tracker = Tracker(6, floor_ns)
        verdicts = [tracker.add(report)[-1] for report in daily([0] * 200 + [25])]
        assert (verdicts[-1].estimate is not None) == accepted


def test_three_that_agree_are_a_step_of_phase_and_the_rate_is_kept():
    tracker, _ = tracked(daily([2.0 * day for day in range(50)]))
    first, second, third = daily([5100, 5102, 5104], first_day=50)
    assert quarantined(tracker.add(first) + tracker.add(second)) == [0, 1]
    assert not tracker.settled
    verdicts = tracker.add(third)
    assert [(it.epoch, it.step) for it in verdicts] == [
        (first.epoch, True),
        (second.epoch, False),
        (third.epoch, False),
    ]
    assert "stepped by +5,000.0 ns" in verdicts[0].note
    assert (verdicts[0].estimate.offset_ns, verdicts[0].estimate.rate_ns_per_day) == approx(
        (5100, 2), abs=0.01
    )
    assert tracker.settled


@pytest.mark.parametrize(("name", "jump"), [("composite", 80), ("composite", -5000), ("caesium", 400)])
def test_a_large_jump_of_rate_is_a_step(name, jump):
    clock = list(with_rate_jump(samples(name, 120), START + 100 * DAY, jump))
    tracker, verdicts = tracked([sample.report for sample in clock])
    assert (quarantined(verdicts), steps(verdicts)) == ([], [101])
    assert abs(tracker.estimate.offset_ns - clock[-1].truth_ns) < 3 * tracker.estimate.sigma_ns


def test_a_jump_of_rate_inside_the_gate_is_followed_within_days():
    clock = list(with_rate_jump(samples("composite", 107), START + 100 * DAY, 8))
    _, verdicts = tracked([sample.report for sample in clock])
    assert verdicts[105].estimate.predict(START + 106 * DAY).offset_ns == approx(clock[106].truth_ns, abs=4)


@pytest.mark.parametrize("wild", [[5000, -9000, 13_700], [5000, 5000, 0, 5000], [5000, 6000, 5000, 7000]])
def test_wild_reports_that_disagree_or_are_interrupted_stay_out(wild):
    tracker, verdicts = tracked(daily([0] * 30 + wild + [0]))
    assert quarantined(verdicts) == [30 + index for index, value in enumerate(wild) if value]
    assert tracker.estimate.offset_ns == 0


def test_a_spike_just_before_a_step_stays_out():
    _, verdicts = tracked(daily([0] * 30 + [-9000, 800, 800, 800]))
    assert (quarantined(verdicts), steps(verdicts)) == ([30], [31])


def test_a_wild_first_report_is_outvoted():
    tracker, verdicts = tracked(daily([1e6, 10, 12, 14]))
    assert (quarantined(verdicts), steps(verdicts)) == ([0], [])
    assert (tracker.estimate.offset_ns, tracker.estimate.rate_ns_per_day) == approx((14, 2), abs=0.2)


@pytest.mark.parametrize(("a0_ns", "a1", "step"), [(13_700, 0, True), (0, 900, True), (1, 0, False)])
def test_a_report_that_an_operator_vouches_for_is_accepted(a0_ns, a1, step):
    tracker, _ = tracked([Report(START + day * DAY, 0, 0) for day in range(30)])
    (verdict,) = tracker.add(Report(START + 30 * DAY, a0_ns, a1), vouched=True)
    assert verdict.step == step
    assert (verdict.estimate.offset_ns, verdict.estimate.rate_ns_per_day) == approx((a0_ns, a1), abs=1)


def test_a_copy_goes_its_own_way():
    tracker, _ = tracked(daily([0] * 5))
    before, twin = tracker.to_bytes(), tracker.copy()
    for report in daily([3, 9000], first_day=5):
        twin.add(report)
    assert tracker.to_bytes() == before
    with pytest.raises(ValueError):
        twin.to_bytes()
