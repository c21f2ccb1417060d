"""Convert an instant between UTC (including 23:59:60), GPS time, TAI and MJD."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from gpssteer.errors import InvalidInput
from gpssteer.timekeeping import gpstime
from gpssteer.timekeeping.instants import DAY, GPS_EPOCH, LATEST, from_mjd, parse_utc, stamp, to_mjd
from gpssteer.timekeeping.leaps import TAI_MINUS_GPS_S, LeapTable

_SIXTIETH_SECOND = re.compile(r"(?<=[Tt ]\d\d:\d\d:)60|(?<=[Tt]\d{4})60")
_LAST_WEEK = (LATEST - GPS_EPOCH).days // 7 - 1


@dataclass(frozen=True, slots=True)
class Instant:
    utc: str
    mjd: float
    gps: str
    gps_week: int
    gps_second: float
    gps_week_10bit: int
    tai: str
    gps_minus_utc_s: int
    tai_minus_utc_s: int
    in_leap_second: bool
    leap_verified: bool


def convert(
    leaps: LeapTable,
    now: datetime,
    *,
    utc: str | None = None,
    mjd: float | None = None,
    gps: str | None = None,
    gps_week: int | None = None,
    gps_second: float | None = None,
    tai: str | None = None,
) -> Instant:
    """Return an instant on every time scale. Give it on at most one scale; the default is `now`."""
    given = {"utc": utc, "mjd": mjd, "gps": gps, "gps_week": gps_week, "tai": tai}
    scales = [name for name, value in given.items() if value is not None]
    if len(scales) > 1:
        raise InvalidInput(f"{' and '.join(scales)} each name a time; give only one", field=scales[1])
    if gps_second is not None and gps_week is None:
        raise InvalidInput("a second of the week needs its week; give the GPS week too", field="gps_week")
    if utc is not None:
        gps_time = _from_utc_text(utc, leaps)
    elif mjd is not None:
        gps_time = _from_utc(from_mjd(mjd), leaps)
    elif gps is not None:
        gps_time = _parse_without_zone(gps, "gps")
    elif tai is not None:
        gps_time = _parse_without_zone(tai, "tai") - timedelta(seconds=TAI_MINUS_GPS_S)
    elif gps_week is not None:
        gps_time = _from_week(gps_week, gps_second or 0.0)
    else:
        gps_time = gpstime.utc_to_gps(now, leaps)
    return _instant(gps_time, leaps)


def _from_utc_text(text: str, leaps: LeapTable) -> datetime:
    second_before, sixtieth = _SIXTIETH_SECOND.subn("59", text, count=1)
    moment = parse_utc(second_before)
    if not sixtieth:
        return _from_utc(moment, leaps)
    if leaps.step_after_s(moment) != 1:
        cause = f"the leap table has no leap second at {moment:%Y-%m-%dT%H:%M}:60Z"
        raise InvalidInput(f"{cause}; check the date and the zone", field="utc")
    return gpstime.utc_to_gps(moment, leaps) + timedelta(seconds=1)


def _from_utc(moment: datetime, leaps: LeapTable) -> datetime:
    if leaps.step_after_s(moment) < 0:
        raise InvalidInput(
            f"{stamp(moment)} does not exist: a negative leap drops that second; give the one before or after"
        )
    return gpstime.utc_to_gps(moment, leaps)


def _parse_without_zone(text: str, scale: str) -> datetime:
    moment = parse_utc(text)
    if datetime.fromisoformat(text.strip().upper()).tzinfo:
        remedy = f"write {scale.upper()} time without one, like 2017-01-01T00:00:18"
        raise InvalidInput(f"a zone marks a time as UTC or civil; {remedy}", field=scale)
    return moment.replace(tzinfo=None)


def _from_week(week: int, second: float) -> datetime:
    if not 0 <= week <= _LAST_WEEK:
        raise InvalidInput(f"the GPS week must be a full one, from 0 to {_LAST_WEEK}", field="gps_week")
    if not 0 <= second < gpstime.SECONDS_PER_WEEK:
        raise InvalidInput("the second of the week must be at least 0, and under 604800", field="gps_second")
    return gpstime.week_second_to_gps(week, second)


def _instant(gps: datetime, leaps: LeapTable) -> Instant:
    moment, in_leap_second = gpstime.gps_to_utc_label(gps, leaps)
    week, second = gpstime.gps_to_week_second(gps)
    leap_seconds = leaps.gps_minus_utc_s(moment)
    # An MJD day has 86,400 s, so the MJD stays at midnight during a leap second.
    midnight = datetime(moment.year, moment.month, moment.day, tzinfo=UTC) + DAY
    return Instant(
        utc=stamp(moment).replace("T23:59:59", "T23:59:60") if in_leap_second else stamp(moment),
        mjd=to_mjd(midnight if in_leap_second else moment),
        gps=gps.isoformat(),
        gps_week=week,
        gps_second=second,
        gps_week_10bit=week % 1024,
        tai=(gps + timedelta(seconds=TAI_MINUS_GPS_S)).isoformat(),
        gps_minus_utc_s=leap_seconds,
        tai_minus_utc_s=leap_seconds + TAI_MINUS_GPS_S,
        in_leap_second=in_leap_second,
        leap_verified=leaps.vouches_for(moment),
    )
