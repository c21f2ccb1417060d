"""Turn a table into reports."""

import re
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import astuple, replace
from datetime import datetime
from functools import partial
from itertools import chain, compress, islice
from math import nan

import numpy as np

from gpssteer.errors import InvalidInput
from gpssteer.formats.counters import reduction, values
from gpssteer.formats.export import unguarded
from gpssteer.formats.options import ReadOptions
from gpssteer.formats.records import Kind, ReportFile, Row
from gpssteer.formats.rows import PLACEHOLDER, Skips, at_line, in_order_of_revision, name_lines, scaled
from gpssteer.formats.scales import RAPID_UTC, Difference, difference, differences_in
from gpssteer.formats.screening import PLACEHOLDER_ZERO, screened, split_placeholders
from gpssteer.formats.tables.columns import MEASURES, Columns, choose_columns
from gpssteer.formats.tables.dates import DateReader, is_date
from gpssteer.formats.tables.epochs import Cells, EpochReader, read_in_column, with_whole_dates
from gpssteer.formats.tables.grid import SEARCHED_LINES, Line, Table, cell_at
from gpssteer.formats.tables.headings import Role
from gpssteer.formats.tables.mixed_sources import column_of_sources, of_one_source
from gpssteer.formats.tables.numbers import Cell, NumberReader, as_text, is_missing, is_value
from gpssteer.formats.text import plain, quoted
from gpssteer.steering.policy import SOURCE_PATTERN
from gpssteer.steering.reports import MAX_RATE_NS_PER_DAY, MAX_SIGMA, Report, UnambiguousReport
from gpssteer.timekeeping.instants import SECONDS_PER_DAY

# These rows show how the table writes its dates and numbers: at one a second, more than a day of them.
_SAMPLE_ROWS = 100_000
# Blocks are small, because one unusual row makes its whole block be read row by row.
_BLOCK_ROWS = 256
_LONGEST_REASON = 1000  # as in a request
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.I)
_SURROGATE = re.compile("[\ud800-\udfff]")  # JSON can hold one, but no database stores it
_ZERO = re.compile(r"[-+]?0+([.,]0*)?([eE][-+]?\d+)?")
_SOURCE = re.compile(SOURCE_PATTERN)


def read_table(table: Table, options: ReadOptions) -> ReportFile:
    table, is_dated_by_start = with_whole_dates(table, options.start)
    first_lines = list(islice(lines := iter(table.lines), SEARCHED_LINES))
    columns = choose_columns(table.headings, options, first_lines)
    skips = Skips()
    lines = _data_lines(replace(table, lines=chain(first_lines, lines)), columns, skips)
    sample = list(islice(lines, _SAMPLE_ROWS))
    reader = _RowReader(table, columns, [cells for _, cells in sample], options)
    is_of_messages = not columns.index.keys().isdisjoint({Role.SOURCE, Role.ISSUED_AT})
    is_log = not is_of_messages and _is_a_log(sample, reader.epochs)
    others = {it: table.headings[it].text for it in reader.epochs.other_columns() if not is_of_messages}
    lines = chain(sample, lines)
    if (column := column_of_sources(others, sample, reader.time_and_offset, is_log)) is not None:
        lines = of_one_source(lines, column, others[column], sample, options.source, skips)
        own = list(islice(lines, _SAMPLE_ROWS))
        is_log, lines = _is_a_log(own, reader.epochs), chain(own, lines)
    if is_log:
        readings = _LogReader(columns, reader).read(lines, skips)
        rows, row_warnings = reduction.reduced(readings, columns.sign, columns.unit, skips)
    else:
        rows, row_warnings = skips.read_each(lines, reader.row), reader.warnings()
    meaning = replace(_meaning(table, columns, reader.scales, reader.references), sign=columns.sign)
    if {Role.SOURCE, Role.STATUS} <= columns.index.keys():
        # Our own export is not screened: its rows were stored once, and must come back unchanged.
        meaning = _exported_quantity(table, sample, meaning)
    else:
        if _has_bipm_heading(columns):
            rows, zeros = split_placeholders(rows)
            skips.add_all((row.line or 0 for row in zeros), PLACEHOLDER_ZERO)
            # The BIPM's own listings are in aligned columns; a spreadsheet may have been typed by hand.
            if table.format == "columns":
                rows = [replace(row, report=UnambiguousReport(*astuple(row.report))) for row in rows]
        rows, date_warnings = screened(rows, skips)
        if not (is_log or is_of_messages):
            _refuse_lost_times(rows, reader.epochs)
            rows = _without_stuck(rows, skips)
        row_warnings = [*reader.epochs.warnings(), *date_warnings, *row_warnings]
    if not rows:
        raise skips.nothing_left("rows of data")
    rows, repeats = in_order_of_revision(rows)
    warnings = [*table.warnings, *columns.warnings, *reader.numbers.warnings()]
    warnings += repeats + row_warnings + skips.warnings()
    if options.measurements:
        warnings += table.ignored_warnings(others, sample)
    return replace(
        meaning.file(table.format, columns.unit, rows, skips.count, warnings),
        heading=table.headings[columns.index[Role.OFFSET]].text if columns.is_named else None,
        from_exercise=table.is_from_exercise(sample),
        is_dated_by_start=is_dated_by_start,
    )


def _refuse_lost_times(rows: list[Row], epochs: EpochReader) -> None:
    """Refuse days of many values each. They are a log whose times were not found, rather than revisions."""
    days = {row.report.epoch for row in rows}
    is_daily = len(days) == 1 or all(day.timestamp() % SECONDS_PER_DAY == 0 for day in days)
    if is_daily and len(rows) >= 12 and len({row.report for row in rows}) >= 3 * len(days):
        cure = epochs.warnings() or ["give each row its date, and its time under the heading 'time' or 'SoD'"]
        raise InvalidInput(
            f"{len(rows):,} rows share {len(days):,} of the dates, with other values: {cure[0]}"
        )


def _without_stuck(rows: list[Row], skips: Skips) -> list[Row]:
    """Drop a device's code for no reading. The gate finds a feed of reports that only stops changing."""
    stuck = reduction.stuck_readings(np.array([row.report.a0_ns for row in rows]), needs_jump=True)
    skips.add_all((row.line or 0 for row in compress(rows, stuck)), reduction.STUCK)
    return list(compress(rows, ~stuck))


def _exported_quantity(table: Table, sample: Sequence[Line], otherwise: Difference) -> Difference:
    """Return the quantity that all rows of an export name, so that it never comes back as the offset."""
    columns = [index for index, heading in enumerate(table.headings) if heading.text == "quantity"]
    named = {plain(as_text(cell_at(cells, index))) for _, cells in sample for index in columns}
    sides = "".join(filter(str.isprintable, named.pop()[:140])).split(" - ") if len(named) == 1 else []
    if len(sides) != 2:
        return otherwise
    return replace(difference(sides[0], sides[1], otherwise.scale), sign=otherwise.sign)


def _has_bipm_heading(columns: Columns) -> bool:
    """Return whether the offsets are headed like the BIPM's results: UTC − UTC(k), in ns."""
    meaning = columns.meaning
    is_of_a_laboratory = meaning.clock is not None and meaning.reference in ("UTC", RAPID_UTC)
    return is_of_a_laboratory and (columns.sign, columns.unit) == ("utc-gps", "ns")


def _meaning(table: Table, columns: Columns, scales: set[str], references: set[str]) -> Difference:
    """Return what the offsets measure, from their heading, or else an export's columns, or else the title."""
    scale = columns.meaning.scale
    titled = differences_in(plain(table.title), scale)
    signs = [it.sign for it in titled if it.kind is not Kind.OTHER]
    if signs and columns.sign not in signs:
        columns.warnings.append(
            f"check the sign: the title says {signs[0]}, but it is read as {columns.sign}"
        )
    if columns.is_named:
        return columns.meaning
    if len(scales) > 1 or len(references) > 1:
        raise InvalidInput("the table joins the exports of several steered scales; give them apart")
    if scales:
        names = scales.pop(), references.pop() if references else "UTC"
        steered, reference = ("".join(filter(str.isprintable, name[:64])) for name in names)
        return difference(steered, reference, scale)
    return titled[0] if titled else columns.meaning


def _data_lines(table: Table, columns: Columns, skips: Skips) -> Iterator[Line]:
    offset_at = columns.index[Role.OFFSET]
    offset_heading = table.headings[offset_at].text
    dates = [columns.index[role] for role in (Role.MJD, Role.DATE) if role in columns.index]
    for place, line in enumerate(table.lines):
        number, cells = line
        if isinstance(first := cells[0], str) and not first[:1].isdigit():
            if cell_at(cells, offset_at) == offset_heading and not offset_heading.isdigit():
                continue  # the headings again, where two files were joined
            if _SUMMARY.fullmatch(first.strip()) and not any(is_date(cell_at(cells, i)) for i in dates):
                skips.add(number, "a summary of the rows, not a measurement")
                continue
            if place == 0 and _continues_headings(cells, offset_at):
                what = quoted(" ".join(map(as_text, cells)))
                raise InvalidInput(f"{what} is a second line of headings; join it to the first", line=number)
        yield line


def _continues_headings(cells: Cells, offset_at: int) -> bool:
    offset = cell_at(cells, offset_at)
    has_date = any(is_date(cell_at(cells, column)) for column in range(len(cells)))
    return not (has_date or is_value(offset) or values.is_no_reading(offset))


class _RowReader:
    def __init__(self, table: Table, columns: Columns, sample: list[Cells], options: ReadOptions) -> None:
        self._columns, self._index, self._headings = columns, columns.index, table.headings
        numeric = [self._index[role] for role in (Role.MJD, Role.OFFSET, *MEASURES) if role in self._index]
        cells = (cell_at(row, column) for row in sample for column in numeric)
        self.numbers = NumberReader(cells, options.decimal, table.separator)
        self.epochs = EpochReader(table.headings, columns.index, sample, self.numbers, options.date_order)
        issue_times = [self._cell(row, Role.ISSUED_AT) for row in sample]
        self._read_issue_time = DateReader(issue_times, options.date_order).read
        # An offset is read in the file's own sign and unit.
        in_own_unit = partial(values.reading_in, columns.unit, numbers=self.numbers)
        self.offset = partial(read_in_column, self._name(Role.OFFSET), in_own_unit)
        self.scales: set[str] = set()
        self.references: set[str] = set()
        self._zero_sigmas: list[int] = []
        self._wrapped: list[int] = []

    def warnings(self) -> list[str]:
        zeros = f"{name_lines(self._zero_sigmas)}: a sigma of zero is taken as unknown"
        return [zeros] * bool(self._zero_sigmas) + values.wrap_warnings(self._wrapped)

    def is_rejected(self, cells: Cells) -> bool:
        return str(self._cell(cells, Role.STATUS)).lower() == "rejected"

    def time_and_offset(self, line: Line) -> tuple[float, float] | None:
        """Return a row's Unix time and its offset in ns, or None if it lacks either."""
        with suppress(InvalidInput):
            sign, unit = self._columns.sign, self._columns.unit
            value = self.offset(self._cell(line[1], Role.OFFSET))
            if epoch := self.epochs.read(line[1], line[0]):
                return epoch.timestamp(), values.unwrapped_offset_ns(value, sign, unit)
        return None

    def row(self, line: int, cells: Cells) -> Row | str:
        """Return the row that these cells give, or the reason for skipping them."""
        offset = self._cell(cells, Role.OFFSET)
        if values.is_no_reading(offset) and self.epochs.is_undated(cells):
            return values.NO_READING
        try:
            epoch = self.epochs.read(cells, line)
        except InvalidInput as error:
            # A zero with a date such as 1970-01-01 or 9999-12-31 is padding.
            if "is outside GPS time" in str(error) and _ZERO.fullmatch(as_text(offset)):
                return PLACEHOLDER
            raise
        if epoch is None or values.is_no_reading(offset):
            return values.NO_READING if epoch else PLACEHOLDER
        value = self.offset(offset)
        if values.is_wrapped(value, self._columns.unit):
            values.check_may_wrap(self._columns.meaning, value, self._columns.unit, line)
            self._wrapped.append(line)
        report = Report(
            epoch,
            values.unwrapped_offset_ns(value, self._columns.sign, self._columns.unit),
            self._measure(cells, Role.RATE, MAX_RATE_NS_PER_DAY),
            self._sigma(cells, Role.SIGMA, line),
            self._sigma(cells, Role.RATE_SIGMA, line),
            self._leap_seconds(cells),
        )
        if scale := self._cell(cells, Role.SCALE):
            self.scales.add(unguarded(str(scale)))
        if reference := self._cell(cells, Role.REFERENCE):
            self.references.add(unguarded(str(reference)))
        source, issued_at, reason = self._source(cells), self._issued_at(cells), self._reason(cells)
        return Row(report, line, source, self.is_rejected(cells), issued_at, reason)

    def _cell(self, cells: Cells, role: Role) -> Cell:
        column = self._index.get(role)
        return "" if column is None else cell_at(cells, column)

    def _name(self, role: Role) -> str:
        return self._headings[self._index[role]].text

    def _number(self, cells: Cells, role: Role) -> float:
        return read_in_column(self._name(role), self.numbers.read, self._cell(cells, role))

    def _source(self, cells: Cells) -> str | None:
        if not self._cell(cells, Role.SOURCE):
            return None
        source = unguarded(as_text(cells[self._index[Role.SOURCE]]).strip())  # with its own typography
        if not _SOURCE.fullmatch(source) or _SURROGATE.search(source):
            raise InvalidInput(
                f"{quoted(source)} cannot be a source; give a name of up to 64 printable characters"
            )
        return source

    def _issued_at(self, cells: Cells) -> datetime | None:
        if is_missing(cell := self._cell(cells, Role.ISSUED_AT)):
            return None
        return read_in_column(self._name(Role.ISSUED_AT), self._read_issue_time, cell)

    def _reason(self, cells: Cells) -> str | None:
        if not self._cell(cells, Role.REASON):
            return None
        reason = unguarded(as_text(cells[self._index[Role.REASON]]).strip())
        return _SURROGATE.sub("\ufffd", reason[:_LONGEST_REASON]).replace("\x00", " ")

    def _measure(self, cells: Cells, role: Role, bound: float) -> float | None:
        if values.is_no_reading(self._cell(cells, role)):
            return None
        value = scaled(self._number(cells, role), self._columns.factor[role])
        if not abs(value) <= bound:
            raise InvalidInput(f"column {quoted(self._name(role))} is past any clock's range; check its unit")
        return value

    def _sigma(self, cells: Cells, role: Role, line: int) -> float | None:
        sigma = self._measure(cells, role, MAX_SIGMA)
        if sigma is not None and sigma < 0:
            raise InvalidInput(f"column {quoted(self._name(role))} is negative; correct it or leave it empty")
        if sigma == 0:
            self._zero_sigmas.append(line)
        return sigma or None

    def _leap_seconds(self, cells: Cells) -> int | None:
        if is_missing(self._cell(cells, Role.LEAP_SECONDS)):
            return None
        count = self._number(cells, Role.LEAP_SECONDS)
        if not count.is_integer() or not -128 <= count <= 127:
            raise InvalidInput(
                f"{count:g} is no count of leap seconds; give GPS − UTC in whole seconds, such as 18"
            )
        return int(count)


def _is_a_log(sample: Sequence[Line], epochs: EpochReader) -> bool:
    unix_s, middle = [], max(len(sample) // 2 - reduction.FEWEST_READINGS, 0)
    for number, cells in sample[middle : middle + 2 * reduction.FEWEST_READINGS]:
        with suppress(InvalidInput):
            unix_s += [epoch.timestamp()] if (epoch := epochs.read(cells, number)) else []
    return reduction.is_dense(unix_s)


class _LogReader:
    """A reader of a counter's log. It may have millions of rows, so only times and offsets are kept."""

    def __init__(self, columns: Columns, reader: _RowReader) -> None:
        self._reader = reader
        self._offset_at, self._has_status = columns.index[Role.OFFSET], Role.STATUS in columns.index
        self._unix_s, self._values, self._lines = array("d"), array("d"), array("q")
        self._unreadable: list[int] = []
        self._first_error: InvalidInput | None = None

    def read(self, lines: Iterator[Line], skips: Skips) -> reduction.Readings:
        while block := list(islice(lines, _BLOCK_ROWS)):
            if not self._add_plain_block(block):
                for number, cells in block:
                    self._add_row(number, cells, skips)
        unix_s, offsets, numbers = map(np.asarray, (self._unix_s, self._values, self._lines))
        return reduction.Readings(unix_s, offsets, numbers, self._unreadable, self._first_error)

    def _add_plain_block(self, block: list[Line]) -> bool:
        numbers, rows = zip(*block, strict=True)
        has_rejected = self._has_status and any(map(self._reader.is_rejected, rows))
        if has_rejected or not self._reader.numbers.reads_as_python:
            return False
        try:
            offsets = [float(cells[self._offset_at]) for cells in rows]
        except (ValueError, IndexError):
            return False
        if (unix_s := self._reader.epochs.read_plain(rows)) is None:
            return False
        self._unix_s.extend(unix_s)
        self._values.extend(offsets)
        self._lines.extend(numbers)
        return True

    def _add_row(self, number: int, cells: Cells, skips: Skips) -> None:
        try:
            epoch, offset = self._reader.epochs.read(cells, number), cell_at(cells, self._offset_at)
            value = nan if values.is_no_reading(offset) else self._reader.offset(offset)
        except InvalidInput as error:
            if error.field:  # the user must set an option, so the line is not just garbled
                raise at_line(error, number) from None
            self._unreadable.append(number)
            self._first_error = self._first_error or at_line(error, number)
            return
        if epoch is None or (self._has_status and self._reader.is_rejected(cells)):
            skips.add(number, "the row is marked as rejected" if epoch else PLACEHOLDER)
            return
        self._unix_s.append(epoch.timestamp())
        self._values.append(value)
        self._lines.append(number)
