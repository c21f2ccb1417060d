"""Read the three published leap-second lists: leap-seconds.list, Leap_Second.dat and tai-utc.dat."""

import hashlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from gpssteer.errors import InvalidInput
from gpssteer.timekeeping.instants import LATEST, to_mjd
from gpssteer.timekeeping.leaps import FIRST_LEAP, MONTHS, Leap, LeapTable, check_follows

_NTP_EPOCH = datetime(1900, 1, 1, tzinfo=UTC)
_JD_MINUS_MJD = 2_400_000.5
_REMEDY = "fetch the list again"

# NTP times start at 2.2e9 s. A file of reports has none so large: as Unix times they are past 2039.
_NTP_ROW = re.compile(r"(2[2-9]\d{8}|[3-9]\d{9})\s+(\d{1,3})\s*(?:#.*)?", re.ASCII)
_NTP_MARK = re.compile(r"#([$@])\s*(\d{10})", re.ASCII)
_NTP_HASH = re.compile(r"#h((?:\s+[0-9a-fA-F]{1,8}){5})")
_IERS_ROW = re.compile(r"(\d{5}(?:\.0*)?)\s+(\d\d?)\s+(\d\d?)\s+(\d{4})\s+(\d{1,3})", re.ASCII)
_IERS_EXPIRY = re.compile(r"expires\s+on:?\s+(\d\d?)\s+([a-z]{3})[a-z]*\s+(\d{4})", re.ASCII | re.IGNORECASE)
_USNO_ROW = re.compile(
    r"(\d{4})\s+([A-Z]{3})\s+(\d\d?)\s+=JD\s*(\d{7}\.\d)\s+TAI-UTC=\s*(\d{1,3}\.\d*)\s*S\s*\+.*X\s*\d\.\d*\s*S",
    re.ASCII | re.IGNORECASE,
)

_Lines = list[tuple[int, str]]


@dataclass(frozen=True, slots=True)
class LeapList:
    format: str
    table: LeapTable
    warnings: tuple[str, ...] = ()


def looks_like_leap_list(text: str) -> bool:
    """Return whether the text is a leap-second list, even a damaged one, which must not pass for reports."""
    return _reader(_lines(text[:100_000])) is not None


def read_leap_list(text: str) -> LeapList:
    lines = _lines(text)
    reader = _reader(lines)
    if reader is None:
        raise InvalidInput(
            "this is not a leap-second list; give leap-seconds.list, Leap_Second.dat or tai-utc.dat"
        )
    return reader(lines)


def _lines(text: str) -> _Lines:
    # Editors add a byte-order mark, and DOS an end-of-file mark.
    numbered = enumerate(text.strip("\ufeff\x1a").splitlines(), 1)
    return [(number, " ".join(line.split())) for number, line in numbered if line.strip()]


def _reader(lines: _Lines) -> Callable[[_Lines], LeapList] | None:
    comments = " ".join(line for _, line in lines if line.startswith("#")).upper()
    rows = [line for _, line in lines if not line.startswith("#")]
    if any(_USNO_ROW.fullmatch(row) for row in rows):
        return _read_usno
    if any(_NTP_ROW.fullmatch(row) for row in rows) or any(_NTP_MARK.fullmatch(line) for _, line in lines):
        return _read_ntp
    if any(_IERS_ROW.fullmatch(row) and ("TAI-UTC" in comments or row.startswith("41317")) for row in rows):
        return _read_iers
    # The list may have been cut off within its opening comments.
    return _read_iers if not rows and ("LEAP SECOND" in comments or "ATOMIC TIME" in comments) else None


def _rows(lines: _Lines, pattern: re.Pattern[str], name: str) -> Iterator[tuple[int, tuple[str, ...]]]:
    for number, line in lines:
        if not line.startswith("#"):
            if not (match := pattern.fullmatch(line)):
                raise InvalidInput(f"{line[:50]!r} is not a whole row of {name}; {_REMEDY}", line=number)
            yield number, match.groups()


def _read_ntp(lines: _Lines) -> LeapList:
    rows = list(_rows(lines, _NTP_ROW, "leap-seconds.list"))
    marks, hashes = {}, []
    for number, line in lines:
        if mark := _NTP_MARK.fullmatch(line):
            marks[mark[1]] = mark[2]
        elif stated := _NTP_HASH.fullmatch(line):
            hashes.append((number, "".join(group.zfill(8) for group in stated[1].lower().split())))
        elif line.split()[0] in ("#$", "#@", "#h"):
            raise InvalidInput(f"{line[:60]!r} is cut short or damaged; {_REMEDY}", line=number)
    hashed = marks.get("$", "") + marks.get("@", "") + "".join("".join(row) for _, row in rows)
    for number, stated_hash in hashes:
        if hashlib.sha1(hashed.encode(), usedforsecurity=False).hexdigest() != stated_hash:
            raise InvalidInput(
                f"the list fails its hash, so it was changed or damaged; {_REMEDY}", line=number
            )
    leaps = [(number, Leap(_ntp_time(seconds), int(value))) for number, (seconds, value) in rows]
    warnings = [] if hashes else ["the list has no hash line (#h), so it could not be checked for damage"]
    expires = _ntp_time(marks["@"]) if "@" in marks else None
    return _checked_list("leap-seconds.list", leaps, expires, warnings)


def _ntp_time(seconds: str) -> datetime:
    return _NTP_EPOCH + timedelta(seconds=int(seconds))


def _read_iers(lines: _Lines) -> LeapList:
    leaps = [
        (number, Leap(_date(number, year, month, day, float(mjd)), int(value)))
        for number, (mjd, day, month, year, value) in _rows(lines, _IERS_ROW, "Leap_Second.dat")
    ]
    expires = None
    for number, line in lines:
        if match := _IERS_EXPIRY.search(line):
            expires = _date(number, match[3], match[2], match[1])
    return _checked_list("Leap_Second.dat", leaps, expires, [])


def _read_usno(lines: _Lines) -> LeapList:
    leaps = []
    for number, (year, month, day, jd, value) in _rows(lines, _USNO_ROW, "tai-utc.dat"):
        effective = _date(number, year, month, day, float(jd) - _JD_MINUS_MJD)
        if effective < FIRST_LEAP.effective:
            continue  # until 1972, UTC ran at a rate of its own
        if not float(value).is_integer():
            raise InvalidInput(f"TAI − UTC = {value} s is not a whole number; {_REMEDY}", line=number)
        leaps.append((number, Leap(effective, int(float(value)))))
    return _checked_list("tai-utc.dat", leaps, None, [])


def _date(line: int, year: str, month: str, day: str, mjd: float | None = None) -> datetime:
    try:
        month_number = int(month) if month.isdigit() else MONTHS.index(month.upper()) + 1
        date = datetime(int(year), month_number, int(day), tzinfo=UTC)
    except ValueError:
        raise InvalidInput(f"{day} {month} {year} is not a date; {_REMEDY}", line=line) from None
    if mjd is not None and mjd != to_mjd(date):
        raise InvalidInput(
            f"the row contradicts itself: {date:%Y-%m-%d} is MJD {to_mjd(date):.0f}, not {mjd:g}; {_REMEDY}",
            line=line,
        )
    return date


def _checked_list(
    name: str, rows: list[tuple[int, Leap]], expires: datetime | None, warnings: list[str]
) -> LeapList:
    if not rows:
        raise InvalidInput(f"the list is truncated: it ends before its first leap second; {_REMEDY}")
    leaps = tuple(leap for _, leap in rows)
    for place, (number, leap) in enumerate(rows):
        if leap.effective >= LATEST:
            raise InvalidInput(f"{leap} is past the year 2199; {_REMEDY}", line=number)
        if place:
            check_follows(leaps[place - 1], leap, line=number)
    if expires is None:
        warnings.append("the list has no expiry date, so the leap table keeps its own")
    elif expires >= LATEST:
        raise InvalidInput(f"the list's expiry, {expires:%Y-%m-%d}, is past the year 2199; {_REMEDY}")
    return LeapList(name, LeapTable(leaps, expires), tuple(warnings))
