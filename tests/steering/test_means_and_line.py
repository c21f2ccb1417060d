from datetime import timedelta

import numpy as np
import pytest
from pytest import approx

from gpssteer.steering.ledger import Ledger, Steer
from gpssteer.steering.means import mean_window, means_now
from gpssteer.steering.outlook import Outlook, best_line_for_a_day
from gpssteer.steering.reports import Report
from tests.support import limit as plain
from tests.support.api import DAY, START


def test_the_window_is_five_daily_reports_and_stops_at_a_step():
    newest_first = [Report(START - day * DAY, day) for day in range(9)]
    assert [it.a0_ns for it in mean_window(((it, False) for it in newest_first), 5)] == [4, 3, 2, 1, 0]
    assert [it.a0_ns for it in mean_window(((it, it.a0_ns == 2) for it in newest_first), 5)] == [2, 1, 0]


def test_means_of_offset_and_of_a1_are_carried_to_now():
    values = [(10, 1), (30, 5), (20, 0), (50, 2), (40, 2)]
    window = [Report(START + (day - 5) * DAY, *value) for day, value in enumerate(values)]
    # The means are 30 ns and 2 ns/day, three days ago.
    assert means_now(window, Ledger(), START, 0) == approx((36, 2))


def test_steering_inside_the_window_is_not_mistaken_for_the_clock():
    entries, ledger = [(-3, 2, -1), (-1.5, -4, 3)], Ledger()
    for days, step, drift in entries:
        ledger.record(START + timedelta(days), Steer(step, drift))
    window = [Report(START + day * DAY, 100 + 7 * day + plain.phase_ns(entries, day)) for day in range(-5, 0)]
    assert means_now(window, ledger, START, 0) == approx(
        (100 + plain.phase_ns(entries, 0), 7 + 2 - 1 - 4 + 3)
    )


@pytest.mark.parametrize("entered_days_ago", [0, 0.3, 0.9, 1.5])
def test_the_broadcast_line_is_the_least_squares_line(entered_days_ago):
    entries, ledger = [(-entered_days_ago, 1, -7)], Ledger()
    ledger.record(START - timedelta(entered_days_ago), Steer(1, -7))
    days = (np.arange(2000) + 0.5) / 2000
    path = [50 + 3 * day + 0.4 * day**2 / 2 + plain.phase_ns(entries, day) for day in days]
    phase, rate = ledger.added(START)
    line = best_line_for_a_day(Outlook(START, 50 + phase, 3 + rate, 0.4, 0, 0), ledger)
    assert line == approx(tuple(np.polyfit(days, path, 1)[::-1]), abs=1e-5)
