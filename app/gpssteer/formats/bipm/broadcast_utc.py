"""Read Circular T's section on the UTC that each GNSS broadcasts. Rows are days, and columns are systems."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from gpssteer.errors import InvalidInput
from gpssteer.formats.options import ReadOptions
from gpssteer.formats.records import ReportFile, Row
from gpssteer.formats.rows import Skips, at_line, check_row_count, in_order_of_revision, offset_ns
from gpssteer.formats.scales import difference
from gpssteer.formats.tables.numbers import NumberReader, is_missing
from gpssteer.formats.text import numbered_lines, quoted
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import from_mjd

_CAPTION = re.compile(r"\bMJD\b.*\bUTC ?- ?bUTC_GNSS\b")
# Older issues call the column C0'. Their column C0 is another quantity, UTC − GPS time.
_OLDER_HEADINGS = re.compile(r"\bMJD\b(.*\bC0['\u2019]/ns.*)")
_GPS_HEADING = re.compile(r"GPS|C0['\u2019]/ns")
_ROW = re.compile(r"\s*(?:\d{4}-\d\d-\d\d|(?:\d{4}\s+)?[A-Za-z]{3}\s+\d\d?)\s+(\d{5})\b(.*)")
_NEXT_SECTION = re.compile(r"\s*\d ?- +[A-Za-z]|\W*CIRCULAR T\b")
_NUMBERS = NumberReader((), None, ";")


@dataclass(frozen=True, slots=True)
class _Day:
    line: int
    mjd: int
    headings: list[str]
    cells: list[str]


def has_broadcast_utc(text: str) -> bool:
    return bool(_CAPTION.search(text[:262144]) or _OLDER_HEADINGS.search(text[:262144]))


def read_broadcast_utc(text: str, options: ReadOptions) -> ReportFile:
    """Return the GPS column of every issue as broadcast UTC − UTC. Issues may come in any order."""
    meaning = difference("UTC", "bUTC_GPS")
    unit = options.settle_unit("ns", "Circular T")
    tables = sorted(filter(None, _tables(text)), key=lambda days: days[0].mjd)
    if not tables:
        raise InvalidInput(
            "the file has no table of UTC − bUTC_GNSS, which is section 4 of Circular T; give a whole issue"
        )
    rows: list[Row] = []
    skips = Skips()
    for days in tables:
        own = []
        for day in days:
            try:
                if (value := _value(day)) is None:
                    skips.add(day.line, "the BIPM has no value for a date")
                else:
                    own.append(Row(Report(from_mjd(day.mjd), offset_ns(value, meaning.sign, unit)), day.line))
            except InvalidInput as error:
                raise at_line(error, day.line) from None
        # Each issue repeats the last date of the one before.
        rows += own[1:] if rows and own and rows[-1].report == own[0].report else own
        check_row_count(len(rows))
    if not rows:
        raise skips.nothing_left("values for GPS")
    rows, repeats = in_order_of_revision(rows)
    return meaning.file("circular-t", unit, rows, skips.count, repeats + skips.warnings())


def _tables(text: str) -> Iterator[list[_Day]]:
    headings: list[str] = []
    days: list[_Day] = []
    is_below_caption = False
    for number, line in numbered_lines(text):
        older = _OLDER_HEADINGS.search(line)
        if older or is_below_caption or _NEXT_SECTION.match(line):
            yield days
            headings, days = (older[1] if older else line if is_below_caption else "").split(), []
        elif headings and (row := _ROW.fullmatch(line)):
            days.append(_Day(number, int(row[1]), headings, row[2].split()))
        is_below_caption = bool(_CAPTION.search(line))
    yield days


def _value(day: _Day) -> float | None:
    if len(day.cells) != len(day.headings):
        raise InvalidInput(
            f"the row does not fit the headings {quoted(' '.join(day.headings))}; fetch the file again"
        )
    pairs = zip(day.headings, day.cells, strict=True)
    cell = next((cell for heading, cell in pairs if _GPS_HEADING.fullmatch(heading)), "-")
    try:
        return None if is_missing(cell) else _NUMBERS.read(cell)
    except InvalidInput:
        raise InvalidInput(f"{quoted(cell)} is not a value; correct it, or write - for none") from None
