"""Tests of the conversions between UTC, GPS time, TAI and MJD."""

import math
from datetime import UTC, datetime

import pytest

from gpssteer.errors import InvalidInput
from gpssteer.timekeeping import gpstime
from gpssteer.timekeeping.conversion import convert
from gpssteer.timekeeping.instants import parse_utc
from gpssteer.timekeeping.leaps import Leap, LeapTable, packaged_table
from tests.support.receiver import labels_around

NOW = datetime(2026, 1, 1, tzinfo=UTC)
TABLE = LeapTable((*packaged_table().leaps[:28], Leap(datetime(2030, 7, 1, tzinfo=UTC), 36)), None)


@pytest.mark.parametrize(
    ("utc", "week", "second"),
    [
        ("1980-01-06T00:00:00Z", 0, 0),
        ("1999-08-21T23:59:47Z", 1024, 0),
        ("2019-04-06T23:59:41Z", 2047, 604_799),
        ("2019-04-06T23:59:42Z", 2048, 0),
        ("2021-10-24T00:00:00Z", 2181, 18),
        ("2024-06-01T23:59:50Z", 2317, 8),
        ("2016-12-31T23:59:60.250000Z", 1930, 17.25),
    ],
)
def test_known_instants_convert_both_ways(utc, week, second):
    instant = convert(TABLE, NOW, utc=utc)
    assert (instant.utc, instant.gps_week, instant.gps_second) == (utc, week, second)
    assert instant.gps_week_10bit == week % 1024
    assert convert(TABLE, NOW, gps_week=week, gps_second=second) == instant


@pytest.mark.parametrize(("utc", "n"), [("2015-06-30T23:59:60Z", 16), ("2016-12-31T23:59:60Z", 17)])
def test_gps_minus_utc_keeps_its_old_value_through_the_leap_second(utc, n):
    instant = convert(TABLE, NOW, utc=utc)
    assert (instant.gps_minus_utc_s, instant.tai_minus_utc_s, instant.in_leap_second) == (n, n + 19, True)


def test_every_scale_names_the_same_leap_second():
    instant = convert(TABLE, NOW, utc="2017-01-01T00:59:60+01:00")
    assert (instant.tai, instant.gps, instant.mjd) == ("2017-01-01T00:00:36", "2017-01-01T00:00:17", 57754)
    assert convert(TABLE, NOW, tai="2017-01-01T00:00:36") == instant
    assert convert(TABLE, NOW, gps="2017-01-01 00:00:17") == instant
    assert convert(TABLE, NOW, mjd=57754).gps == "2017-01-01T00:00:18"
    assert convert(TABLE, NOW).utc == "2026-01-01T00:00:00Z"


@pytest.mark.parametrize(("date", "n_before", "step"), [("2017-01-01", 17, 1), ("2030-07-01", 18, -1)])
def test_every_second_around_a_leap_has_one_label(date, n_before, step):
    for gps_s, label in labels_around(parse_utc(date), n_before, step, 60).items():
        week, second = divmod(gps_s, 604_800)
        instant = convert(TABLE, NOW, gps_week=week, gps_second=second)
        assert instant.utc == label
        assert convert(TABLE, NOW, utc=label) == instant
        moment = gpstime.week_second_to_utc(week, second, TABLE)
        assert moment == parse_utc(label.replace(":60", ":59"))
        if not instant.in_leap_second:
            assert gpstime.utc_to_week_second(moment, TABLE) == (week, second)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"utc": "2016-06-30T23:59:60Z"}, "no leap second at 2016-06-30T23:59:60Z"),
        ({"utc": "2016-12-31T23:59:60+01:00"}, "no leap second at 2016-12-31T22:59:60Z"),
        ({"utc": "2030-06-30T23:59:59Z"}, "does not exist"),
        ({"utc": "1979-12-31"}, "outside GPS time"),
        ({"tai": "1980-01-06T00:00:18"}, "outside GPS time"),
        ({"gps": "2017-01-01T00:00:00Z"}, "without one"),
        ({"utc": "2017-01-01", "mjd": 57754}, "give only one"),
        ({"gps_second": 5}, "needs its week"),
        ({"gps_week": -1}, "full one"),
        ({"gps_week": 10**30}, "full one"),
        ({"gps_week": 1, "gps_second": 604_800}, "under 604800"),
        ({"gps_week": 1, "gps_second": math.nan}, "under 604800"),
        ({"mjd": math.inf}, "outside GPS time"),
    ],
)
def test_a_time_that_is_not_one_is_refused(given, message):
    with pytest.raises(InvalidInput, match=message):
        convert(TABLE, NOW, **given)
