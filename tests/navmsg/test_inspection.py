"""Tests of the warnings that the inspection of a frame gives."""

import pytest

from gpssteer.navmsg import cnav, lnav
from gpssteer.navmsg.inspection import inspect_cnav, inspect_lnav
from gpssteer.timekeeping.instants import parse_utc
from gpssteer.timekeeping.leaps import packaged_table

# JANUARY is valid on 2016-01-26, in week 1881. DECEMBER is valid on 2016-12-31, in week 1929.
JANUARY = {"A0": -1, "A1": 3, "tot": 78, "WNt": 89, "dtLS": 17, "WNLSF": 59, "DN": 3, "dtLSF": 17}
DECEMBER = {"A0": -1, "A1": 3, "tot": 15, "WNt": 138, "dtLS": 17, "WNLSF": 137, "DN": 7, "dtLSF": 18}


def warnings(fields, at):
    return inspect_lnav(lnav.encode(fields), parse_utc(at), packaged_table()).warnings


def test_the_frame_of_january_2016_warns_of_its_offset_and_its_age():
    assert warnings(JANUARY, "2016-01-26T12:00") == []
    offset, age = warnings(JANUARY | {"A0": -14706, "tot": 0, "WNt": 0}, "2016-01-26T12:00")
    assert "implausible offset: -13.7 µs" in offset
    assert "stale reference time: tot is 89 weeks old" in age


def test_a_sound_frame_read_long_after_is_only_stale():
    [warning] = warnings(JANUARY | {"A1": 100}, "2016-06-01")
    assert "17 weeks old" in warning


@pytest.mark.parametrize("at", ["2016-12-31T23:59:59", "2017-01-01T00:00:00", "2017-01-02"])
def test_an_announcement_may_outlast_its_leap(at):
    assert warnings(DECEMBER, at) == []


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"dtLS": 18}, "gives GPS − UTC = 18 s, and the table 17 s"),
        ({"DN": 6}, "from 17 to 18 s at the end of 2016-12-30"),
        ({"WNLSF": 124, "DN": 6}, "at the end of 2016-09-30"),
        ({"dtLSF": 16}, "from 17 to 16 s"),
        ({"WNLSF": 59, "DN": 3, "dtLSF": 17}, "does not announce the leap to 18 s"),
    ],
)
def test_leap_fields_are_checked_against_the_table(change, cause):
    [warning] = warnings(DECEMBER | change, "2016-12-31T12:00")
    assert "disagree with the leap table" in warning
    assert cause in warning


def test_the_last_leap_is_expected_while_none_is_pending():
    [warning] = warnings(JANUARY | {"DN": 2}, "2016-01-26T12:00")
    assert "59 and 3" in warning


def test_a_day_number_of_zero_is_shown_and_called_invalid():
    fields = {"A0": 0, "A1": 0, "tot": 20_000, "WNot": 1881, "dtLS": 17, "WNLSF": 1851, "DN": 3, "dtLSF": 17}
    bits = (cnav.encode(fields) >> 24) ^ 3 << 59
    found = inspect_cnav(
        cnav.to_hex(bits << 24 | cnav.crc24q(bits)), parse_utc("2016-01-26"), packaged_table()
    )
    assert found.fields["DN"] == 0
    assert "DN = 0 is not valid: it runs from 1 to 7" in found.warnings
