"""Read bare readings, which have no times. The options give the time of the first, and the interval."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import islice, pairwise

import numpy as np

from gpssteer.errors import InvalidInput
from gpssteer.formats.counters.reduction import FEWEST_READINGS, Readings, Vector, is_dense, reduced
from gpssteer.formats.counters.values import is_no_reading, reading_in
from gpssteer.formats.options import ReadOptions, option, option_needed, parse_interval_s, parse_start
from gpssteer.formats.records import ReportFile
from gpssteer.formats.rows import Skips, name_lines
from gpssteer.formats.scales import differences_in, unnamed_difference
from gpssteer.formats.screening import screened
from gpssteer.formats.tables.dates import is_date
from gpssteer.formats.tables.grid import SEARCHED_LINES, Table, is_comment
from gpssteer.formats.tables.headings import Heading, Role, read_heading
from gpssteer.formats.tables.numbers import NumberReader, is_value, split_unit
from gpssteer.formats.tables.reading import read_table
from gpssteer.formats.text import numbered_lines
from gpssteer.timekeeping.instants import LATEST, stamp

_BLOCK_CHARACTERS = 2**18
_MOST_TITLE_LINES = 30
# What a spreadsheet may leave around a lone cell.
_CELL_PADDING = ' \t",;'
_WITH_A_DATE = re.compile(r"[4-9]\d{4}(\.\d*)?,\d+|\d\d\.\d\d\.\d{2,4}", re.A)
_COUNT = re.compile(r"\d+(\.\d{1,3})?", re.A)
_COUNT_AND_MORE = re.compile(r"(\d{1,9}),[^;]*", re.A)


@dataclass(frozen=True, slots=True)
class _Head:
    line: int  # of the first reading
    heading: str
    title: str
    first_cells: list[str]


def looks_like_bare_readings(text: str, options: ReadOptions) -> bool:
    """Return whether the text is bare readings. Several columns count only with `start` or `interval`."""
    return bool(_find_head(text) or ((options.start or options.interval) and undated_columns(text)))


def _find_head(text: str) -> _Head | None:
    lines = list(islice(numbered_lines(text[:32768]), SEARCHED_LINES))
    data = [(number, cell) for number, line in lines if (cell := _cell(line)) is not None]
    first = next((i for i, (_, cell) in enumerate(data[:_MOST_TITLE_LINES]) if _is_reading(cell)), None)
    if first is None or any(cell[0].isdigit() and len(cell.split()) > 1 for _, cell in data[1:first]):
        return None
    cells = [cell for _, cell in data[first:]]
    if sum(map(_is_reading, cells)) < 0.8 * len(cells):
        return None
    above = [line.strip(_CELL_PADDING + "#%") for number, line in lines if number < data[first][0]]
    # "60000,5" is an MJD and a value, not a number with a decimal comma.
    if _WITH_A_DATE.fullmatch(cells[0]) or (first and "," in above[-1] and "," in cells[0]):
        return None
    if first and re.match(r"(?i)(mjd|date)\b", above[-1]):
        return None
    return _Head(data[first][0], above[-1] if above else "", "\n".join(above), cells)


def _cell(line: str) -> str | None:
    """Return a line's reading, or None for a blank line or a comment, which takes up no interval."""
    cell = line.strip(_CELL_PADDING)
    if not cell or is_comment(cell) or cell.startswith("%"):
        return None
    return cell.partition(" #")[0].strip(_CELL_PADDING)


def _is_reading(cell: str) -> bool:
    return is_no_reading(cell) or is_value(cell)


def read_bare_readings(text: str, options: ReadOptions) -> ReportFile:
    counts = None
    is_counted = options.decimal != "comma" and is_counted_with_commas(text)
    if (is_counted or not _find_head(text)) and (columns := undated_columns(text)):
        counts = None if columns.count is None else columns.extract(text, columns.count)
        text = columns.extract(text, columns.reading_column(options.column))
        options = replace(options, column=None)
    if not (head := _find_head(text)):
        raise InvalidInput(f"the file is not one reading a line; drop {option('format')}", field="format")
    heading = read_heading(head.heading, options.steered)
    if heading.role not in (Role.OFFSET, Role.UNKNOWN) or not (heading.meaning or len(heading.text) < 40):
        heading = Heading("", Role.OFFSET)
    written_unit = next(filter(None, (split_unit(cell)[1] for cell in head.first_cells)), None)
    heading = replace(heading, text=heading.text or "1", role=Role.OFFSET, unit=written_unit or heading.unit)
    start, interval_s = _start_and_interval(heading, options)
    if options.column not in (None, "1", heading.text):
        raise InvalidInput(f"the file has one column; drop {option('column')}", field="column")
    sign, unit = options.settle_sign(heading.sign, "the log"), options.settle_unit(heading.unit, "the log")

    readings, blanks = _readings(text, head, unit, options.decimal)
    total = len(readings.values)
    elapsed = np.arange(total) if counts is None else _elapsed_intervals(counts, head, readings)
    unix_s = elapsed * interval_s + parse_start(start).timestamp()
    del elapsed
    if unix_s[-1] >= LATEST.timestamp():
        raise InvalidInput(f"the last reading would be after {LATEST:%Y}; check {option('interval')}")
    skips = Skips()
    if is_dense(unix_s[:FEWEST_READINGS].tolist()):
        unreadable = readings.unreadable
        read = np.isin(readings.lines, unreadable, invert=True) if unreadable else slice(None)
        readings = replace(
            readings, unix_s=unix_s[read], values=readings.values[read], lines=readings.lines[read]
        )
        rows, warnings = reduced(readings, sign, unit, skips)
        rows, date_warnings = screened(rows, skips)
        if not rows:
            raise skips.nothing_left("readings")
        titled = differences_in(head.title, options.steered)
        meaning = heading.meaning or (titled[0] if titled else unnamed_difference(sign, options.steered))
        warnings += date_warnings + skips.warnings()
        file = replace(meaning, sign=sign).file("counter", unit, rows, skips.count, warnings)
    elif readings.first_error:
        raise readings.first_error
    else:
        times = (stamp(datetime.fromtimestamp(round(it, 3), UTC)) for it in unix_s.tolist())
        lines = zip(readings.lines.tolist(), zip(readings.values.tolist(), times, strict=True), strict=True)
        table = Table("counter", [heading, Heading("time", Role.DATE)], lines, title=head.title)
        file = read_table(table, replace(options, sign=sign, unit=unit, column=None))
    # In a file with a blank line after every reading, none of them is a missed one.
    if counts is None and 0 < len(blanks) < len(unix_s) - 1:
        hint = "a blank line is not counted as a reading; if one was missed there, write NaN"
        return replace(file, warnings=[*file.warnings, f"{name_lines(blanks)}: {hint}"])
    return file


def _elapsed_intervals(counts: str, head: _Head, readings: Readings) -> Vector:
    """Return the intervals from the first reading to each, by the log's running count, which shows gaps."""
    counted, _ = _readings(counts, head, "s", "point")
    steps = np.diff(counted.values)
    if len(counted.values) != len(readings.values) or not (steps > 0).all():
        line = int(counted.lines[1 + np.argmin(steps > 0)]) if not (steps > 0).all() else None
        raise InvalidInput("the first column stops counting up; split the file there", line=line)
    elapsed: Vector = (counted.values - counted.values[0]) / (np.median(steps) if len(steps) else 1)
    return elapsed


def _start_and_interval(heading: Heading, options: ReadOptions) -> tuple[str, float]:
    """Return the start and the interval in seconds. One error names every missing option at once."""
    signs = "gps-utc or utc-gps" if options.steered == "GPS" else "scale-reference or reference-scale"
    wanted = {
        "start": (options.start, "the time of the first, like 2026-03-01T00:00:00Z"),
        "interval": (options.interval, "the time from one to the next, like 1s"),
        "sign": (options.sign or heading.sign, signs),
        "unit": (options.unit or heading.unit, "s, ms, us, ns or ps"),
    }
    if lacking := [name for name, (given, _) in wanted.items() if not given]:
        remedies = "; ".join(f"{option(name)} to {wanted[name][1]}" for name in lacking)
        raise InvalidInput(f"the file holds bare readings, with no times; set {remedies}", field=lacking[0])
    return options.start or "", parse_interval_s(options.interval or "")


def _readings(text: str, head: _Head, unit: str, decimal: str | None) -> tuple[Readings, list[int]]:
    """Return the readings, with NaN for each missed one, and the numbers of the blank lines among them."""
    numbers = NumberReader([split_unit(cell)[0] for cell in head.first_cells], decimal, None)
    values: list[Vector] = []
    lines, blanks, unreadable, first_error = [], [], [], None
    for first, block in _blocks(text, head.line):
        if (quick := _plain_numbers(block, numbers)) is not None:
            values.append(quick)
            lines.append(np.arange(first, first + len(block)))
            continue
        found = {}
        for number, line in enumerate(block, first):
            if (cell := _cell(line)) is None:
                blanks += [number] * (not line.strip(_CELL_PADDING))
                continue
            try:
                found[number] = np.nan if is_no_reading(cell) else reading_in(unit, cell, numbers)
            except InvalidInput as error:
                found[number] = np.nan
                unreadable.append(number)
                first_error = first_error or InvalidInput(
                    str(error).replace("has ", "the line has ", 1), field=error.field, line=number
                )
        values.append(np.fromiter(found.values(), np.float64))
        lines.append(np.fromiter(found, np.int64))
    readings = Readings(np.empty(0), np.concatenate(values), np.concatenate(lines), unreadable, first_error)
    return readings, [line for line in blanks if line < readings.lines[-1]]


def _blocks(text: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    """Yield the lines from `first_line` on, in blocks of some thousands, each with its first line number."""
    start = 0
    for _ in range(first_line - 1):
        start = text.index("\n", start) + 1
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS)
        end = len(text) if end < 0 else end
        block = text[start:end].split("\n")
        yield first_line, block
        start, first_line = end + 1, first_line + len(block)


def _plain_numbers(block: list[str], numbers: NumberReader) -> Vector | None:
    """Read a block of plain numbers ten times as fast, or return None. Nearly every block is plain."""
    try:
        return np.fromiter(map(float, block), np.float64, len(block)) if numbers.reads_as_python else None
    except ValueError:
        return None


@dataclass(frozen=True, slots=True)
class UndatedColumns:
    separator: str | None  # None if spaces separate the columns
    headings: list[str]
    first_line: int  # of the headings, or else of the readings
    numeric: list[int]
    count: int | None  # the column that numbers the readings, or gives the time since the first

    def reading_column(self, wanted: str | None) -> int:
        found = [it for it in self.numeric if it != self.count]
        choices = "one of " + ", ".join(str(it + 1) for it in found)
        if wanted is not None:
            found = [it for it in found if wanted in (str(it + 1), *self.headings[it : it + 1])]
        if len(found) != 1:
            raise option_needed("it is not clear which column holds the readings", "column", choices)
        return found[0]

    def extract(self, text: str, column: int) -> str:
        """Return the text with only this column. Every line keeps its number."""
        *title, rest = text.split("\n", self.first_line - 1)
        gap, cell = (self.separator, f"[^{self.separator}\n]*+") if self.separator else (r"[ \t]++", r"\S++")
        row = re.compile(rf"^(?![ \t]*[#%])(?=.*\w) *(?:{cell}{gap}){{{column}}}({cell}).*", re.M)
        return "\n".join([*title, row.sub(lambda it: it[1].strip() or "NaN", rest)])


def undated_columns(text: str) -> UndatedColumns | None:
    lines = [it for it in islice(numbered_lines(text[:32768]), SEARCHED_LINES) if not is_comment(it[1])]
    last = lines[len(lines) // 2][1] if lines else ""
    separator = next((mark for mark in "\t;," if mark in last), None)
    lines = lines[:-1] or lines  # the last may be cut off
    rows = [(number, [it.strip(' "') for it in line.split(separator)]) for number, line in lines]
    first = next((place for place, (_, cells) in enumerate(rows) if any(map(is_value, cells))), None)
    if first is None or len(top := rows[first][1]) < 2 or is_date(top[0]) or any(":" in it for it in top):
        return None
    data = [cells for _, cells in rows[first:] if len(cells) >= len(top)]
    numeric = [
        column
        for column in range(len(top))
        if sum(is_value(it[column]) or is_no_reading(it[column]) for it in data) > 0.8 * len(data)
        and any(is_value(it[column]) for it in data)
    ]
    is_counted = len(numeric) > 1 and _counts_up([it[numeric[0]] for it in data])
    if not numeric or (is_date(top[numeric[0]]) and len(numeric) > 1):
        return None
    number, headings = rows[max(first - 1, 0)]
    if first and any(read_heading(it).role in (Role.YEAR, Role.DAY_OF_YEAR) for it in headings):
        return None
    count_at = numeric[0] if is_counted else None
    return UndatedColumns(separator, headings * bool(first), number, numeric, count_at)


def is_counted_with_commas(text: str) -> bool:
    """Return whether lines such as 0,276 and 1,277 and 2,275 are a count and a value, not decimals."""
    cells = [line for line in text[:4096].split("\n")[:-1] if line[:1].isdigit()]
    counts = [int(match[1]) for cell in cells if (match := _COUNT_AND_MORE.fullmatch(cell))]
    return len(counts) == len(cells) > 2 and counts[0] <= 1 and all(b == a + 1 for a, b in pairwise(counts))


def _counts_up(cells: list[str]) -> bool:
    return all(map(_COUNT.fullmatch, cells)) and all(float(a) < float(b) for a, b in pairwise(cells))
