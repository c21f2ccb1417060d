"""Read dates as people and spreadsheets write them. A time with no zone is UTC."""

import re
from calendar import isleap
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from gpssteer.errors import InvalidInput
from gpssteer.formats.options import option_needed
from gpssteer.formats.rows import epoch_of_mjd
from gpssteer.formats.tables.numbers import Cell
from gpssteer.formats.text import quoted
from gpssteer.timekeeping.instants import GPS_EPOCH, SECONDS_PER_DAY, from_mjd, in_gps_era, to_mjd

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:length]: n for n, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, 9)}
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_DAY = r"\d{1,2}(?:st|nd|rd|th)?"
_GAP = r"(?:[-/ ]|[.,] ?)"
DATE_PATTERN = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? )?"
    rf"(?P<date>\d{{1,4}}(?P<mark>[-/.])\d{{1,2}}(?P=mark)\d{{1,4}}|{_DAY}{_GAP}?{_MONTH}{_GAP}?\d{{2,4}}"
    rf"|{_MONTH}{_GAP}{_DAY}{_GAP}\d{{2,4}}|\d{{4}}{_GAP}{_MONTH}{_GAP}{_DAY}"
    r"|(?:19|20)\d\d[-/:][0-3]\d\d)"
)
TIME_PATTERN = (
    r"(?P<hour>\d{1,2}):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?(?: ?(?P<half>[ap])\.?m\.?)?"
    r"(?: ?(?:z|utc|gmt))?"
)
ZONE_PATTERN = r"(?P<zone>[-+](?:0\d|1[0-4])(?::?[0-5]\d)?)"
_WRITTEN_DATE = re.compile(
    rf"{DATE_PATTERN}(?:(?:[t:]|,? +){TIME_PATTERN} ?{ZONE_PATTERN}?| ?(?:z|utc|gmt))?", re.I | re.A
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:$|[T ]\d)|\d{8}(?:$|T\d)", re.A)
_COUNT = re.compile(r"\d{5,13}(?:[.,]\d*)?|\d[.,]\d+[eE]\+?0?4|\d\d[,' ]\d{3}(?:[.,]\d*)?", re.A)

_SERIAL_ZERO_MJD = 15018  # 1899-12-30
UNIX_ZERO_MJD = 40587
JULIAN_ZERO = 2400000.5
# As a spreadsheet's date this is the year 2036, so from here on a number is an MJD.
_SURELY_MJD = 50_000


def is_date(cell: Cell) -> bool:
    """Return whether the cell has the shape of a date. It may still be an impossible one."""
    if not isinstance(cell, str):
        return cell >= 10_000
    return bool(_ISO.match(cell) or _COUNT.fullmatch(cell) or _WRITTEN_DATE.fullmatch(cell))


def read_iso(cell: Cell) -> datetime | None:
    if isinstance(cell, str) and _ISO.match(cell):
        with suppress(ValueError):
            moment = datetime.fromisoformat(cell.upper())
            return in_gps_era(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
    return None


def on_day_of_year(year: int, day: float) -> datetime:
    """Return the time of a day of the year, which is counted from 1 and may have a fraction."""
    if not (1980 <= year < 2200 and 1 <= day < 366 + isleap(year)):
        raise InvalidInput(f"has day {day:g} of {year}, which is not a date; correct or delete the row")
    return datetime(year, 1, 1, tzinfo=UTC) + timedelta(seconds=round((day - 1) * SECONDS_PER_DAY, 3))


class DateReader:
    """A reader of one column's dates. The column as a whole may show the order of day and month."""

    def __init__(self, cells: Sequence[Cell], order: str | None) -> None:
        self._order = order if order in ("dmy", "mdy", "ymd") else _infer_order(cells)
        self._counts = order if order in ("mjd", "serial") else _infer_day_count(cells)

    def read(self, cell: Cell) -> datetime | None:
        """Return the cell's date and time, or None for a placeholder."""
        if isinstance(cell, float) and 19_800_000 < cell < 22_000_000 and cell.is_integer():
            cell = f"{cell:.0f}"
        if moment := read_iso(cell):
            return moment
        if (count := _count(cell)) is not None:
            return self._from_count(count)
        if match := _WRITTEN_DATE.fullmatch(str(cell)):
            with suppress(ValueError):
                return in_gps_era(self._day(match) + _time_of_day(match))
        what = "is empty" if cell == "" else f"has {quoted(cell)}, which is not a date"
        order = f" in the order {self._order}" if match and match["mark"] and self._order else ""
        raise InvalidInput(f"{what}{order}; write it like 2026-07-29, or delete the row")

    def _from_count(self, count: float) -> datetime | None:
        if count > 1e8:
            seconds = count / 1000 if count > 1e11 else count
            return from_mjd(UNIX_ZERO_MJD + seconds / SECONDS_PER_DAY)
        if count > JULIAN_ZERO:
            return from_mjd(count - JULIAN_ZERO)
        if count > 1_980_000:
            return on_day_of_year(int(count // 1000), count % 1000)
        if self._counts is None:
            problem = f"has {count:g}, which could be an MJD or a spreadsheet's serial date"
            raise option_needed(problem, "date_order", "mjd or serial")
        return epoch_of_mjd(count) if self._counts == "mjd" else from_mjd(count + _SERIAL_ZERO_MJD)

    def _day(self, match: re.Match[str]) -> datetime:
        parts = re.findall(r"\d+|[a-z]{3,}", match["date"].lower())
        if len(parts) == 2:
            return on_day_of_year(int(parts[0]), int(parts[1]))
        if len(parts[0]) == 4 and parts[0].isdigit():
            order = "ymd"
        elif not match["mark"]:
            order = "dmy" if parts[0].isdigit() else "mdy"
        elif self._order:
            order = self._order
        elif len(parts[2]) == 4 and int(parts[0]) == int(parts[1]):
            order = "dmy"
        else:
            problem = f"has {quoted(match['date'])}, in which the day and the month could be swapped"
            raise option_needed(problem, "date_order", "dmy, mdy or ymd")
        year, month, day = (parts[order.index(letter)] for letter in "ymd")
        if len(year) not in (2, 4):
            raise ValueError(year)
        century = 0 if len(year) == 4 else 1900 if int(year) >= 80 else 2000
        return datetime(century + int(year), _MONTH_NUMBERS.get(month) or int(month), int(day), tzinfo=UTC)


def _time_of_day(match: re.Match[str]) -> timedelta:
    if not match["hour"]:
        return timedelta()
    hour = int(match["hour"])
    ends_the_day = hour == 24 and not (match["minute"] + (match["second"] or "")).strip("0.,")
    if hour > (12 if match["half"] else 23 + ends_the_day):
        raise ValueError(hour)
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].lower() == "p" else 0)
    seconds = float((match["second"] or "0").replace(",", "."))
    zone = (match["zone"] or "+00").replace(":", "")
    ahead = timedelta(hours=int(zone[:3]), minutes=int(zone[0] + (zone[3:] or "0")))
    return timedelta(hours=hour, minutes=int(match["minute"]), seconds=seconds) - ahead


def _count(cell: Cell) -> float | None:
    if not isinstance(cell, str):
        return cell
    if not _COUNT.fullmatch(cell) or _ISO.match(cell):
        return None
    return float(re.sub(r"(?<=^\d\d)[,' ]", "", cell).replace(",", "."))


def _infer_day_count(cells: Sequence[Cell]) -> str | None:
    """Return "mjd" or "serial" for a column of plain numbers, or None if they could be either."""
    counts = [count for cell in cells if (count := _count(cell)) is not None and 0 < count < 99_999]
    if not counts or max(counts) >= _SURELY_MJD:
        return "mjd"
    return "serial" if max(counts) < to_mjd(GPS_EPOCH) else None


def _infer_order(cells: Sequence[Cell]) -> str | None:
    """Return the order of dates such as 01/02/2026. The first that can be read only one way decides."""
    dates = [
        (match["mark"], *map(int, match["date"].split(match["mark"])))
        for cell in cells
        if isinstance(cell, str) and not _ISO.match(cell)
        if (match := _WRITTEN_DATE.fullmatch(cell)) and match["mark"] and not match["date"][:3].isdigit()
    ]
    if not dates:
        return None
    marks, firsts, seconds, thirds = zip(*dates, strict=True)
    # In 26/01/02 and 26/01/03 the last part changes fastest, so it is unlikely to be the year.
    if max(thirds) <= 31 and len(set(thirds)) > len(set(firsts)) and max(seconds) <= 12:
        return None
    for first, second in zip(firsts, seconds, strict=True):
        if first > 12 or second > 12:
            return "dmy" if first > 12 else "mdy"
    # No country writes the month first with points.
    return "dmy" if set(marks) == {"."} else None
