from datetime import timedelta

import pytest
from hypothesis import given, settings, strategies as st
from pytest import approx

from gpssteer.steering.ledger import Ledger, Steer
from gpssteer.steering.limit import Usage, trimmed
from tests.support import limit as plain
from tests.support.api import DAY, START

LIMIT = 8.64
values = st.one_of(st.just(0.0), st.floats(-6, 6))
past_entries = st.lists(
    st.tuples(st.integers(-24, 0).map(lambda eighths: eighths / 8), values, values), max_size=6
)


def ledger_of(entries):
    ledger = Ledger()
    for days, step, drift in entries:
        ledger.record(START + timedelta(days), Steer(step, drift))
    return ledger


def worst_use(entries, step, drift):
    times = [sixteenths / 16 - nudge for sixteenths in range(17) for nudge in (0, 1e-7)]
    return max(plain.peak_with(entries, at, step, drift) for at in times if at >= 0)


@pytest.mark.slow
@settings(max_examples=120)
@given(past_entries, st.floats(-20, 20), st.floats(-20, 20))
def test_trimmed_advice_is_safe_whenever_it_is_entered_and_is_cut_no_more_than_needed(entries, step, drift):
    steer, limited = trimmed(Steer(step, drift), ledger_of(entries), LIMIT, START)
    kept = steer.frequency_step_ns_per_day, steer.drift_ns_per_day2
    assert kept[0] * step >= 0 and kept[1] * drift >= 0
    if any(kept):
        assert worst_use(entries, *kept) <= LIMIT + 1e-8
    if limited:
        assert worst_use(entries, kept[0] + step / 100, kept[1] + drift / 100) > LIMIT - 1e-5
    else:
        assert kept == approx((step, drift), abs=1e-6)


@given(past_entries)
def test_the_peak_use_is_that_of_a_plain_search(entries):
    peak = Usage(ledger_of(entries).entries).peak(START - 2 * DAY, START + 2 * DAY)
    assert peak == approx(plain.peak_use(entries, -2, 2), abs=1e-6)


@given(past_entries, st.integers(-40, 40))
def test_the_ledger_integrates_its_entries_in_whatever_order_they_came(entries, tenths):
    phase_ns, _ = ledger_of(entries).added(START + timedelta(tenths / 10))
    assert phase_ns == approx(plain.phase_ns(entries, tenths / 10), abs=1e-9)


def test_a_step_after_a_day_of_drift_has_only_what_the_drift_left():
    assert trimmed(Steer(8, 0), ledger_of([(-1, 0, 6)]), LIMIT, START) == (Steer(2.64, 0), True)


def test_whole_steps_or_whole_drifts_can_follow_each_other_daily():
    assert trimmed(Steer(-LIMIT, 0), ledger_of([(-1, LIMIT, 0)]), LIMIT, START) == (Steer(-LIMIT, 0), False)
    assert trimmed(Steer(0, -LIMIT), ledger_of([(-1, 0, LIMIT)]), LIMIT, START) == (Steer(0, -LIMIT), False)
