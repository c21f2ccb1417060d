"""Convert between UTC and GPS time, which has no leap seconds. A naive `datetime` here is in GPS time."""

from datetime import UTC, datetime, timedelta

from gpssteer.errors import InvalidInput
from gpssteer.timekeeping.instants import GPS_EPOCH, LATEST
from gpssteer.timekeeping.leaps import LeapTable

SECONDS_PER_WEEK = 604_800
_GPS_ORIGIN = GPS_EPOCH.replace(tzinfo=None)
_GPS_END = LATEST.replace(tzinfo=None) + timedelta(minutes=5)  # GPS runs ahead of UTC
_HOUR = timedelta(hours=1)


def gps_seconds(moment: datetime, leaps: LeapTable) -> float:
    """Return the seconds of GPS time from 1980-01-06 to this UTC instant."""
    return (moment - GPS_EPOCH).total_seconds() + leaps.gps_minus_utc_s(moment)


def utc_to_gps(moment: datetime, leaps: LeapTable) -> datetime:
    return _GPS_ORIGIN + (moment - GPS_EPOCH) + timedelta(seconds=leaps.gps_minus_utc_s(moment))


def gps_to_utc(gps: datetime, leaps: LeapTable) -> datetime:
    """Return the UTC instant, with 23:59:59 in place of 23:59:60. `gps_to_utc_label` tells the two apart."""
    return gps_to_utc_label(gps, leaps)[0]


def gps_to_utc_label(gps: datetime, leaps: LeapTable) -> tuple[datetime, bool]:
    """Return the UTC instant, and whether it is in a leap second. If so, 23:59:59.x means 23:59:60.x."""
    if not _GPS_ORIGIN <= gps < _GPS_END:
        raise InvalidInput(f"{gps.isoformat()} is outside GPS time; give a time from 1980-01-06 to 2199")
    reading = gps.replace(tzinfo=UTC)
    # A leap may lie between the GPS and UTC readings, so try n = GPS − UTC from after it, then from before.
    later_n = leaps.gps_minus_utc_s(reading + _HOUR)
    moment = reading - timedelta(seconds=later_n)
    earlier_n = leaps.gps_minus_utc_s(moment)
    if earlier_n == later_n:
        return moment, False
    before = reading - timedelta(seconds=earlier_n)
    return (before, False) if leaps.gps_minus_utc_s(before) == earlier_n else (moment, True)


def utc_to_week_second(moment: datetime, leaps: LeapTable) -> tuple[int, float]:
    """Return the full GPS week and its second. The week begins GPS − UTC seconds before the UTC Sunday."""
    return gps_to_week_second(utc_to_gps(moment, leaps))


def week_second_to_utc(week: int, second: float, leaps: LeapTable) -> datetime:
    return gps_to_utc(week_second_to_gps(week, second), leaps)


def gps_to_week_second(gps: datetime) -> tuple[int, float]:
    week, rest = divmod(gps - _GPS_ORIGIN, timedelta(weeks=1))
    return week, rest.total_seconds()


def week_second_to_gps(week: int, second: float) -> datetime:
    return _GPS_ORIGIN + timedelta(weeks=week, seconds=second)


def nearest_week(cut_week: int, bits: int, near_week: int) -> int:
    """Return the full week nearest to `near_week` whose low `bits` bits equal `cut_week`."""
    span = 1 << bits
    return near_week + (cut_week - near_week + span // 2) % span - span // 2
