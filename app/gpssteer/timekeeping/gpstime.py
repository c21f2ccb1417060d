"""GPS time, which has no leap seconds, to and from UTC. A naive `datetime` here is on the GPS scale."""

from datetime import UTC, datetime, timedelta

from gpssteer.timekeeping.instants import GPS_EPOCH
from gpssteer.timekeeping.leaps import TAI_MINUS_GPS_S, LeapTable

SECONDS_PER_WEEK = 604_800
_GPS_ORIGIN = GPS_EPOCH.replace(tzinfo=None)


def gps_seconds(moment: datetime, leaps: LeapTable) -> float:
    """Seconds of GPS time since 1980-01-06."""
    return (moment - GPS_EPOCH).total_seconds() + leaps.gps_minus_utc_s(moment)


def utc_to_gps(moment: datetime, leaps: LeapTable) -> datetime:
    return _GPS_ORIGIN + (moment - GPS_EPOCH) + timedelta(seconds=leaps.gps_minus_utc_s(moment))


def gps_to_utc(gps: datetime, leaps: LeapTable) -> datetime:
    """A `datetime` cannot say 23:59:60, so that second reads as 23:59:59 again; see `gps_to_utc_label`."""
    return gps_to_utc_label(gps, leaps)[0]


def gps_to_utc_label(gps: datetime, leaps: LeapTable) -> tuple[datetime, bool]:
    """UTC, and whether it is within a leap second: then 23:59:59.x stands for 23:59:60.x."""
    reading = gps.replace(tzinfo=UTC)
    # n is first looked up by the GPS reading, which may lie on the other side of a leap from UTC.
    for guess in (reading - timedelta(hours=1), reading + timedelta(hours=1)):
        n = leaps.gps_minus_utc_s(guess)
        moment = reading - timedelta(seconds=n)
        if leaps.gps_minus_utc_s(moment) == n:
            return moment, False
    return moment, True


def utc_to_week_second(moment: datetime, leaps: LeapTable) -> tuple[int, float]:
    """The full GPS week and its second. In the last n seconds of a UTC Saturday, the week is the next."""
    return gps_to_week_second(utc_to_gps(moment, leaps))


def week_second_to_utc(week: int, second: float, leaps: LeapTable) -> datetime:
    return gps_to_utc(week_second_to_gps(week, second), leaps)


def gps_to_week_second(gps: datetime) -> tuple[int, float]:
    week, rest = divmod(gps - _GPS_ORIGIN, timedelta(weeks=1))
    return week, rest.total_seconds()


def week_second_to_gps(week: int, second: float) -> datetime:
    return _GPS_ORIGIN + timedelta(weeks=week, seconds=second)


def gps_to_tai(gps: datetime) -> datetime:
    return gps + timedelta(seconds=TAI_MINUS_GPS_S)


def nearest_week(cut_week: int, bits: int, near_week: int) -> int:
    """The full week nearest to `near_week` whose low `bits` are `cut_week`."""
    span = 1 << bits
    return near_week + (cut_week - near_week + span // 2) % span - span // 2
