"""Read the GPS UTC parameters that a receiver recorded in a RINEX navigation file, versions 2 to 4.

They are in header lines and in STO (system time offset) records. When they were received is worked out from
the file's dates, in GPS seconds.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from gpssteer.errors import InvalidInput
from gpssteer.formats.text import quoted, to_float
from gpssteer.navmsg.heard import LAST_PRN, Heard, Message, satellite_name
from gpssteer.navmsg.receiver import CNAV, LNAV, Polynomial
from gpssteer.navmsg.utc import TOT_LEAD_S
from gpssteer.timekeeping.gpstime import SECONDS_PER_WEEK, gps_to_utc, nearest_week, week_second_to_gps
from gpssteer.timekeeping.instants import DAY, GPS_EPOCH, LATEST, SECONDS_PER_DAY
from gpssteer.timekeeping.leaps import MONTHS, LeapTable

__path__: list[str] = []  # this was a package, and Python looks for its old submodules only in one

TIME = r"(\d{4}|\d\d?)" + r"[ \t]+(\d\d?)" * 5
_EPHEMERIS = re.compile(rf"^[ \t]*(?:[A-Z][ \d]\d|\d\d?)[ \t]+{TIME}(?:\.\d)?[ \t+-]", re.M | re.A)
_CREATED = re.compile(r"\b(\d{4})[-/]?(\d\d)[-/]?(\d\d)[ T](\d\d):?(\d\d):?(\d\d)?", re.A)
_CREATED_IN_WORDS = re.compile(rf"\b(\d\d?)-({'|'.join(MONTHS)})-(\d{{4}}|\d\d) (\d\d?):(\d\d)", re.I | re.A)

# A running receiver gets an ephemeris every two hours, and a header's date may be in any zone.
_SESSION_GAP_S = 14 * 3600
# An ephemeris is dated two hours after it is first sent.
_EPHEMERIS_LEAD_S = 2 * 3600
_UNKNOWN_TIME_S = 0.9999e9
END_S = (LATEST - GPS_EPOCH).total_seconds()

_VERSION = r"^[ \t]*(\d\.?\d*)[ \t]+"
_BEGINS = re.compile(
    rf"{_VERSION}(?:N|[A-Z].{{0,40}}?NAV).{{0,60}}RINEX[ \t]+VERSION|^>[ \t]*STO\b", re.I | re.M
)
_FIRST_LINE = re.compile(rf"{_VERSION}.{{0,70}}RINEX[ \t]+VERSION", re.I | re.M)
_END_OF_HEADER = re.compile(r"END[ \t]+OF[ \t]+HEADER[ \t]*$", re.I | re.M)
_LABEL = re.compile(r"(DELTA-UTC|TIME SYSTEM CORR|CORR TO SYSTEM|D-UTC|LEAP SECONDS|PGM / RUN)[^/]*(/.*)?$")

# Fields may touch. The exponent is required: a number that has lost it would still parse, as a wrong one.
_NUMBER = r"\s*([-+]?(?:\d+\.\d*|\.\d+)[ED][-+]\d{2,3})(?![\d.])"
_HEADER_VALUES = re.compile(
    rf"{_NUMBER * 2}\s*(\d{{1,6}})\s+(\d{{1,4}})(?:\s+G ?(\d\d?)\b.*|\s.*)?", re.I | re.A
)
_STO_VALUES = re.compile(rf"{_NUMBER * 3}(?:{_NUMBER})?\s*", re.I | re.A)
_STO_DATE = re.compile(rf"\s*{TIME}(?:\.0*)?\s+([A-Z]{{4}})\b.*", re.I | re.A)
_STO_HEAD = re.compile(r">\s*STO\s+([A-Z])(?: ?(\d\d?))?\s+([A-Z]\w*).*", re.I | re.A)
_STO = re.compile(r"^[ \t]*(>[ \t]*STO\b.*)(?:\n\s*([^>\s].*))?(?:\n\s*([^>\s].*))?", re.I | re.M)
_USUAL_DELAY_DAYS = 7
_HALF_ROLLOVER_S = 128 * SECONDS_PER_WEEK  # the broadcast week number repeats after 256 weeks
_MESSAGES: dict[str, Message] = {"LNAV": "LNAV", **dict.fromkeys(("CNVX", "CNAV", "CNV2"), "CNAV")}

# A receiver writes placeholders until it has received UTC parameters. They say nothing about the broadcast.
_NINES = r"[-+]?0?\.?9\.?9{3,}0*[ED]\+?0*[89]"  # RINEX's 0.9999E9, for a value that is not known
# This matches text from A0 on that is blank, or has nines, NaN or a bare zero for both values.
_UNFILLED = re.compile(
    rf"\s*(?:$|(?:(?:{_NINES}|[-+]?NAN)\s*){{2}}|[-+]?0?\.?0+\.?\s+[-+]?0?\.?0+\.?(?:\s|$))", re.I
)
# Real parameters arrive 23 to 68 hours before their tot, and a daily file may keep them a day longer.
_TOT_AHEAD_S = -SECONDS_PER_DAY, 4 * SECONDS_PER_DAY


class NoUtcParameters(InvalidInput):
    """The navigation file is valid, but holds no GPS UTC parameters."""


@dataclass(slots=True)
class NavFile:
    sets: list[tuple[int, Heard]] = field(default_factory=list)  # each parameter set with its line number
    skipped: int = 0  # time offsets of other systems
    warnings: list[str] = field(default_factory=list)


class RecordingPeriod(NamedTuple):
    first: float
    middle: float
    last: float


def looks_like_rinex_nav(text: str) -> bool:
    return _BEGINS.search(text, 0, 2048) is not None


def read_rinex_nav(text: str, leaps: LeapTable) -> NavFile:
    """Read one file, several that were concatenated, or STO records with no header."""
    if not looks_like_rinex_nav(text):
        raise InvalidInput("the file does not begin like a RINEX navigation file; give one of version 2 to 4")
    found = NavFile()
    for line, part in _split_files(text):
        _FileReader(part, line, leaps, found).read()
    if found.skipped:
        found.warnings.append(f"skipped {found.skipped:,} of the time offsets: they are not GPS − UTC")
    if not found.sets:
        but = f" ({'; '.join(found.warnings[:3])})" if found.warnings else ""
        raise NoUtcParameters(
            "the file has no GPS UTC parameters: no DELTA-UTC line, GPUT line or STO record that holds "
            f"them{but}; take a file from another receiver, or a merged one"
        )
    return found


def _split_files(text: str) -> Iterator[tuple[int, str]]:
    """Yield the first line number and the text of each concatenated file, since each has its own dates."""
    starts = sorted({0, *(match.start() for match in _FIRST_LINE.finditer(text))})
    line = 1
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        yield line, text[start:end]
        line += text.count("\n", start, end)


class _FileReader:
    def __init__(self, text: str, first_line: int, leaps: LeapTable, found: NavFile) -> None:
        self._first_line, self._leaps, self._found = first_line, leaps, found
        self._header, self._body = "", text
        if version := _FIRST_LINE.match(text):
            if not 2 <= float(version[1]) < 5:
                raise InvalidInput(
                    f"RINEX {version[1]} is not known; give version 2, 3 or 4", line=first_line
                )
            if not (end := _END_OF_HEADER.search(text)):
                raise InvalidInput(
                    "the header has no END OF HEADER; the file may be cut off, so fetch it again",
                    line=first_line + text.rstrip().count("\n"),
                )
            self._header, self._body = text[: end.start()], text[end.end() :]
        self._labelled: list[tuple[int, str, str]] = []
        for line, text in enumerate(self._header.upper().split("\n"), self._first_line):
            text = " ".join(text.split())
            if not text.endswith("COMMENT") and (match := _LABEL.search(text)):
                self._labelled.append((line, match[1], text[: match.start()].strip()))
        texts = {label: text for _, label, text in reversed(self._labelled)}
        self._created_gps_s = creation_gps_s(texts.get("PGM / RUN", ""))
        self._dates = recording_period(self._body, self._created_gps_s)
        # The leap second count comes in the same page as the UTC parameters, and has not been 0 since 1981.
        self._lacks_the_page = texts.get("LEAP SECONDS", "").split()[:1] == ["0"]

    def read(self) -> None:
        for line, label, text in self._labelled:
            if label == "DELTA-UTC" or text.startswith("GPUT"):
                self._read_header_parameters(line, text.removeprefix("GPUT"))
            elif label == "LEAP SECONDS":
                self._check_leap_seconds(line, text)
            elif label != "PGM / RUN":
                self._found.skipped += 1
        self._read_records()

    def _read_records(self) -> None:
        count, created_gps_s = len(self._found.sets), self._created_gps_s
        line, place = self._first_line + self._header.count("\n"), 0
        for record in _STO.finditer(self._body):
            line, place = line + self._body.count("\n", place, record.start()), record.start()
            self._read_record(line, *record.groups(""))
        if created_gps_s and not self._dates and self._found.sets[count:]:
            line, oldest = min(self._found.sets[count:], key=lambda it: it[1].at)
            if (days := (self._utc(created_gps_s, line) - oldest.at).days) > _USUAL_DELAY_DAYS:
                self._found.warnings.append(
                    f"line {line}: with no ephemeris to date it, it is taken as heard near its reference "
                    f"time, {days:,} days before the file was made; if it was heard later, it is stale"
                )

    def _read_header_parameters(self, line: int, text: str) -> None:
        if _UNFILLED.match(text):
            return self._skip_placeholder(line, "no values")
        values = _matched(_HEADER_VALUES, text, "A0, A1, the second and the week", line)
        a0_s, a1_s_per_s = to_float(values[1]), to_float(values[2])
        tot_s, given_week = int(values[3]), int(values[4])
        zeros = _is_zero(a0_s, a1_s_per_s)
        if zeros and (self._lacks_the_page or not 0 < tot_s < SECONDS_PER_WEEK):
            return self._skip_placeholder(line)
        if tot_s >= SECONDS_PER_WEEK:
            raise InvalidInput(
                f"{tot_s} is not a second of a week; mend the line or fetch it again", line=line
            )
        received_s = self._dates.middle if self._dates else self._assumed_reception_s(line, given_week, tot_s)
        # Only eight bits of the week are broadcast. The writer guesses the rest, or often leaves them out.
        week = nearest_week(given_week, LNAV.week_bits, int(received_s // SECONDS_PER_WEEK))
        if given_week not in (week, week % 1024, week % 256):
            if zeros:
                return self._skip_placeholder(line)
            self._warn(line, f"week {given_week} is taken as {week}, by the file's dates")
        polynomial = Polynomial(a0_s, a1_s_per_s, 0.0, week * SECONDS_PER_WEEK + tot_s)
        return self._add(line, values[5], "LNAV", received_s, polynomial)

    def _warn(self, line: int, warning: str) -> None:
        self._found.warnings.append(f"line {line}: {warning}")

    def _skip_placeholder(self, line: int, what: str = "all zeros") -> None:
        self._warn(line, f"skipped: {what}, as a receiver writes before it has a set")

    def _assumed_reception_s(self, line: int, week: int, tot_s: int) -> float:
        """Return the time of reception to assume for a header with no ephemerides, and warn of it."""
        created_gps_s = self._created_gps_s
        by_its_week = week * SECONDS_PER_WEEK + tot_s - TOT_LEAD_S if week >= 1024 else None
        if created_gps_s and (by_its_week is None or abs(created_gps_s - by_its_week) < _HALF_ROLLOVER_S):
            received_s, when = created_gps_s, "when the file was made"
        elif by_its_week:
            received_s, when = by_its_week, "70 hours before its reference time"
        else:
            raise InvalidInput(
                f"week {week} may be cut short, and the file has no date to complete it; give the whole file",
                line=line,
            )
        self._warn(line, f"with no ephemeris to date it, it is taken as heard {when}")
        return received_s

    def _check_leap_seconds(self, line: int, text: str) -> None:
        stated = re.match(r"-?\d{1,3}\b", text, re.A)
        if stated and self._dates and "BD" not in text:
            at = self._utc(self._dates.middle, line)
            known = [self._leaps.gps_minus_utc_s(max(at + days * DAY, GPS_EPOCH)) for days in (0, -1, 1)]
            if int(stated[0]) not in known:
                self._warn(line, f"the file has {stated[0]} leap seconds, and the leap table {known[0]}")

    def _read_record(self, line: int, first: str, second: str, third: str) -> None:
        system, prn, name = _matched(_STO_HEAD, first, "a satellite and a message", line).groups()
        if system.upper() != "G":
            self._found.skipped += 1
            return
        if not third:
            raise InvalidInput("the STO record is cut off (truncated); fetch the file again", line=line)
        *date, offset = _matched(_STO_DATE, second, "a date and the name of an offset", line + 1).groups()
        if offset.upper() != "GPUT":
            self._found.skipped += 1
            return
        if (message := _MESSAGES.get(name.upper())) is None:
            raise InvalidInput(f"GPS has no message {quoted(name)}; mend it to LNAV or CNVX", line=line)
        if _is_a_placeholder_record(third, date):
            return self._skip_placeholder(line, "no values")
        if (tot_gps_s := gps_s_of(date)) is None:
            raise InvalidInput(f"{quoted(second[:19])} is not a date of GPS time; mend it", line=line + 1)
        values = _matched(_STO_VALUES, third, "the time of sending, A0, A1 and A2", line + 2)
        sent_s, a0_s, a1_s_per_s, a2_s_per_s2 = map(to_float, values.groups("0"))
        polynomial = Polynomial(a0_s, a1_s_per_s, a2_s_per_s2, tot_gps_s)
        self._add(line, prn, message, transmission_gps_s(sent_s, tot_gps_s, self._dates), polynomial)

    def _add(
        self, line: int, prn: str | None, message: Message, gps_s: float, polynomial: Polynomial
    ) -> None:
        a0_s, a1_s_per_s, a2_s_per_s2, _ = polynomial
        if _is_zero(a0_s, a1_s_per_s) and not _has_a_real_tot(polynomial, message, gps_s):
            return self._skip_placeholder(line)
        if abs(a0_s) > 2 or abs(a1_s_per_s) > 1e-8 or abs(a2_s_per_s2) > 1e-18:
            raise InvalidInput(
                "the values are larger than a satellite can send; mend them or fetch the file again",
                line=line,
            )
        if int(prn or 0) > LAST_PRN:
            raise InvalidInput(f"GPS has no satellite G{prn}; mend the line or fetch it again", line=line)
        satellite = satellite_name(int(prn)) if prn and int(prn) else None
        self._found.sets.append((line, Heard(satellite, message, self._utc(gps_s, line), polynomial)))

    def _utc(self, gps_s: float, line: int) -> datetime:
        if not 0 <= gps_s < END_S:
            raise InvalidInput("the time of sending is outside GPS time; mend the line", line=line)
        return gps_to_utc(week_second_to_gps(0, gps_s), self._leaps)


def _is_a_placeholder_record(numbers: str, date: list[str]) -> bool:
    """Return whether a STO record's A0 and A1 are unfilled, or are zeros with no valid date."""
    if not (sent := re.match(_NUMBER, numbers, re.I)) or not (rest := numbers[sent.end() :].strip()):
        return False
    values = _STO_VALUES.fullmatch(numbers)
    are_zeros = values and _is_zero(to_float(values[2]), to_float(values[3]))
    return bool(_UNFILLED.match(rest) or (are_zeros and not gps_s_of(date)))


def _matched(pattern: re.Pattern[str], text: str, what: str, line: int) -> re.Match[str]:
    if match := pattern.fullmatch(text):
        return match
    raise InvalidInput(
        f"{quoted(text)} does not hold {what}; it is cut off or damaged, so fetch the file again", line=line
    )


def _is_zero(a0_s: float, a1_s_per_s: float) -> bool:
    """Return whether both values round to zero at the finest resolution that is broadcast."""
    return abs(a0_s) < CNAV.a0_s / 2 and abs(a1_s_per_s) < CNAV.a1_s_per_s / 2


def _has_a_real_tot(polynomial: Polynomial, message: Message, received_gps_s: float) -> bool:
    """Return whether tot is one that could have been broadcast then. Satellites do send A0 = A1 = 0."""
    tot_s = polynomial.tot_gps_s % SECONDS_PER_WEEK
    is_a_count = tot_s > 0 and tot_s % (LNAV if message == "LNAV" else CNAV).tot_s == 0
    return is_a_count and _TOT_AHEAD_S[0] <= polynomial.tot_gps_s - received_gps_s <= _TOT_AHEAD_S[1]


def gps_s_of(date: Sequence[str]) -> int | None:
    """Convert six date fields to GPS seconds, or None. Writers may round up to second 60 or hour 24."""
    year, month, day, hour, minute, second = map(int, date)
    year += 0 if year > 99 else 1900 if year >= 80 else 2000
    try:
        days = (GPS_EPOCH.replace(year, month, day) - GPS_EPOCH).days
    except ValueError:
        return None
    gps_s = days * SECONDS_PER_DAY + 3600 * hour + 60 * minute + second
    return gps_s if hour <= 24 and max(minute, second) <= 60 and 0 <= gps_s < END_S else None


def recording_period(body: str, made_gps_s: float | None = None) -> RecordingPeriod | None:
    """Return when the receiver was recording, as the ephemerides show, or None if there are none."""
    times = sorted(filter(None, map(gps_s_of, _EPHEMERIS.findall(body))))
    if not times:
        return None
    session = _last_session(times, made_gps_s)
    first, middle = min(times[len(times) // 20], session[0]), session[(len(session) - 1) // 2]
    return RecordingPeriod(*(time - _EPHEMERIS_LEAD_S for time in (first, middle, session[-1])))


def _last_session(times: Sequence[int], made_gps_s: float | None) -> Sequence[int]:
    """Return the last plausible run of times. Receivers also write old ephemerides, and misdate a few."""
    cuts = [index for index in range(1, len(times)) if times[index] - times[index - 1] > _SESSION_GAP_S]
    sessions = [times[start:end] for start, end in pairwise([0, *cuts, len(times)])]

    def is_plausible(session: Sequence[int]) -> bool:
        if made_gps_s and session[0] > made_gps_s + _SESSION_GAP_S:
            return len(session) > len(times) / 2
        is_recent = made_gps_s is not None and session[-1] > made_gps_s - 2 * SECONDS_PER_DAY
        return is_recent or len(session) > max(1, len(times) / 10)

    return next(filter(is_plausible, reversed(sessions)), max(sessions, key=len))


def transmission_gps_s(sent_s: float, tot_gps_s: int, dates: RecordingPeriod | None) -> float:
    """Return the time of transmission of a record, which gives only a second of the week."""
    if abs(sent_s) >= _UNKNOWN_TIME_S:
        return dates.middle if dates else tot_gps_s - TOT_LEAD_S
    # That second should count from the week of tot, but writers often count from the week of transmission.
    sent_gps_s = tot_gps_s - tot_gps_s % SECONDS_PER_WEEK + sent_s
    if 0 <= sent_s < SECONDS_PER_WEEK:
        # A parameter set is sent from four days before its tot to three days after.
        sent_gps_s = _in_the_week_around(sent_gps_s, tot_gps_s - SECONDS_PER_DAY / 2)
    if dates is None:
        return sent_gps_s
    nearest_s = min(max(sent_gps_s, dates.first), dates.last)
    is_stale = abs(sent_gps_s - nearest_s) > SECONDS_PER_WEEK
    return _in_the_week_around(sent_gps_s, dates.middle if is_stale else nearest_s)


def _in_the_week_around(gps_s: float, middle_s: float) -> float:
    return gps_s - round((gps_s - middle_s) / SECONDS_PER_WEEK) * SECONDS_PER_WEEK


def creation_gps_s(text: str) -> int | None:
    """Return the file's creation time from PGM / RUN BY / DATE, in digits or like 07-MAR-24 00:10."""
    if found := _CREATED_IN_WORDS.search(text):
        day, month, year, hour, minute = found.groups()
        return gps_s_of([year, str(MONTHS.index(month.upper()) + 1), day, hour, minute, "0"])
    found = _CREATED.search(text)
    return gps_s_of(found.groups("0")) if found else None
