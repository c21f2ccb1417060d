"""What a user can say to settle what a file leaves open."""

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
    # As the reply to an import names them.
    **dict.fromkeys(("leap-seconds.list", "leap_second.dat", "tai-utc.dat"), "leap-list"),
}

NS_PER_UNIT = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1.0, "ps": 1e-3}
_UNIT_PREFIXES = {"": "s", "milli": "ms", "micro": "us", "nano": "ns", "pico": "ps"}
_UNIT_SPELLINGS = {
    **{unit + end: unit for unit in NS_PER_UNIT for end in ("", "ec", "ecs")},
    **{prefix + word: unit for prefix, unit in _UNIT_PREFIXES.items() for word in ("second", "seconds")},
    "æs": "us",  # µs in the code pages of DOS, decoded as those of Windows
}


def unit_named(text: str) -> str | None:
    """The key of NS_PER_UNIT that a spelling such as "µs" or "Nanoseconds" means."""
    return _UNIT_SPELLINGS.get(text.strip().casefold().replace("\N{GREEK SMALL LETTER MU}", "u"))


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """None leaves it to the file. A sign or unit that contradicts the file is refused, never preferred."""

    format: str | None = None
    sign: str | None = None
    unit: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    column: str | None = None  # the heading of the offsets, or their column's number from 1
    sheet: str | None = None
    signal: str | None = None  # a CGGTTS frequency code, such as L1C
    source: str | None = None  # whose rows to take from a table that has several sources
    scale: str | None = None  # what is steered; None is GPS time
    laboratory: str | None = None  # whose row of Circular T; in CGGTTS, the LAB of our own receiver
    start: str | None = None  # the time of the first of bare readings
    interval: str | None = None  # from one bare reading to the next, such as 1s
    measurements: bool = False  # the file holds the error of broadcast UTC, not reports

    def __post_init__(self) -> None:
        if self.start is not None:
            start_of(self.start)
        if self.interval is not None:
            interval_s_of(self.interval)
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
        self._choose("format", FORMATS)
        self._choose("sign", (*get_args(Sign), *_SIGN_OF_ANY_SCALE.values()))
        self._choose("unit", tuple(NS_PER_UNIT))
        self._choose("date_order", get_args(DateOrder))
        self._choose("decimal", get_args(DecimalMark))

    def _choose(self, name: str, choices: tuple[str, ...]) -> None:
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
        """The sign of a file's values, from the file itself or else from the option."""
        spelled = {sign: sign for sign in get_args(Sign)} if self.steered == "GPS" else _SIGN_OF_ANY_SCALE
        given = next((sign for sign, also in _SIGN_OF_ANY_SCALE.items() if self.sign in (sign, also)), None)
        ahead, behind = spelled.values()
        choices = f"{ahead} (positive: {self.steered} is ahead) or {behind}"
        settled = _settle("sign", spelled.get(stated or ""), spelled.get(given or ""), where, choices)
        return "gps-utc" if settled == ahead else "utc-gps"

    def settle_unit(self, stated: str | None, where: str) -> str:
        return _settle("unit", stated, self.unit, where, "s, ms, us, ns or ps")


def option(name: str) -> str:
    """An option as a message names it, for the users of the API and of the command line alike."""
    return f"the {name} option (--{name.replace('_', '-')})"


def _settle(name: str, stated: str | None, given: str | None, where: str, choices: str) -> str:
    if stated and given and stated != given:
        raise InvalidInput(
            f"{where} gives the {name} as {stated}, but {option(name)} says {given}; "
            "drop the option, or correct the file",
            field=name,
        )
    if settled := stated or given:
        return settled
    raise InvalidInput(f"{where} does not give the {name}; set {option(name)} to {choices}", field=name)


# The options that give bare readings their times.

_INTERVAL = re.compile(r"(\d{1,9}(?:\.\d*)?|\.\d+) ?(|ms|s|m|min|h|d)", re.A)
_SECONDS = {"": 1, "ms": 1e-3, "s": 1, "m": 60, "min": 60, "h": 3600, "d": SECONDS_PER_DAY}
_MJD = re.compile(r"\d{5}(\.\d*)?", re.A)


def start_of(text: str) -> datetime:
    try:
        return from_mjd(float(text)) if _MJD.fullmatch(text.strip()) else parse_utc(text)
    except InvalidInput as error:
        raise InvalidInput(f"start: {error}", field="start") from None


def interval_s_of(text: str) -> float:
    match = _INTERVAL.fullmatch(text.strip())
    if not match or not float(match[1]):
        raise InvalidInput(
            f"interval cannot be {text[:40]!r}; give the time between two readings, like 1s, 5m or 1d",
            field="interval",
        )
    return float(match[1]) * _SECONDS[match[2]]
