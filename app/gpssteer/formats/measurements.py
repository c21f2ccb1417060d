"""Read measurements of the error of the UTC that GPS broadcasts. They check it, and never steer."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import islice

from gpssteer.errors import InvalidInput
from gpssteer.formats.bipm.circular_t import NO_VALUE, joined_issues, looks_like_circular_t
from gpssteer.formats.counters.values import NO_READING, is_no_reading
from gpssteer.formats.detect import read_file
from gpssteer.formats.options import ReadOptions, option
from gpssteer.formats.records import Kind, ReportFile, Row
from gpssteer.formats.rows import MAX_ROWS, PLACEHOLDER, Skips, check_row_count, offset_ns
from gpssteer.formats.scales import difference
from gpssteer.formats.tables.epochs import Cells, EpochReader, read_in_column, with_whole_dates
from gpssteer.formats.tables.grid import Table, cell_at
from gpssteer.formats.tables.headings import DATE_AND_TIME_ROLES, EPOCH_ROLES, Role
from gpssteer.formats.tables.json_objects import looks_like_json, read_json
from gpssteer.formats.tables.numbers import Cell, NumberReader, as_text, is_missing
from gpssteer.formats.tables.text_tables import find_text_table
from gpssteer.formats.tables.workbook import looks_like_workbook, read_workbook
from gpssteer.formats.text import numbered_lines, quoted, to_text, unpack
from gpssteer.navmsg.heard import LAST_PRN, satellite_name
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import from_mjd

_QUANTITY = "{} − UTC as received from GPS"
# The readers name this quantity with broadcast UTC first, except in a series of the BIPM's web service.
_RECEIVED_MINUS_UTC = re.compile(r"(UTC\(GPS\)_C0(P|')|bUTC\W?_?GPS\W?) − (UTC|UTC\(USNO\))", re.I)
_UTC_MINUS_RECEIVED = re.compile(r"UTC ?- ?bUTC\W?_?GPS\W?", re.I)
_SATELLITE = re.compile(r"(?:G|PRN)? ?(\d\d?)(?:[.,]0+)?", re.I | re.A)
_OF_A_PRN = "(gps)?(satellite|sat|sv|(satellite|sat|sv)?prn)(no|nr|num|number|id|name|code)?"
_OF_AN_EXPORT = "id|wrong|revision|receivedat|exercise"

# In Circular T's section on the UTC that each GNSS broadcasts, rows are days, and columns are systems.
_CAPTION = re.compile(r"\bMJD\b.*\bUTC ?- ?bUTC_GNSS\b")
# Older issues call the column C0'. Their column C0 is another quantity, UTC − GPS time.
_OLDER_HEADINGS = re.compile(r"\bMJD\b(.*\bC0['\u2019]/ns.*)")
_GPS_HEADING = re.compile(r"GPS|C0['\u2019]/ns")
_ROW = re.compile(r"\s*(?:\d{4}-\d\d-\d\d|(?:\d{4}\s+)?[A-Za-z]{3}\s+\d\d?)\s+(\d{5})\b(.*)")
_NEXT_SECTION = re.compile(r"\s*\d ?- +[A-Za-z]|\W*CIRCULAR T\b")
_NUMBERS = NumberReader((), None, ";")


@dataclass(frozen=True, slots=True)
class Measurement:
    at: datetime
    error_ns: float  # UTC(USNO) − UTC as received from GPS
    satellite: str | None = None
    line: int | None = None


@dataclass(frozen=True, slots=True)
class MeasurementFile:
    format: str
    quantity: str
    sign: str  # gps-utc if the file has the sign of `error_ns`, and utc-gps if it has the opposite
    unit: str
    reference: str
    measurements: list[Measurement]  # one for each time and satellite, oldest first
    skipped: int = 0
    warnings: list[str] = field(default_factory=list)
    from_exercise: bool = False


@dataclass(frozen=True, slots=True)
class _Day:
    """A row of Circular T's section on broadcast UTC."""

    mjd: int
    headings: list[str]
    cells: list[str]


def read_measurements(data: bytes, options: ReadOptions) -> MeasurementFile:
    data, options = unpack(data), replace(options, scale=None, measurements=True)
    text = "" if looks_like_workbook(data) else to_text(data)
    if looks_like_circular_t(text) or any(it.search(text[:262144]) for it in (_CAPTION, _OLDER_HEADINGS)):
        return _from_reports(_read_broadcast_utc(text, options))
    if table := _table_of_errors(data, text, options):
        return _from_table(table, options)
    file = read_file(data, options)
    if not isinstance(file, ReportFile):
        raise _not_measurements("no differences of time scales")
    return _from_reports(file)


def holds_measurements(file: ReportFile) -> bool:
    named = _RECEIVED_MINUS_UTC.fullmatch(file.quantity) or _UTC_MINUS_RECEIVED.fullmatch(file.quantity)
    return file.kind is Kind.OTHER and bool(named)


def _table_of_errors(data: bytes, text: str, options: ReadOptions) -> Table | None:
    with suppress(InvalidInput):
        if not text:
            table = read_workbook(data, options.sheet)
        else:
            table = read_json(text) if looks_like_json(text) else find_text_table(text)
        if _columns(table, "errorns"):
            return table
    return None


def _columns(table: Table, pattern: str) -> list[int]:
    texts = (re.sub(r"[\W_]", "", heading.text).lower() for heading in table.headings)
    return [column for column, text in enumerate(texts) if re.fullmatch(pattern, text)]


def _from_table(table: Table, options: ReadOptions) -> MeasurementFile:
    """Read a table with the API's own column names, so that the API's listing can be imported again."""
    sign, unit = options.settle_sign("gps-utc", "error_ns"), options.settle_unit("ns", "error_ns")
    table, _ = with_whole_dates(table, options.start)
    error_at, satellite_at = _columns(table, "errorns")[0], next(iter(_columns(table, _OF_A_PRN)), None)
    lines = list(islice(table.lines, MAX_ROWS + 1))
    check_row_count(len(lines))
    index = table.first_column_by_role()
    if not index.keys() & set(EPOCH_ROLES):
        raise InvalidInput("no column is a date; head one at, MJD or date")
    numeric = [error_at, index.get(Role.MJD, error_at)]
    cells = (cell_at(row, column) for _, row in lines for column in numeric)
    numbers = NumberReader(cells, options.decimal, table.separator)
    index = {role: index[role] for role in DATE_AND_TIME_ROLES if role in index} | {Role.OFFSET: error_at}
    index |= {} if satellite_at is None else {Role.SOURCE: satellite_at}
    epochs = EpochReader(table.headings, index, [row for _, row in lines], numbers, options.date_order)
    others = [it for it in epochs.other_columns() if it not in _columns(table, _OF_AN_EXPORT)]
    for column in others if satellite_at is None else ():
        has_names = any(re.fullmatch(r"G\d\d", as_text(cell_at(row, column))) for _, row in lines)
        if has_names or column in _columns(table, ".*(prn|satellite|vehicle|svn).*"):
            name = quoted(table.headings[column].text)
            raise InvalidInput(
                f"column {name} may name satellites; head it PRN if it has their PRNs, or delete it"
            )

    def read(line: int, row: Cells) -> Measurement | str:
        if is_no_reading(error := cell_at(row, error_at)):
            return NO_READING
        if not (at := epochs.read(row, line)):
            return PLACEHOLDER
        satellite = None if satellite_at is None else _satellite(cell_at(row, satellite_at))
        error_ns = read_in_column("error_ns", lambda it: offset_ns(numbers.read(it), "gps-utc", "ns"), error)
        return Measurement(at, error_ns, satellite, line)

    skips = Skips()
    found = {(it.at, it.satellite or ""): it for it in skips.read_each(lines, read)}
    if not found:
        raise skips.nothing_left("measurements")
    warnings = [*table.warnings, *epochs.warnings(), *numbers.warnings(), *skips.warnings()]
    warnings += table.ignored_warnings(others, lines)
    if repeats := len(lines) - skips.count - len(found):
        warnings.append(f"{repeats:,} of the rows repeat a time and satellite; the later row is taken")
    measurements = [found[key] for key in sorted(found)]
    known = table.format, _QUANTITY.format("UTC(USNO)"), sign, unit, "UTC(USNO)"
    return MeasurementFile(*known, measurements, skips.count, warnings, table.is_from_exercise(lines))


def _satellite(cell: Cell) -> str | None:
    if is_missing(cell):
        return None
    match = _SATELLITE.fullmatch(as_text(cell))
    if not match or not 1 <= int(match[1]) <= LAST_PRN:
        raise InvalidInput(f"{quoted(cell)} is no GPS satellite; write it like G05, or leave it empty")
    return satellite_name(int(match[1]))


def _from_reports(file: ReportFile) -> MeasurementFile:
    if not holds_measurements(file):
        raise _not_measurements(file.quantity)
    factor = -1 if _RECEIVED_MINUS_UTC.fullmatch(file.quantity) else 1
    rows = {row.report.epoch: row for row in file.rows}
    found = [Measurement(at, factor * it.report.a0_ns + 0.0, line=it.line) for at, it in sorted(rows.items())]
    sign = "gps-utc" if (file.sign == "gps-utc") == (factor == 1) else "utc-gps"
    known = file.format, _QUANTITY.format(file.reference), sign, file.unit, file.reference
    return MeasurementFile(*known, found, file.skipped, file.warnings, file.from_exercise)


def _not_measurements(held: str) -> InvalidInput:
    return InvalidInput(
        f"the file holds {held}, not {_QUANTITY.format('UTC')}; drop {option('measurements')}, or give "
        "Circular T, a TEMPO2 file headed UTC(GPS)_C0P, or a table with a column error_ns",
        field="measurements",
    )


def _read_broadcast_utc(text: str, options: ReadOptions) -> ReportFile:
    """Return the GPS column of every issue as broadcast UTC − UTC. Issues may come in any order."""
    meaning = difference("UTC", "bUTC_GPS")
    unit = options.settle_unit("ns", "Circular T")
    tables = sorted(filter(None, _broadcast_tables(text)), key=lambda days: days[0][1].mjd)
    if not tables:
        raise InvalidInput(
            "the file has no table of UTC − bUTC_GNSS, which is section 4 of Circular T; give a whole issue"
        )

    def read(line: int, day: _Day) -> Row | str:
        if (value := _gps_value(day)) is None:
            return NO_VALUE
        return Row(Report(from_mjd(day.mjd), offset_ns(value, meaning.sign, unit)), line)

    skips = Skips()
    rows, repeats = joined_issues((skips.read_each(days, read) for days in tables), skips, "values for GPS")
    return meaning.file("circular-t", unit, rows, skips.count, repeats + skips.warnings())


def _broadcast_tables(text: str) -> Iterator[list[tuple[int, _Day]]]:
    headings: list[str] = []
    days: list[tuple[int, _Day]] = []
    is_below_caption = False
    for number, line in numbered_lines(text):
        older = _OLDER_HEADINGS.search(line)
        if older or is_below_caption or _NEXT_SECTION.match(line):
            yield days
            headings, days = (older[1] if older else line if is_below_caption else "").split(), []
        elif headings and (row := _ROW.fullmatch(line)):
            days.append((number, _Day(int(row[1]), headings, row[2].split())))
        is_below_caption = bool(_CAPTION.search(line))
    yield days


def _gps_value(day: _Day) -> float | None:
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
