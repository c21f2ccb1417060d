"""Read RINEX clock files, versions 2 to 3.04: receiver and satellite clocks minus a reference, in s."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from gpssteer.ensemble.readings import MAX_READING_NS
from gpssteer.errors import InvalidInput
from gpssteer.formats.clock_records import ClockFile, ClockFileBuilder, bad_text, cut_off, second_file_error
from gpssteer.formats.text import numbered_lines
from gpssteer.timekeeping.leaps import LeapTable

_FIRST_LINE = re.compile(r"\s*\d\.?\d*[ \t]+C.*RINEX VERSION / TYPE", re.I)
_COMPLETE_NUMBER = re.compile(r"[-+]?\d*\.\d+[ED][-+]\d\d+", re.I)
# Each pair is the count of values that a line states, and the number of fields that it then has.
_USUAL_SHAPES = ((["1"], 10), (["2"], 11))
_BLANK_FOR_ZERO = re.compile(r"(?<=^AS [A-Z]) (?=\d )")
_TOUCHING_VALUES = re.compile(r"(?<=[ED][-+]\d\d)(?=[-+]\d*\.)", re.I)
_ANALYSED = ("AR", "AS")
# Calibrations, discontinuities and monitor data are not measured against the file's reference.
_OTHER = ("CR", "DR", "MS")


def looks_like_rinex_clock(text: str) -> bool:
    return _FIRST_LINE.match(text[:1024]) is not None


def read_rinex_clock(text: str, leaps: LeapTable) -> ClockFile:
    lines, found = numbered_lines(text), ClockFileBuilder(leaps)
    _read_header(lines, found)
    last_line = text.count("\n", 0, len(text.rstrip())) + 1
    when: list[str] = []
    epoch: datetime | None = None
    # Fields are split at spaces, since version 3.04 moved the columns to allow longer names.
    for number, line in lines:
        fields = line.split()
        if (fields[8:9], len(fields)) not in _USUAL_SHAPES:
            fields = _TOUCHING_VALUES.sub(" ", _BLANK_FOR_ZERO.sub("0", line)).split()
        count = _count_values(fields, line, number, number == last_line, text.endswith("\n"))
        if count > 2:
            _skip_continuation(lines, number)
        if fields[0] in _OTHER:
            found.skip("not a receiver's or a satellite's clock (AR or AS)")
            continue
        if fields[2:8] != when:
            when = fields[2:8]
            epoch = found.epoch(when, number)
        value_ns = _seconds(fields[9], number) * 1e9
        if abs(value_ns) <= MAX_READING_NS:
            found.add(epoch, fields[1], value_ns, number)
        else:
            found.skip("missing")
    file = found.finish("rinex-clock", "s")
    if _ends_short(file):
        warning = "the last epoch lacks its last clocks, so the file may be cut off; they count as dropouts"
        return replace(file, warnings=(warning, *file.warnings))
    return file


def _ends_short(file: ClockFile) -> bool:
    """Return whether the last epoch lacks its last clocks: with no end mark, the only sign of truncation."""
    *earlier, last = (epoch.clock_minus_reference_ns for epoch in file.epochs)
    begins_alike = bool(earlier) and list(earlier[-1])[: len(last)] == list(last)
    return begins_alike and all(epoch.keys() != last.keys() for epoch in earlier)


def _read_header(lines: Iterator[tuple[int, str]], found: ClockFileBuilder) -> None:
    number = 1
    for number, line in lines:
        label = line.rstrip().upper()
        if label.endswith("END OF HEADER"):
            return
        if label.endswith("ANALYSIS CLK REF"):
            found.references.add(line.split()[0])
        if label.endswith("TIME SYSTEM ID"):
            found.use_time_system(label.removesuffix("TIME SYSTEM ID").strip() or "GPS", number)
    raise InvalidInput(
        "the header has no END OF HEADER; the file may be cut off, so fetch it again", line=number
    )


def _count_values(fields: list[str], line: str, number: int, is_last: bool, is_ended: bool) -> int:
    count = int(fields[8]) if len(fields) > 9 and fields[8] in ("1", "2", "3", "4", "5", "6") else 0
    whole = count > 0 and len(fields) >= 9 + min(count, 2)
    # The sigma may be left blank.
    whole = whole or (count > 0 and (is_ended or not is_last) and bool(_COMPLETE_NUMBER.fullmatch(fields[9])))
    # A number that has lost its exponent would still parse, as a wrong one.
    if is_last and not (whole and _COMPLETE_NUMBER.fullmatch(fields[-1])) and fields[0][0] in "ACDM":
        raise cut_off(number)
    if whole and fields[0] in _ANALYSED + _OTHER:
        return count
    if looks_like_rinex_clock(line):
        raise second_file_error(number)
    raise bad_text(line, "a clock record", number)


def _skip_continuation(lines: Iterator[tuple[int, str]], number: int) -> None:
    """Skip the line of rates and accelerations. The composite clock estimates its own from the phases."""
    number, line = next(lines, (number, ""))
    if not line:
        raise cut_off(number)
    _seconds(_TOUCHING_VALUES.sub(" ", line).split()[0], number)


def _seconds(field: str, number: int) -> float:
    try:
        value = float(field.replace("D", "E").replace("d", "e"))
    except ValueError:
        value = math.inf
    if math.isinf(value):
        raise bad_text(field, "a clock value", number)
    return value
