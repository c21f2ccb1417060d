"""The bulletin's arithmetic, against algebra."""

import math

import numpy as np
import pytest

from gpssteer.bulletin import figures
from gpssteer.bulletin.figures import OnAir, broadcast_errors
from gpssteer.steering.ledger import Ledger, Steer
from tests.support.api import DAY, HOUR, START


def day(number):
    return START + number * DAY


def saying(since, until, ns, ns_per_day=0):
    return OnAir(day(since), day(until), lambda at: ns + ns_per_day * (at - START) / DAY)


def errors(issued, carried, truth_ns_per_day=0):
    def truth(times):
        return np.array([truth_ns_per_day * (at - START) / DAY for at in times])

    overall, satellites = broadcast_errors(issued, carried, START, day(10), truth)
    return overall, {it.name: it for it in satellites}


def test_95_per_cent_is_of_sizes():
    found = figures.spread(-np.arange(1.0, 101), np.ones(100))
    assert (found.p95_ns, found.peak_ns, found.rms_ns) == (95, 100, pytest.approx(math.sqrt(101 * 201 / 6)))


def test_a_set_is_held_against_the_offset_of_each_instant():
    overall, _ = errors([saying(0, 10, 0, 5)], {}, truth_ns_per_day=2)
    assert (overall.peak_ns, overall.span_days) == pytest.approx((30, 10))
    assert overall.rms_ns == pytest.approx(30 / math.sqrt(3), rel=1e-3)


def test_a_wrong_set_between_two_samples_is_in_the_peak_and_weighs_its_time():
    spans = [saying(0, 3.01, 0), saying(3.01, 3.02, -13_700), saying(3.02, 10, 0)]
    overall, by_name = errors([saying(0, 10, 0)], {"G05": spans, "G07": [saying(0, 10, 0)]})
    assert (overall.peak_ns, overall.p95_ns, by_name["G07"].peak_ns) == (13_700, 0, 0)
    assert by_name["G05"].rms_ns == pytest.approx(13_700 * math.sqrt(0.01 / 10))
    assert overall.rms_ns == pytest.approx(13_700 * math.sqrt(0.01 / 20))


def test_each_instant_counts_once_however_many_satellites_are_known():
    carried = {"G01": [saying(2.1, 4.1, 10), saying(9, 10, 10)], "G02": [saying(3.1, 4.1, 20)], "G03": []}
    overall, by_name = errors([saying(1, 10, 1)], carried)
    assert overall.span_days == 9
    assert overall.rms_ns**2 == pytest.approx((6 * 1 + 2 * 100 + (100 + 400) / 2) / 9)
    assert {name: it.span_days for name, it in by_name.items()} == {"G01": 3, "G02": 1}


def test_steering_is_counted_inside_the_period_alone():
    ledger = Ledger()
    for at, steer in [
        (day(-0.5), Steer(1, 2)),
        (day(2), Steer(-3)),
        (day(2) + HOUR, Steer(-4)),
        (day(5), Steer(8)),
    ]:
        ledger.record(at, steer)
    used = figures.steering_used(ledger, START, day(5), 8.64)
    assert (used.entries, used.total_ns_per_day, used.net_ns_per_day, used.peak_use_ns_per_day) == (
        2,
        8,
        -6,
        7,
    )


@pytest.mark.parametrize(
    ("days", "staleness_days", "expected"),
    [
        ([0, 1, 2, 4, 5, 6], 5, [(2, 4)]),
        ([0, 5, 10, 15, 20, 21, 22, 23], 40, []),
        ([0, 5, 10, 20, 25], 40, [(10, 20)]),
        ([0, 0.1, 0.2, 1.2, 1.3], 5, []),
        ([0, 30], 5, [(0, 30)]),
    ],
    ids=["a missed day", "a change of cadence", "a missed result", "some hours", "stale"],
)
def test_outages(days, staleness_days, expected):
    found = figures.outages([day(it) for it in days], staleness_days)
    assert [(it.at, it.until) for it in found] == [(day(first), day(last)) for first, last in expected]
