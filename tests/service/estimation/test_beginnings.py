"""Faults that come before there is enough to check them against."""

import pytest

from tests.support.truth import Loop, clock, mirrored, moved


@pytest.mark.parametrize(("model", "a1"), [("composite", False), ("caesium", True), ("caesium", False)])
@pytest.mark.parametrize(("first_hour", "last_hour"), [(0, 1), (0, 2), (0, 7), (23, 26)])
def test_a_glitch_in_the_first_hours_is_not_learnt_as_the_links_wave(model, a1, first_hour, last_hour):
    loop = Loop(clock(model), 8, a1=a1)
    hours = range(4 * 24 + 13)
    loop.station.file([moved(loop.measure(it / 24), 500 * (first_hour <= it <= last_hour)) for it in hours])
    error_ns, promised = loop.broadcast(hours[-1] / 24)
    assert error_ns < 50
    assert promised


@pytest.mark.parametrize("model", ["composite", "caesium"])
def test_a_very_fast_clock_is_not_taken_for_a_run_of_glitches(model):
    loop = Loop(clock(model, rate_ns_per_day=3000), 8, a1=False)
    loop.station.file([loop.measure(hour / 24) for hour in range(4 * 24 + 1)])
    assert loop.broadcast(4)[0] < 50


def test_one_report_against_one_promises_nothing():
    loop = Loop(clock("caesium", offset_ns=600), 8)
    loop.station.file([mirrored(loop.measure(0)), loop.measure(1)])
    assert not loop.broadcast(1)[1]


def with_a_backup(overlap_days, backup_error_ns):
    """Let USNO fall silent. Return the loop, and the error on each later day that promised 100 ns."""
    loop, errors_ns = Loop(clock("composite"), 40, a1=False, backup_sources=("spare",)), []
    for day in range(27):
        if day < 20:
            loop.station.file([loop.measure(day)])
        if day >= 20 - overlap_days:
            loop.station.file([moved(loop.measure(day), 40 + backup_error_ns(day))], None, "spare")
        error_ns, promised = loop.broadcast(day)
        errors_ns += [error_ns] * (promised and day >= 20)
    return loop, errors_ns


@pytest.mark.parametrize(("overlap_days", "wild_day"), [(2, 18), (2, 19), (15, 19)])
def test_one_wild_comparison_does_not_spoil_the_backup_that_must_then_stand_in(overlap_days, wild_day):
    loop, errors_ns = with_a_backup(overlap_days, lambda day: 9000 * (day == wild_day))
    assert loop.findings(27).stand_in == "spare"
    assert len(errors_ns) == 7
    assert max(errors_ns) < 15


def test_a_backup_that_steps_on_the_last_day_of_overlap_does_not_stand_in():
    loop, errors_ns = with_a_backup(15, lambda day: 300 * (day >= 19))
    assert loop.findings(27).stand_in is None
    assert loop.findings(27).biases["spare"].disagrees
    assert max(errors_ns) < 50


def test_a_backup_is_not_blamed_for_a_step_of_the_clock_hours_after_an_hourly_source_fell_silent():
    loop = Loop(clock("composite"), 12, a1=False, backup_sources=("spare",))
    loop.jump(5.3, 400)
    for hour in range(7 * 24):
        if hour <= 5 * 24:
            loop.station.file([loop.measure(hour / 24)])
        loop.station.file([moved(loop.measure(hour / 24), 40)], None, "spare")
    assert not loop.findings(7).biases["spare"].disagrees
    assert loop.broadcast(7)[0] < 15
