"""The names of later files in a series, found from the date in a file's name or else from its last number."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from operator import methodcaller

from gpssteer.timekeeping.instants import DAY, GPS_EPOCH, MJD_EPOCH

# A receiver may have been off for days, so several names are tried. After the first, none is in the future.
_MOST_NAMES_TRIED = 10
_HOUR = timedelta(hours=1)
_SPANS = {"M": _HOUR / 60, "H": _HOUR, "D": DAY, "W": 7 * DAY}
_IGS_CENTRES = "ig[sru]|co[dfm]|es[aru]|em[ru]|gf[zu]|gbm|gr[gm]|jp[lr]|mit|ngs|si[oru]|wum"

_TIME_CODES = {"year": "%Y", "yy": "%y", "month": "%m", "day": "%d", "hour": "%H", "minute": "%M"}
_TIME_CODES |= {"day_of_year": "%j", "iso_week": "%V", "gps_day": "%w"}
# For each named group of the patterns below, this formats an issue's time as the group's text.
_FIELDS: dict[str, Callable[[datetime], str]] = {
    **{field: methodcaller("strftime", code) for field, code in _TIME_CODES.items()},
    "hour_letter": lambda it: chr(ord("a") + it.hour),
    "gps_week": lambda it: f"{(it - GPS_EPOCH).days // 7:04}",
    "mjd_thousands": lambda it: f"{(it - MJD_EPOCH).days // 1000}",
    "mjd_rest": lambda it: f"{(it - MJD_EPOCH).days % 1000:03}",
}
_TIME_OF_DAY = r"(?:[-_.T ]?(?P<hour>\d\d)(?:[-_.:h]?(?P<minute>\d\d)(?:[-_.:]?00)?)?)?\D*$"
_STANDARD_NAMES = [
    re.compile(pattern, re.I | re.A)
    for pattern in (
        # UTCr_2653
        r"^UTCr[_.-]?(?P<yy>\d\d)(?P<iso_week>\d\d)\D*$",
        # BRDC00IGS_R_20240660000_01D_MN.rnx, and the IGS's products
        r"_(?P<year>\d{4})(?P<day_of_year>\d{3})(?P<hour>\d\d)(?P<minute>\d\d)_(?P<span>\d\d[MHDW])_",
        # brdc0660.24n, and brdc066a.24n for an hour
        r"^\w{4}(?P<day_of_year>\d{3})(?:\d|(?P<hour_letter>[a-x])(?P<minute>\d\d)?)\.(?P<yy>\d\d)[a-z]\b",
        # igs23043.sp3, igu23043_06.sp3
        rf"^(?:{_IGS_CENTRES})(?P<gps_week>[0-3]\d{{3}})(?P<gps_day>[0-6])(?:_(?P<hour>\d\d))?\.",
        # GZLB0160.999, a CGGTTS file of MJD 60999
        r"^[a-z]{2}\w{2,4}(?P<mjd_thousands>[5-9]\d)\.(?P<mjd_rest>\d{3})\D*$",
        # log-2026-01-31.csv, 20260131.csv, 2026-01.csv
        r"(?<!\d)(?P<year>20\d\d)(?P<mark>[-_.]?)(?P<month>\d\d)(?:(?P=mark)(?P<day>\d\d))?\D*$",
    )
]
# The last number in one of these may as well be a serial number, so the next number is tried too.
_POSSIBLY_DATED_NAMES = [
    re.compile(rf"(?<!\d){pattern}", re.I | re.A)
    for pattern in (
        # 2026-01-31T23.csv, 20260131_2345.csv, 260131.csv
        r"(?:(?P<year>20\d\d)|(?P<yy>\d\d))(?P<mark>[-_.]?)(?P<month>\d\d)(?P=mark)(?P<day>\d\d)"
        + _TIME_OF_DAY,
        r"(?P<mjd_thousands>[5-9]\d)(?P<mjd_rest>\d{3})(?!\d)" + _TIME_OF_DAY,  # 61071.csv
        r"(?:(?P<year>20\d\d)|(?P<yy>\d\d))[-_.]?(?P<day_of_year>\d{3})" + _TIME_OF_DAY,  # 2026-365.csv
        r"(?P<year>20\d\d)[-_]?W(?P<iso_week>\d\d)\D*$",  # 2026-W53.csv
        r"(?P<yy>\d\d)[-_]?(?P<month>\d\d)\D*$",  # 2612.csv
    )
]
_ULTRA_RAPID_PRODUCT = re.compile(r"\d\w{3}(UL[TA]|NRT)_\d{11}_", re.I | re.A)  # IGS0OPSULT_20240660000_
# Archives name their folders by date. The meaning of a two-digit name depends on the parent folder.
_FOLDERS = ("year", "day_of_year", "gps_week", "yy")
_SUBFOLDERS = {"year": "month", "month": "day", "day_of_year": "hour"}


def later_paths(path: str, now: datetime) -> dict[str, bool]:
    """Map each path to try, in order, to whether the series should have it. Others lie between issues."""
    folder, _, name = path.rpartition("/")
    number = re.search(r"\d{1,9}(?=[^\d/]*$)", path)
    if not number:
        return {}
    serial = f"{path[: number.start()]}{int(number[0]) + 1:0{len(number[0])}}{path[number.end() :]}"
    for match in filter(None, (it.search(name) for it in (*_STANDARD_NAMES, *_POSSIBLY_DATED_NAMES))):
        fields = {field: text for field, text in match.groupdict().items() if text and field in _FIELDS}
        with suppress(ValueError, OverflowError):
            moment = _time_of(fields)
            if _renamed(match, fields, moment) == name:
                usual = list(_times_after(moment, _span(match, fields)))
                paths = {
                    f"{_redated_folder(folder, moment, it)}/{_renamed(match, fields, it)}": it in usual
                    for it in sorted({*usual, *(moment + step for step in _other_steps(match, fields))})
                    if it == usual[0] or it <= now
                }
                return paths if match.re in _STANDARD_NAMES else {serial: False} | paths
    return {serial: True}


def _other_steps(match: re.Match[str], fields: Mapping[str, str]) -> list[timedelta]:
    """Return the other times from one issue to the next, for a name that does not fix how often it comes."""
    if "hour" not in fields:
        return []
    hours = [count * _HOUR for count in range(1, 25)]
    if match.re in _STANDARD_NAMES:
        return hours if _is_ultra_rapid(match, fields) else []
    minutes = [count * _HOUR / 12 for count in range(1, 12)] if "minute" in fields else []
    return [*minutes, *hours, *(count * DAY for count in range(2, _MOST_NAMES_TRIED + 1))]


def _is_ultra_rapid(match: re.Match[str], fields: Mapping[str, str]) -> bool:
    return bool(_ULTRA_RAPID_PRODUCT.search(match.string)) or {"gps_week", "hour"} <= fields.keys()


def _time_of(fields: Mapping[str, str]) -> datetime:
    numbers = {field: int(text) for field, text in fields.items() if text.isdigit()}
    year = numbers.get("year") or 1980 + (numbers.get("yy", 0) - 80) % 100
    if "iso_week" in numbers:  # Thursday is used, because it is always in the week's own year
        day = datetime.fromisocalendar(year, numbers["iso_week"], 4).replace(tzinfo=UTC)
    elif "gps_week" in numbers:
        day = GPS_EPOCH + (7 * numbers["gps_week"] + numbers["gps_day"]) * DAY
    elif "mjd_rest" in numbers:
        day = MJD_EPOCH + (1000 * numbers["mjd_thousands"] + numbers["mjd_rest"]) * DAY
    else:
        day = datetime(year, numbers.get("month", 1), numbers.get("day", 1), tzinfo=UTC)
        day += (numbers.get("day_of_year", 1) - 1) * DAY
    hours = numbers.get("hour") or ord(fields.get("hour_letter", "a").lower()) - ord("a")
    return day + timedelta(hours=hours, minutes=numbers.get("minute", 0))


def _span(match: re.Match[str], fields: Mapping[str, str]) -> timedelta | None:
    """Return the time from one issue to the next, or None if it is a calendar month."""
    if _is_ultra_rapid(match, fields):
        return 6 * _HOUR  # it covers a day or two, and comes at least four times a day
    if span := match.groupdict().get("span"):
        return int(span[:2]) * _SPANS[span[2].upper()] or DAY
    if "hour_letter" in fields:
        return _HOUR / 4 if "minute" in fields else _HOUR
    if "hour" in fields:
        return _HOUR
    if "month" in fields and "day" not in fields:
        return None
    return 7 * DAY if "iso_week" in fields else DAY


def _times_after(moment: datetime, span: timedelta | None) -> Iterator[datetime]:
    for _ in range(_MOST_NAMES_TRIED):
        yield (moment := moment + span if span else (moment + 31 * DAY).replace(day=1))


def _renamed(match: re.Match[str], fields: Mapping[str, str], moment: datetime) -> str:
    name = match.string
    for field, old in fields.items():
        new = _FIELDS[field](moment)
        name = name[: match.start(field)] + (new.upper() if old.isupper() else new) + name[match.end(field) :]
    return name


def _redated_folder(folder: str, old: datetime, new: datetime) -> str:
    parts, above = [], ""
    for part in folder.split("/"):
        digits = part[:2] if re.fullmatch(r"\d\d[a-z]", part) else part  # a year and a file type, as in 24n
        choices = [_SUBFOLDERS[above]] if above in _SUBFOLDERS and len(part) == 2 else _FOLDERS
        above = next((field for field in choices if _FIELDS[field](old) == digits), "")
        parts.append(_FIELDS[above](new) + part[len(digits) :] if above else part)
    return "/".join(parts)
