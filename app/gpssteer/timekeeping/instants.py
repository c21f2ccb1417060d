"""UTC instants and MJD. A zone-aware `datetime` in gpssteer is in UTC, and each of its days has 86,400 s."""

import re
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from gpssteer.errors import InvalidInput

DAY = timedelta(days=1)
SECONDS_PER_DAY = 86_400
MJD_EPOCH = datetime(1858, 11, 17, tzinfo=UTC)
GPS_EPOCH = datetime(1980, 1, 6, tzinfo=UTC)
# This is late enough for any simulation, and early enough that date arithmetic cannot overflow.
LATEST = datetime(2200, 1, 1, tzinfo=UTC)
_DATE = re.compile(r"\d{4}-?(\d\d-?\d\d|W\d\d-?\d)", re.ASCII | re.IGNORECASE)


def days_between(start: datetime, end: datetime) -> float:
    return (end - start).total_seconds() / SECONDS_PER_DAY


def to_mjd(moment: datetime) -> float:
    return days_between(MJD_EPOCH, moment)


FIRST_MJD, END_MJD = to_mjd(GPS_EPOCH), to_mjd(LATEST)


def from_mjd(mjd: float, *, field: str | None = None) -> datetime:
    """Return the UTC instant, rounded to 1 ms. An error names the request's `field`."""
    if not FIRST_MJD <= mjd < END_MJD:  # which refuses NaN too
        message = f"MJD {mjd:g} is outside GPS time; give one from 44244 (1980-01-06) to {END_MJD - 1:.0f}"
        raise InvalidInput(message, field=field)
    # A float MJD is precise to only about 1 µs, and must give the same instant as the same time in ISO 8601.
    return MJD_EPOCH + timedelta(milliseconds=round(mjd * SECONDS_PER_DAY * 1000))


def in_gps_era(moment: datetime) -> datetime:
    """Return the same instant in UTC. Refuse one before 1980-01-06 or after 2199."""
    if not GPS_EPOCH <= moment < LATEST:
        raise InvalidInput(f"{moment.isoformat()} is outside GPS time; give a time from 1980-01-06 to 2199")
    return moment.astimezone(UTC)


def parse_utc(text: str) -> datetime:
    """Parse an ISO 8601 date or time from a file or a command. A time with no zone is taken as UTC."""
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        raise InvalidInput(f"{text[:40]!r} is not a time; write it like 2026-07-29T00:00:00Z") from None
    return in_gps_era(moment if moment.tzinfo else moment.replace(tzinfo=UTC))


def range_start(text: str, parse_time: Callable[[str], datetime] = parse_utc) -> datetime:
    """Parse the start of a range: a UTC date, an MJD, Unix milliseconds, or a time for `parse_time`."""
    if _DATE.fullmatch(text.strip()):
        return parse_utc(text)
    try:
        number = float(text)
    except ValueError:
        return parse_time(text)
    if GPS_EPOCH.timestamp() <= number / 1000 < LATEST.timestamp():
        return GPS_EPOCH + timedelta(milliseconds=number - GPS_EPOCH.timestamp() * 1000)
    if number >= 10 * END_MJD:
        raise InvalidInput(
            f"{text[:40]} is not an MJD or Unix milliseconds of 1980 to 2199; multiply Unix seconds by 1000"
        )
    return from_mjd(number)


def range_end(text: str, parse_time: Callable[[str], datetime] = parse_utc) -> datetime:
    """Parse the last instant of a range, in any form that `range_start` takes. A date is that whole day."""
    moment = range_start(text, parse_time)
    return moment + DAY - timedelta.resolution if _DATE.fullmatch(text.strip()) else moment


def stamp(moment: datetime) -> str:
    """Return the instant as RFC 3339 text in UTC, such as 2017-01-01T00:00:00Z."""
    return moment.astimezone(UTC).isoformat().replace("+00:00", "Z")
