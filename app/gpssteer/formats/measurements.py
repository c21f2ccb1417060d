"""Read measurements of the error of the UTC that GPS broadcasts. They check it, and never steer."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import islice

from gpssteer.errors import InvalidInput
from gpssteer.formats.bipm.broadcast_utc import has_broadcast_utc, read_broadcast_utc
from gpssteer.formats.bipm.circular_t import looks_like_circular_t
from gpssteer.formats.counters.values import NO_READING, is_no_reading
from gpssteer.formats.detect import read_file
from gpssteer.formats.options import ReadOptions, option
from gpssteer.formats.records import Kind, ReportFile
from gpssteer.formats.rows import MAX_ROWS, PLACEHOLDER, Skips, at_line, check_row_count, offset_ns
from gpssteer.formats.tables.epochs import EpochReader, in_column
from gpssteer.formats.tables.grid import Table, cell_at
from gpssteer.formats.tables.headings import EPOCH_ROLES, Role
from gpssteer.formats.tables.json_objects import looks_like_json, read_json
from gpssteer.formats.tables.numbers import Cell, NumberReader, as_text, is_missing
from gpssteer.formats.tables.reading import find_text_table
from gpssteer.formats.tables.workbook import looks_like_workbook, read_workbook
from gpssteer.formats.text import quoted, to_text, unpack
from gpssteer.navmsg.heard import LAST_PRN, satellite_name

_QUANTITY = "{} − UTC as received from GPS"
# The readers name this quantity with broadcast UTC first, except in a series of the BIPM's web service.
_RECEIVED_MINUS_UTC = re.compile(r"(UTC\(GPS\)_C0(P|')|bUTC\W?_?GPS\W?) − (UTC|UTC\(USNO\))", re.I)
_UTC_MINUS_RECEIVED = re.compile(r"UTC ?- ?bUTC\W?_?GPS\W?", re.I)
_SATELLITE = re.compile(r"(?:G|PRN)? ?(\d\d?)", re.I | re.A)


@dataclass(frozen=True, slots=True)
class Measurement:
    at: datetime
    error_ns: float  # UTC(USNO) − UTC as received from GPS
    satellite: str | None = None
    line: int | None = None


@dataclass(frozen=True, slots=True)
class MeasurementFile:
    """The measurements of a file: one for each time and satellite, oldest first.

    `sign` is gps-utc if the file has the sign of `error_ns`, and utc-gps if it has the opposite sign.
    """

    format: str
    quantity: str
    sign: str
    unit: str
    reference: str
    measurements: list[Measurement]
    skipped: int = 0
    warnings: list[str] = field(default_factory=list)


def read_measurements(data: bytes, options: ReadOptions) -> MeasurementFile:
    data, options = unpack(data), replace(options, scale=None)
    text = "" if looks_like_workbook(data) else to_text(data)
    if looks_like_circular_t(text) or has_broadcast_utc(text):
        return _from_reports(read_broadcast_utc(text, options))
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
        if _column(table, "errorns") is not None:
            return table
    return None


def _column(table: Table, *names: str) -> int | None:
    texts = (re.sub(r"[\W_]", "", heading.text).lower() for heading in table.headings)
    return next((column for column, text in enumerate(texts) if text in names), None)


def _from_table(table: Table, options: ReadOptions) -> MeasurementFile:
    """Read a table with the API's own column names, so that the API's listing can be imported again."""
    sign, unit = options.settle_sign("gps-utc", "error_ns"), options.settle_unit("ns", "error_ns")
    error_at, satellite_at = _column(table, "errorns") or 0, _column(table, "satellite", "sat", "prn", "sv")
    lines = list(islice(table.lines, MAX_ROWS + 1))
    check_row_count(len(lines))
    index = {it.role: column for column, it in reversed(list(enumerate(table.headings)))}
    if not index.keys() & set(EPOCH_ROLES):
        raise InvalidInput("no column is a date; head one at, MJD or date")
    numeric = [error_at, index.get(Role.MJD, error_at)]
    cells = (cell_at(row, column) for _, row in lines for column in numeric)
    numbers = NumberReader(cells, options.decimal, table.separator)
    index.pop(Role.UNKNOWN, None)
    epochs = EpochReader(table.headings, index, [row for _, row in lines], numbers, options.date_order)
    found, skips = {}, Skips()
    for line, row in lines:
        try:
            if is_no_reading(error := cell_at(row, error_at)):
                skips.add(line, NO_READING)
            elif at := epochs.read(row, line):
                satellite = None if satellite_at is None else _satellite(cell_at(row, satellite_at))
                found[at, satellite or ""] = Measurement(at, _error_ns(error, numbers), satellite, line)
            else:
                skips.add(line, PLACEHOLDER)
        except InvalidInput as problem:
            raise at_line(problem, line) from None
    if not found:
        raise skips.nothing_left("measurements")
    warnings = [*table.warnings, *epochs.warnings(), *numbers.warnings(), *skips.warnings()]
    if repeats := len(lines) - skips.count - len(found):
        warnings.append(f"{repeats:,} of the rows repeat a time and satellite; the later row is taken")
    measurements, reference = [found[key] for key in sorted(found)], "UTC(USNO)"
    quantity = _QUANTITY.format(reference)
    return MeasurementFile(table.format, quantity, sign, unit, reference, measurements, skips.count, warnings)


def _error_ns(cell: Cell, numbers: NumberReader) -> float:
    try:
        return offset_ns(numbers.read(cell), "gps-utc", "ns")
    except InvalidInput as error:
        raise in_column("error_ns", error) from None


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
    found = [
        Measurement(at, factor * rows[at].report.a0_ns + 0.0, None, rows[at].line) for at in sorted(rows)
    ]
    sign = "gps-utc" if (file.sign == "gps-utc") == (factor == 1) else "utc-gps"
    quantity = _QUANTITY.format(file.reference)
    return MeasurementFile(
        file.format, quantity, sign, file.unit, file.reference, found, file.skipped, file.warnings
    )


def _not_measurements(held: str) -> InvalidInput:
    return InvalidInput(
        f"the file holds {held}, not {_QUANTITY.format('UTC')}; drop {option('measurements')}, or give "
        "Circular T, a TEMPO2 file headed UTC(GPS)_C0P, or a table with a column error_ns",
        field="measurements",
    )
