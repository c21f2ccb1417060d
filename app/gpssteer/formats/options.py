r"""Options that state what a file does not, such as its sign, its unit or the times of its readings.

>>> from gpssteer.formats.detect import read_reports
>>> options = ReadOptions(sign="utc-gps", unit="ns", start="2026-03-01T00:00:00Z", interval="1d")
>>> file = read_reports(b"2.5\n3.1\n", options)
>>> [(str(report.epoch.date()), report.a0_ns) for report in file.reports]
[('2026-03-01', -2.5), ('2026-03-02', -3.1)]
"""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, get_args

from gpssteer.errors import InvalidInput
from gpssteer.steering.words import scale_spelled
from gpssteer.timekeeping.instants import SECONDS_PER_DAY, from_mjd, parse_utc

Sign = Literal["gps-utc", "utc-gps"]
# The same two signs, in words that suit any steered scale.
_SIGN_OF_ANY_SCALE = {"gps-utc": "scale-reference", "utc-gps": "reference-scale"}
# The last two are for a date column of plain numbers: MJD, or a spreadsheet's count of days.
DateOrder = Literal["dmy", "mdy", "ymd", "mjd", "serial"]
DecimalMark = Literal["point", "comma"]

TABLE_FORMATS = ("csv", "tsv", "columns", "xlsx", "json", "jsonl")
REPORT_FORMATS = ("tempo2", *TABLE_FORMATS, "usno-tracks", "cggtts", "circular-t", "bipm-json", "counter")
FORMATS = (*REPORT_FORMATS, "leap-list", "rinex-clock", "sp3", "rinex-nav")
_FORMAT_ALIASES = {
    "clk": "tempo2",
    "ndjson": "jsonl",
    "cirt": "circular-t",
    "utcr": "circular-t",
    "usno": "usno-tracks",
    "rinex": "rinex-clock",
    # The reply to an import uses these names.
    **dict.fromkeys(("leap-seconds.list", "leap_second.dat", "tai-utc.dat"), "leap-list"),
}

NS_PER_UNIT = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1.0, "ps": 1e-3}
_UNIT_PREFIXES = {"": "s", "milli": "ms", "micro": "us", "nano": "ns", "pico": "ps"}
_UNIT_SPELLINGS = {
    **{unit + end: unit for unit in NS_PER_UNIT for end in ("", "ec", "ecs")},
    **{prefix + word: unit for prefix, unit in _UNIT_PREFIXES.items() for word in ("second", "seconds")},
    "æs": "us",  # µs in the code pages of DOS, decoded as those of Windows
}

_INTERVAL = re.compile(r"(\d{1,9}(?:\.\d*)?|\.\d+) ?(|ms|s|m|min|h|d)", re.A)
_SECONDS_PER_UNIT = {"": 1, "ms": 1e-3, "s": 1, "m": 60, "min": 60, "h": 3600, "d": SECONDS_PER_DAY}
_MJD = re.compile(r"\d{5}(\.\d*)?", re.A)


def unit_named(text: str) -> str | None:
    """Return the key of `NS_PER_UNIT` for a spelling such as "µs" or "Nanoseconds", or None."""
    return _UNIT_SPELLINGS.get(text.strip().casefold().replace("\N{GREEK SMALL LETTER MU}", "u"))


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """What the user states about a file. An option that is None is taken from the file itself.

    A sign or a unit that contradicts the file is refused: an option never overrides the file.
    """

    format: str | None = None
    sign: str | None = None  # gps-utc (scale-reference) or utc-gps (reference-scale)
    unit: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    column: str | None = None  # the heading of the offsets, or their column's number from 1
    sheet: str | None = None
    signal: str | None = None  # a CGGTTS frequency code, such as L1C
    source: str | None = None  # the source to read, in a table that has several
    scale: str | None = None  # the steered time scale; None is GPS time
    laboratory: str | None = None  # the row of Circular T to read; in CGGTTS, the LAB of the user's receiver
    start: str | None = None  # the time of the first reading, in a file with no times
    interval: str | None = None  # the time between its readings, such as 1s
    measurements: bool = False  # the file holds the error of broadcast UTC, not reports
    from_exercise: bool = False  # a live service may store the file although it is from an exercise

    def __post_init__(self) -> None:
        if self.start is not None:
            parse_start(self.start)
        if self.interval is not None:
            parse_interval_s(self.interval)
        if self.format is not None:
            object.__setattr__(self, "format", _FORMAT_ALIASES.get(self.format.lower(), self.format))
        if self.unit is not None:
            object.__setattr__(self, "unit", unit_named(self.unit) or self.unit)
        if self.scale is not None:
            object.__setattr__(self, "scale", scale_spelled(self.scale.strip()))
        if self.scale is not None and self.scale.upper() in ("", "UTC", "UTCR", "TAI"):
            raise InvalidInput(
                f"scale cannot be {self.scale!r}; name what is steered, such as UTC(AUS)", field="scale"
            )
        self._check_choice("format", FORMATS)
        self._check_choice("sign", (*get_args(Sign), *_SIGN_OF_ANY_SCALE.values()))
        self._check_choice("unit", tuple(NS_PER_UNIT))
        self._check_choice("date_order", get_args(DateOrder))
        self._check_choice("decimal", get_args(DecimalMark))

    def _check_choice(self, name: str, choices: tuple[str, ...]) -> None:
        value = getattr(self, name)
        if value is None:
            return
        if value.lower() not in choices:
            raise InvalidInput(
                f"{name} cannot be {value[:40]!r}; give one of {', '.join(choices)}", field=name
            )
        object.__setattr__(self, name, value.lower())

    @property
    def steered(self) -> str:
        return self.scale or "GPS"

    def settle_sign(self, stated: str | None, where: str) -> str:
        """Return the sign that the file states, or else the option's. `where` names the place for errors."""
        spelled = {sign: sign for sign in get_args(Sign)} if self.steered == "GPS" else _SIGN_OF_ANY_SCALE
        given = next((sign for sign, also in _SIGN_OF_ANY_SCALE.items() if self.sign in (sign, also)), None)
        ahead, behind = spelled.values()
        choices = f"{ahead} (positive: {self.steered} is ahead) or {behind}"
        settled = _settle("sign", spelled.get(stated or ""), spelled.get(given or ""), where, choices)
        return "gps-utc" if settled == ahead else "utc-gps"

    def settle_unit(self, stated: str | None, where: str) -> str:
        """Return the unit that the file states, or else the option's. `where` names the place for errors."""
        return _settle("unit", stated, self.unit, where, "s, ms, us, ns or ps")


def option(name: str) -> str:
    """Return an option's name for a message, in both the API's and the command line's spelling."""
    return f"the {name} option (--{name.replace('_', '-')})"


def option_needed(problem: str, name: str, value: str) -> InvalidInput:
    """Return the error for a problem that setting the option `name` to `value` would cure."""
    return InvalidInput(f"{problem}; set {option(name)} to {value}", field=name)


def _settle(name: str, stated: str | None, given: str | None, where: str, choices: str) -> str:
    if stated and given and stated != given:
        raise InvalidInput(
            f"{where} gives the {name} as {stated}, but {option(name)} says {given}; "
            "drop the option, or correct the file",
            field=name,
        )
    if settled := stated or given:
        return settled
    raise option_needed(f"{where} does not give the {name}", name, choices)


def parse_start(text: str) -> datetime:
    """Return the time that the `start` option gives as an MJD or in ISO 8601."""
    try:
        return from_mjd(float(text)) if _MJD.fullmatch(text.strip()) else parse_utc(text)
    except InvalidInput as error:
        raise InvalidInput(f"start: {error}", field="start") from None


def parse_interval_s(text: str) -> float:
    match = _INTERVAL.fullmatch(text.strip())
    if not match or not float(match[1]):
        raise InvalidInput(
            f"interval cannot be {text[:40]!r}; give the time between two readings, like 1s, 5m or 1d",
            field="interval",
        )
    return float(match[1]) * _SECONDS_PER_UNIT[match[2]]
