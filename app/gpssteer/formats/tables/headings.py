"""Interpret a column's heading: what the column holds, in which unit, and with which sign."""

import re
from dataclasses import dataclass
from enum import Enum, auto

from gpssteer.formats.options import NS_PER_UNIT, unit_named
from gpssteer.formats.scales import GPS, Difference, difference, laboratory_code
from gpssteer.formats.text import plain
from gpssteer.timekeeping.instants import SECONDS_PER_DAY


class Role(Enum):
    MJD = auto()
    DATE = auto()
    TIME = auto()  # the time of day beside a date, or else the whole epoch
    YEAR = auto()
    MONTH = auto()
    DAY = auto()  # the day of the month beside a year and a month, or else the whole epoch
    DAY_OF_YEAR = auto()
    HOUR = auto()
    MINUTE = auto()
    SECOND = auto()
    ZONE = auto()
    OFFSET = auto()
    RATE = auto()
    SIGMA = auto()
    RATE_SIGMA = auto()
    LEAP_SECONDS = auto()
    SOURCE = auto()
    STATUS = auto()
    ISSUED_AT = auto()
    REASON = auto()
    SCALE = auto()  # in an export, the steered scale
    REFERENCE = auto()  # in an export, the reference that it is measured against
    EXERCISE = auto()  # in an export, whether it is from an exercise
    UNKNOWN = auto()


EPOCH_ROLES = (Role.MJD, Role.DATE, Role.TIME, Role.DAY, Role.DAY_OF_YEAR)
DATE_AND_TIME_ROLES = (*EPOCH_ROLES, Role.YEAR, Role.MONTH, Role.HOUR, Role.MINUTE, Role.SECOND, Role.ZONE)


@dataclass(frozen=True, slots=True)
class Heading:
    text: str
    role: Role
    unit: str | None = None
    per_day: float | None = None  # for a rate: how many of its time units make a day
    sign: str | None = None
    meaning: Difference | None = None

    @property
    def factor(self) -> float | None:
        """The factor from the column's unit to ns or ns/day."""
        return None if self.unit is None else NS_PER_UNIT[self.unit] * (self.per_day or 1)


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# The keys have no spaces or punctuation, so that any spacing matches.
_FIELD_NAMES = {
    "a0ns": (Role.OFFSET, "ns", None, "gps-utc"),
    "a1nsperday": (Role.RATE, "ns", 1.0, "gps-utc"),
    "sigmans": (Role.SIGMA, "ns", None, None),
    "sigmansperday": (Role.RATE_SIGMA, "ns", 1.0, None),
}
_NAMES = {
    "leapseconds": Role.LEAP_SECONDS,
    "source": Role.SOURCE,
    "status": Role.STATUS,
    "issuedat": Role.ISSUED_AT,
    "reason": Role.REASON,
    "steeredscale": Role.SCALE,
    "measuredagainst": Role.REFERENCE,
    "modifiedjuliandate": Role.MJD,
    "modifiedjulianday": Role.MJD,
    "at": Role.DAY,  # the API's name for the time of a measurement
    "year": Role.YEAR,
    "month": Role.MONTH,
    "exercise": Role.EXERCISE,
    **dict.fromkeys(("doy", "dayofyear", "dayoftheyear", "yday", "ddd"), Role.DAY_OF_YEAR),
    **dict.fromkeys(("yeardoy", "yyyyddd", "yyyydoy"), Role.DATE),
    **dict.fromkeys(("hour", "hours", "hourutc", "hh", "hr"), Role.HOUR),
    **dict.fromkeys(("minute", "minutes"), Role.MINUTE),
    "second": Role.SECOND,
    **dict.fromkeys(("timezone", "zone", "tz"), Role.ZONE),
}
_DATE_WORDS = word_set("date datetime epoch timestamp stamp jd julian datum fecha utc")
_BESIDE_DATE_WORDS = word_set(
    "time t day days d mjd gmt z iso 8601 unix of and the report observation obs measurement "
    "yyyy yy mm dd hh ss yyyymmdd at 0h"
)
_OFFSET_WORDS = word_set("offset offsets a0 value difference diff bias phase correction delta")
_RATE_WORDS = word_set("rate slope a1 frequency freq drift")
_SIGMA_WORDS = word_set(
    "sigma \N{GREEK SMALL LETTER SIGMA} uncertainty unc std stdev stddev sd rms err error"
)
_COMMON_WORDS = _OFFSET_WORDS | _RATE_WORDS | _SIGMA_WORDS | word_set("time week date to vs")
# Any other word beside a difference, such as "abs" or "negated", might change its sign.
_HARMLESS_WORDS = _OFFSET_WORDS | word_set("time clock lab local daily mean measured smoothed of in utc usno")

_UNIT = r"(?:in )?([^\W\d_]+)(?:(?: ?/ ?|[ _-]per[ _-])(d|day|h|hour|s|sec|second))?"
_BRACKETED_UNIT = re.compile(rf"(.*?) ?[(\[] ?{_UNIT} ?[)\]]", re.I)
_TRAILING_UNIT = re.compile(rf"(.*?)[ _,/-]+{_UNIT}", re.I)
_PER_DAY = {"d": 1.0, "h": 24.0, "s": float(SECONDS_PER_DAY)}
_CODE = r" ?\([a-z0-9, ]{1,12}\)|\(\w{13,64}\)|(?<=utc) ?\([^\W\d][^()\s]{1,63}\)"
_SCALE = rf"(gps[ _]?time|[a-z][a-z0-9]*(?:{_CODE})?(?:_c[c0]p?'?)?)"
_DIFFERENCE = re.compile(rf"{_SCALE} ?- ?{_SCALE}", re.I)
_KNOWN_SCALE = re.compile(r"GPS|UTC|TAI|USNO|GLONASS|^(TA|EAL|TT|TDB|UT1|GLO|GAL|GST|BD[ST])\b", re.I)


def read_heading(text: str, scale: str = GPS) -> Heading:
    """Interpret a heading. Its sign is relative to `scale`, the steered scale."""
    text = " ".join(plain(text[:200]).split()).replace("( ", "(").replace(" )", ")")
    squeezed = re.sub(r"[\s_()\[\].:#]|(?<=\w)-", "", text.casefold()).replace("/", "per")
    if squeezed in _FIELD_NAMES:
        return Heading(text, *_FIELD_NAMES[squeezed])
    if squeezed in _NAMES:
        return Heading(text, _NAMES[squeezed])
    if role := _epoch_role(_words_of(text)):
        return Heading(text, role)

    name, unit, per_day = _split_unit(text)
    meaning, rest = _split_difference(name, scale)
    words = _words_of(rest)
    if words & _SIGMA_WORDS and not (meaning and words == {"error"}):
        role = Role.RATE_SIGMA if per_day or words & _RATE_WORDS else Role.SIGMA
    elif words & _RATE_WORDS or (per_day and (meaning or words & _OFFSET_WORDS)):
        role = Role.RATE
    elif meaning or words & _OFFSET_WORDS or {"gps", "utc"} <= words:
        role = Role.OFFSET
    else:
        role = Role.UNKNOWN
    # A factor such as "x 10" may scale the unit.
    if any(re.fullmatch(r"x?\d.*", word) for word in words - {"1"}):
        unit = None
    is_plain = words <= _HARMLESS_WORDS | _RATE_WORDS and "-" not in rest.replace(" - ", " ")
    return Heading(text, role, unit, per_day, meaning.sign if meaning and is_plain else None, meaning)


def is_unit(text: str) -> bool:
    return _split_unit(f"x ({text.strip('()[] ')})")[0] == "x"


def _words_of(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", text.casefold()))


def _epoch_role(words: set[str]) -> Role | None:
    """Return a date or time role only if every word is known, so `Time (local)` or `received_at` has none."""
    if not words <= _DATE_WORDS | _BESIDE_DATE_WORDS:
        return None
    if "mjd" in words:
        return Role.MJD
    if words & _DATE_WORDS - {"utc"}:
        return Role.DATE
    if "day" in words and "time" not in words:
        return Role.DAY
    return Role.TIME if words & {"time", "t", "utc"} else None


def _split_unit(text: str) -> tuple[str, str | None, float | None]:
    for pattern in (_BRACKETED_UNIT, _TRAILING_UNIT):
        if (match := pattern.fullmatch(text)) and (unit := unit_named(match[2])):
            return match[1], unit, _PER_DAY[match[3][0].lower()] if match[3] else None
    return text, None, None


def _split_difference(name: str, scale: str) -> tuple[Difference | None, str]:
    # A scale's own name may hold spaces and hyphens; as one word, it still means that scale.
    if not re.fullmatch(_SCALE, scale, re.I):
        name = re.sub(re.escape(scale), lambda _: f"UTC({laboratory_code(scale)})", name, flags=re.I)
    name = re.sub(r"(?i)[ _-]?minus[ _-]?", "-", name)
    name = re.sub(r"(?i)(?<=[CS)]) ?[-+] ?(n|leap ?seconds)$", "", name)  # offsets exclude leap seconds
    # In "Offset (GPS-UTC)" the brackets hold the difference, and in "UTC(USNO)-GPS" a laboratory.
    for start in (0, *(gap.end() for gap in re.finditer(r"[-( _\[]", name))):
        if not (match := _DIFFERENCE.match(name, start)):
            continue
        sides = [_scale_name(side) for side in match.groups()]
        if any(map(_KNOWN_SCALE.search, sides)) and not any(side.lower() in _COMMON_WORDS for side in sides):
            return difference(sides[0], sides[1], scale), f"{name[: match.start()]} {name[match.end() :]}"
    return None, name


def _scale_name(side: str) -> str:
    """Return a scale's name without any remark: "UTC (smoothed)" is UTC, but "UTC (NIST)" is UTC(NIST)."""
    name, _, remark = side.partition(" (")
    is_remark = remark[:-1].lower() in _HARMLESS_WORDS - {"usno", "lab", "local"}
    return (name if is_remark else side.replace(" (", "(")).upper()
