"""Read TEMPO2 clock files: a header `# A B`, then rows of MJD and B − A in seconds."""

import re
from dataclasses import replace
from datetime import datetime
from itertools import islice

from gpssteer.errors import InvalidInput
from gpssteer.formats import scales
from gpssteer.formats.counters import values
from gpssteer.formats.options import ReadOptions
from gpssteer.formats.records import Kind, ReportFile, Row
from gpssteer.formats.rows import (
    PLACEHOLDER,
    Skips,
    at_line,
    check_row_count,
    epoch_of_mjd,
    in_order_of_revision,
    is_outside_gps_time,
    name_lines,
)
from gpssteer.formats.screening import screened
from gpssteer.formats.text import leading_comments, numbered_lines, quoted, to_float
from gpssteer.steering.reports import Report

_NAME = r"([^\W\d_][\w()'.-]{0,63})"
# TEMPO2 allows a number after the names, which ranks the file among others.
_HEADER = re.compile(rf'[\s"]*#+\s*{_NAME}[\s,;]+{_NAME}(?:\s+[\d.]+)?(?:\s+#.*)?[\s,;"]*')
_SCALE = re.compile(r"(UTCR?|GPST?|TAI?|EAL|TT|TDB|UT1|GLO(NASS)?|GST|BDT)(\([\w.-]+\))?(_[\w']+)?", re.I)
# These words belong to a table's heading or to a remark, and never name a clock.
_NOT_A_CLOCK = re.compile(r"-(UTC|GPS)|(UTC|GPS|\))-|^(TIMES|DATES|EPOCHS|ALL|IN|VS|TO|MJD.*)$", re.I)
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eEdD][-+]?\d+)?", re.A)
# A remark after the value may begin with a number. These two match what must not pass for such a remark.
_BROKEN_NUMBER = re.compile(
    r"\S*[.,](\d{3})+( \d{3})+( \d\d?)?|\S*[.,]\d{3} \d{3} .*|[^eEdD\s]+ [eEdD][-+]?\d+( .*)?", re.A
)
_SECOND_ROW = re.compile(
    r"\S+ \d{5}([.,]\d*)? [-+]?((0?[.,]\d{3}\S*|[\d.,]+[eEdD][-+]?\d+)( .*)?|0?[.,]\d+|0)", re.A
)
# Headings outside a comment are skipped, unless they name a difference or a unit other than seconds.
_HEADINGS = re.compile(r"\s*MJD\b(?!.*(-|minus|(\b|_)([mun\u00b5\u03bcp]|milli|micro|nano|pico)s))", re.I)
_HEADED_DIFFERENCE = re.compile(r"^\W*MJD\b.*?\s([\w()]+) ?- ?([\w()]+)", re.M)
_ROWS_PER_WRAPPED_ROW = 100
_MIXED = (
    "files headed UTC(GPS) may mix two quantities, GPS time and the UTC that GPS broadcasts; "
    "prefer one headed UTC(GPS)_CC or UTC(GPST)"
)


def looks_like_tempo2(text: str, scale: str = scales.GPS) -> bool:
    return _find_header(text, scale) is not None


def read_tempo2(text: str, options: ReadOptions) -> ReportFile:
    header_line, names = _find_header(text, options.steered) or (0, None)
    meaning = _meaning(text, names, options)
    unit = options.settle_unit("s", "the TEMPO2 format")

    rows: list[Row] = []
    skips, longer = Skips(), []
    wrapped: dict[int, float] = {}  # by line
    renamings: list[tuple[int, str]] = []
    for number, line in numbered_lines(text):
        if number <= header_line and not line.lstrip()[0].isdigit():
            continue
        if not rows and _HEADINGS.match(line):
            continue
        cells = _cells(line)
        try:
            if not cells:
                renamings += [(number, line)] * _renames_the_clock(line, names, meaning)
            elif _has_no_reading(cells):
                skips.add(number, values.NO_READING)
            elif reading := _reading(cells, line):
                epoch, value_s = reading
                offset_ns = values.unwrapped_offset_ns(value_s, meaning.sign, unit)
                rows.append(Row(Report(epoch, offset_ns), number))
                if values.is_wrapped(value_s, unit):
                    wrapped[number] = value_s
                check_row_count(len(rows))
            else:
                skips.add(number, PLACEHOLDER)
        except InvalidInput as error:
            raise at_line(error, number) from None
        if len(cells) > 2:
            longer.append(number)
    # A few wrapped values inside a long record are misreadings, not a sign that the two pulses changed order.
    if wrapped and len(rows) > _ROWS_PER_WRAPPED_ROW * len(wrapped) and rows[-1].line not in wrapped:
        skips.add_all(wrapped, "a value just short of a second, as from a counter that has wrapped")
        rows, wrapped = [row for row in rows if row.line not in wrapped], {}
    if wrapped:
        values.check_may_wrap(meaning, wrapped[min(wrapped)], unit, min(wrapped))
    rows, date_warnings = screened(rows, skips)
    if not rows:
        raise skips.nothing_left("rows of data")
    if not skips.has(text.count("\n") + 1, PLACEHOLDER):
        _refuse_cut_off_row(text)

    warnings = [_renaming_warning(number, line, rows) for number, line in renamings[:20]]
    rows, repeats = in_order_of_revision(rows)
    if meaning.kind is Kind.UTC and names and "UTC(GPS)" in map(str.upper, names):
        warnings.insert(0, _MIXED)
    warnings += _reversed_heading_warnings(text, names) + repeats + date_warnings
    warnings += values.wrap_warnings(list(wrapped))
    if longer:
        warnings.append(f"{name_lines(longer)}: what follows the second column is ignored")
    return meaning.file("tempo2", unit, rows, skips.count, warnings + skips.warnings())


def _meaning(text: str, names: tuple[str, str] | None, options: ReadOptions) -> scales.Difference:
    if names:
        meaning = scales.difference(names[1], names[0], options.steered)
        options.settle_sign(meaning.sign, f"the header '# {names[0]} {names[1]}'")
        return meaning
    sign = options.settle_sign(None, "a TEMPO2 file with no header '# A B'")
    named = scales.differences_in(leading_comments(text), options.steered)
    return replace(named[0], sign=sign) if named else scales.unnamed_difference(sign, options.steered)


def _find_header(text: str, scale: str) -> tuple[int, tuple[str, str]] | None:
    for number, line in islice(numbered_lines(text[:16384]), 30):
        if names := _clock_names(line, scale):
            return number, names
        if (cells := _cells(line)) and _NUMBER.fullmatch(cells[0]) and len(cells) == 2:
            break
    return None


def _clock_names(line: str, scale: str) -> tuple[str, str] | None:
    """Return a header's two clock names, or None for a comment such as `# GPS data` or `# MJD UTC(USNO)`."""
    if not (match := _HEADER.fullmatch(line)):
        return None
    first, second = match.groups()
    if first.upper() in ("MJD", "DATE", "EPOCH", "TIME"):
        return None
    others = [it for it in (first, second) if not (_SCALE.fullmatch(it) or scales.same_scale(it, scale))]
    if len(others) != 1:
        return None if others else (first, second)
    known = second if others[0] == first else first
    if _NOT_A_CLOCK.search(others[0]):
        return None
    # Capitals, a digit, an underscore or a bracket show that the other word is a name, not prose.
    is_name = others[0].isupper() or re.search(r"[\d_(]", others[0])
    return (first, second) if is_name and ("(" in known or (known == second and known.isupper())) else None


def _renames_the_clock(line: str, names: tuple[str, str] | None, meaning: scales.Difference) -> bool:
    """Return whether a comment is a second header that differs only in its name for the local clock."""
    later = _clock_names(line, meaning.scale)
    if not later or scales.difference(later[1], later[0], meaning.scale) == meaning:
        return False
    before, after = (scales.difference(pair[1], pair[0]) for pair in (names or ("UTC", "UTC"), later))
    if before.kind is after.kind is Kind.LOCAL_CLOCK and before.sign == after.sign:
        return True
    # Under a header with brackets, a comment such as `# H2 UTC` is more likely a note than a header.
    is_loose = not all(_SCALE.fullmatch(name) or scales.same_scale(name, meaning.scale) for name in later)
    if is_loose and "(" not in "".join(later) and "(" in "".join(names or ("(",)):
        return True
    raise _second_header(line)


def _reversed_heading_warnings(text: str, names: tuple[str, str] | None) -> list[str]:
    """Warn if a comment labels the values A − B, although the header means B − A."""
    if not (names and (heading := _HEADED_DIFFERENCE.search(leading_comments(text)))):
        return []
    if heading[1] != names[0] and heading[2] != names[1]:
        return []
    return [
        f"check the sign: a comment heads the values {heading[1]} − {heading[2]}, but they are read as "
        f"{names[1]} − {names[0]}, as the header says; if the comment is right, swap the header's two names"
    ]


def _renaming_warning(number: int, line: str, rows: list[Row]) -> str:
    """Warn of a renamed clock. Refuse the file if the rows below repeat the dates, as another clock's do."""
    above = {row.report.epoch.date() for row in rows if (row.line or 0) < number}
    below = {row.report.epoch.date() for row in rows if (row.line or 0) > number}
    if len(above & below) > max(1, min(len(above), len(below)) / 2):
        raise at_line(_second_header(line), number)
    return f"line {number}: {quoted(line)} names another local clock; the rows below are read as the first's"


def _second_header(line: str) -> InvalidInput:
    return InvalidInput(f"a second header, {quoted(line)}, differs from the first; split the file here")


def _cells(line: str) -> list[str]:
    """Split a line, ignoring the separators and quotes that a spreadsheet adds."""
    data = line.partition("#")[0].replace('"', " ").replace(";", " ").replace(", ", " ").strip(", \t")
    cells = data.split()
    is_csv = len(cells) == 1 and data.count(",") == 1 and re.search("[.eE]", data)
    return data.split(",") if is_csv else cells


def _has_no_reading(cells: list[str]) -> bool:
    # Alone, "60001,5" may be an MJD and a value.
    is_empty = values.is_no_reading(cells[1]) if cells[1:] else "," not in cells[0]
    return bool(is_empty and _NUMBER.fullmatch(cells[0]) and not is_outside_gps_time(to_float(cells[0])))


def _reading(cells: list[str], line: str) -> tuple[datetime, float] | None:
    """Return the epoch and the value in seconds, or None for a placeholder."""
    rest = " ".join(cells[1:])
    has_a_remark = len(cells) > 2 and not (_BROKEN_NUMBER.fullmatch(rest) or _SECOND_ROW.fullmatch(rest))
    is_pair = len(cells) == 2 or has_a_remark
    if not (is_pair and _NUMBER.fullmatch(cells[0]) and _NUMBER.fullmatch(cells[1])):
        raise InvalidInput(f"{quoted(line)} is not an MJD and a value in seconds; correct or delete the row")
    mjd, value_s = to_float(cells[0]), to_float(cells[1])
    if (not value_s and is_outside_gps_time(mjd)) or not (epoch := epoch_of_mjd(mjd)):
        return None
    return epoch, value_s


def _refuse_cut_off_row(text: str) -> None:
    """Refuse a last row that is cut short. A download that stops inside 0.000000291 would still parse."""
    last_lines = text[-999:].split("\n")[-6:]
    *earlier, last = (re.sub(r"\d", "0", line).replace("-", "").split() for line in last_lines)
    if len(earlier) < 5 or len(last) != 2 or any(shape != earlier[0] for shape in earlier):
        return
    whole, found = " ".join(earlier[0]), " ".join(last)
    if found != whole and whole.startswith(found) and "." in last[0]:
        raise InvalidInput(
            "the last row looks cut off; fetch the file again, or end the line if it is whole",
            line=text.count("\n") + 1,
        )
