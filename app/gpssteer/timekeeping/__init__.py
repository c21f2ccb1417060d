"""Conversions between UTC, GPS time, TAI and MJD, and the table of leap seconds that they need.

>>> from gpssteer.timekeeping import packaged_table, parse_utc, to_mjd, utc_to_week_second
>>> leaps, moment = packaged_table(), parse_utc("2017-01-01T00:00:00Z")
>>> leaps.gps_minus_utc_s(moment)
18
>>> utc_to_week_second(moment, leaps)
(1930, 18.0)
>>> to_mjd(moment)
57754.0
"""

from typing import TYPE_CHECKING

from gpssteer.exports import lazily

if TYPE_CHECKING:
    from gpssteer.timekeeping.conversion import Instant, convert
    from gpssteer.timekeeping.gpstime import gps_to_utc, utc_to_gps, utc_to_week_second, week_second_to_utc
    from gpssteer.timekeeping.instants import from_mjd, parse_utc, to_mjd
    from gpssteer.timekeeping.leaps import Leap, LeapTable, packaged_table
else:
    __getattr__ = lazily(__name__, "instants", "leaps", "gpstime", "conversion")

__all__ = [
    "Instant",
    "Leap",
    "LeapTable",
    "convert",
    "from_mjd",
    "gps_to_utc",
    "packaged_table",
    "parse_utc",
    "to_mjd",
    "utc_to_gps",
    "utc_to_week_second",
    "week_second_to_utc",
]
