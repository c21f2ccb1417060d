"""Tests of the parameter set that is made from a predicted line, and of the release guard."""

import math
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given, strategies as st

from gpssteer.navmsg import release as releasing
from gpssteer.navmsg.release import ReleaseRefused, release, release_cnav
from gpssteer.navmsg.rinex import header_lines
from gpssteer.navmsg.utc import Line, quantised
from gpssteer.timekeeping.instants import DAY, GPS_EPOCH, parse_utc
from gpssteer.timekeeping.leaps import Leap, LeapTable, packaged_table
from tests.support import receiver

REAL = LeapTable(packaged_table().leaps[:28], datetime(2027, 6, 28, tzinfo=UTC))
NEGATIVE = LeapTable((*REAL.leaps, Leap(datetime(2027, 7, 1, tzinfo=UTC), 36)), None)
SECOND = timedelta(seconds=1)


def line_at(text, offset_ns=300, rate_ns_per_day=-20, sigma_ns=10):
    return Line(parse_utc(text), offset_ns, rate_ns_per_day, sigma_ns)


def leap_of(parameters):
    return tuple(parameters.raw[name] for name in ("dtLS", "WNLSF", "DN", "dtLSF"))


@pytest.mark.parametrize(
    ("date", "broadcast"),
    [
        ("2006-07-06", (14, 75, 7, 14)),
        ("2012-11-10", (16, 158, 7, 16)),
        ("2015-03-18", (16, 59, 3, 17)),
        ("2015-11-01", (17, 59, 3, 17)),
        ("2016-12-30", (17, 137, 7, 18)),
        ("2017-03-15", (18, 137, 7, 18)),
        ("2026-04-18", (18, 137, 7, 18)),
        # The start of the announcement, 183 days before a leap, and the instants either side of the leap.
        ("2016-07-01T23:59:59", (17, 59, 3, 17)),
        ("2016-07-02", (17, 137, 7, 18)),
        ("2016-12-31T23:59:59.999", (17, 137, 7, 18)),
        ("2017-01-01", (18, 137, 7, 18)),
        ("1980-01-06", (0, 0, 1, 0)),
    ],
)
def test_leap_fields_are_those_that_were_broadcast(date, broadcast):
    assert leap_of(release(line_at(date), REAL)) == broadcast


@pytest.mark.parametrize(("date", "n"), [("2003-11-27", 13), ("2021-11-27", 18)])
def test_no_leap_comes_round_again_after_256_weeks(date, n):
    raw = release(line_at(date), REAL).raw
    midnight = parse_utc(date) + DAY
    assert raw["WNLSF"] * 7 + raw["DN"] == (midnight - GPS_EPOCH).days % (256 * 7)
    for second in range(-30, 30):
        gps_s = int((midnight - GPS_EPOCH).total_seconds()) + second + n
        assert receiver.utc_label(raw, gps_s) == f"{midnight + second * SECOND:%Y-%m-%dT%H:%M:%SZ}"


@pytest.mark.parametrize(
    ("date", "table", "n_before", "step"),
    [("2015-07-01", REAL, 16, 1), ("2017-01-01", REAL, 17, 1), ("2027-07-01", NEGATIVE, 18, -1)],
)
def test_a_set_issued_before_a_leap_is_right_through_it(date, table, n_before, step):
    midnight = parse_utc(date)
    truth = receiver.labels_around(midnight, n_before, step, 60)
    for before in (3 * DAY, DAY + SECOND, DAY, 18 * SECOND, SECOND):
        line = Line(midnight - before, 300, -20, 10)
        parameters = release(line, table)
        for raw in (parameters.raw, release_cnav(line, parameters, table)):
            assert {gps_s: receiver.utc_label(raw, gps_s) for gps_s in truth} == truth
        assert header_lines(parameters, 2, midnight - 2 * SECOND).splitlines()[1][:6] == f"{n_before:6}"
        assert header_lines(parameters, 2, midnight).splitlines()[1][:6] == f"{n_before + step:6}"


def test_the_last_seconds_of_a_utc_saturday_are_in_the_next_gps_week():
    # 70 h later it is 23:59:50 UTC on Saturday 2024-06-01, which is week 2317, second 8.
    parameters = release(line_at("2024-05-30T01:59:50"), REAL)
    assert (parameters.wnt_full, parameters.wnt, parameters.tot_s) == (2317, 2317 - 9 * 256, 0)
    earlier = release(line_at("2024-05-30T01:59:41"), REAL)
    assert (earlier.wnt_full, earlier.raw["tot"]) == (2316, 147)


@given(
    st.integers(0, 200 * 365 * 86_400).map(lambda seconds: GPS_EPOCH + seconds * SECOND),
    st.floats(-500, 500),
    st.floats(-100, 100),
)
def test_a_receiver_gets_the_line_to_within_the_rounding(start, offset_ns, rate_ns_per_day):
    line = Line(start, offset_ns, rate_ns_per_day, 10)
    parameters = release(line, NEGATIVE)
    fine = release_cnav(line, parameters, NEGATIVE)
    for days in (0, 0.5, 1):
        moment = start + days * DAY
        gps_s = (moment - GPS_EPOCH).total_seconds() + NEGATIVE.gps_minus_utc_s(moment)
        meant_ns = offset_ns + rate_ns_per_day * days
        # Allow half a step of A0, and half a step of A1 over half a day.
        assert receiver.offset_ns(parameters.raw, gps_s) == pytest.approx(meant_ns, abs=0.466 + 0.021)
        assert receiver.offset_ns(fine, gps_s) == pytest.approx(meant_ns, abs=0.015 + 0.011)
        assert parameters.offset_ns(moment) == pytest.approx(
            receiver.offset_ns(parameters.raw, gps_s), abs=1e-6
        )


@pytest.mark.parametrize(
    "fault",
    [
        lambda p: replace(p, a0_s=-14706 * 2**-30, tot_s=0, wnt=0),  # as on 2016-01-26
        lambda p: replace(p, a0_s=-p.a0_s),
        lambda p: replace(p, a0_s=p.a0_s + 2 * 2**-30),
        lambda p: replace(p, a1_s_per_s=-p.a1_s_per_s),
        lambda p: replace(p, a0_s=300e-9, a1_s_per_s=0.0, wnt=p.wnt - 1),
        lambda p: replace(p, delta_t_ls=18),
        lambda p: replace(p, dn=6),
        lambda p: replace(p, wnlsf=p.wnlsf + 1),
    ],
)
def test_the_guard_refuses_a_faulty_set(monkeypatch, fault):
    monkeypatch.setattr(releasing, "quantised", lambda line, leaps: fault(quantised(line, leaps)))
    with pytest.raises(ReleaseRefused):
        release(line_at("2016-12-31T06:00"), REAL)


@pytest.mark.parametrize(
    "values",
    [(2.1e9, 0, 1), (0, 7e5, 1), (math.nan, 0, 1), (0, math.inf, 1), (1e300, 0, 1), (0, 0, math.nan)],
)
def test_a_line_that_lnav_cannot_carry_is_refused(values):
    with pytest.raises(ReleaseRefused):
        release(line_at("2020-01-01", *values), REAL)


@pytest.mark.parametrize(("offset_ns", "rate_ns_per_day", "field"), [(960, 0, "A0"), (-400, 160, "A1")])
def test_what_cnav_cannot_carry_still_goes_out_in_lnav(offset_ns, rate_ns_per_day, field):
    line = line_at("2020-01-01", offset_ns, rate_ns_per_day)
    parameters = release(line, REAL)
    assert parameters.offset_ns(line.start) == pytest.approx(offset_ns, abs=0.5)
    with pytest.raises(ReleaseRefused, match=f"{field} = .* does not fit CNAV"):
        release_cnav(line, parameters, REAL)


def test_100_ns_is_met_while_two_sigma_is_within_it():
    assert release(line_at("2020-01-01", sigma_ns=50), REAL).meets_100_ns
    assert not release(line_at("2020-01-01", sigma_ns=50.1), REAL).meets_100_ns


def test_leap_fields_are_unverified_once_a_table_that_is_not_final_expires():
    older = LeapTable(REAL.leaps, datetime(2026, 12, 28, tzinfo=UTC))
    assert release(line_at("2026-12-27T23:59:59"), older).leap_verified
    assert not release(line_at("2026-12-28"), older).leap_verified
    assert release(line_at("2027-06-28"), REAL).leap_verified
