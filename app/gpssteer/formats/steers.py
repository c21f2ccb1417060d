"""Read a log of manual steering: a table of times, and of what was entered at each."""

import re
from dataclasses import dataclass
from datetime import datetime

from gpssteer.errors import InvalidInput
from gpssteer.formats.options import ReadOptions
from gpssteer.formats.rows import at_line
from gpssteer.formats.tables.epochs import Cells, EpochReader, read_in_column, with_whole_dates
from gpssteer.formats.tables.grid import Table, cell_at, rank
from gpssteer.formats.tables.headings import DATE_AND_TIME_ROLES, EPOCH_ROLES, Role
from gpssteer.formats.tables.json_objects import looks_like_json, read_json
from gpssteer.formats.tables.numbers import Cell, NumberReader, as_text, is_missing, is_true
from gpssteer.formats.tables.text_tables import find_aligned, find_delimited
from gpssteer.formats.tables.workbook import looks_like_workbook, read_workbook
from gpssteer.formats.text import plain, quoted, to_exact_text, unpack
from gpssteer.steering.ledger import Steer
from gpssteer.steering.reports import MAX_OFFSET_NS, MAX_RATE_NS_PER_DAY
from gpssteer.timekeeping.instants import stamp

_STEP, _DRIFT, _PHASE = _COLUMNS = "frequency_step_ns_per_day", "drift_ns_per_day2", "phase_ns"
_EXAMPLE = f"head it like 'date,{_STEP}', with {_DRIFT} and {_PHASE} if you need them"
# A column of steering under any other heading must not be ignored as a remark.
_LIKE_STEERING = re.compile(r"^(freq\w*?)?step|^drift|^phase(?!before)")
# Numbers under any other heading may be steering too. These are the ledger's own, and what people note down.
_NOT_STEERING = re.compile(
    r"^(directive|ticket|entry|row)?(id|n|no|nr|number)$|^(ticket|entry|row|index|void|exercise)$|fractional"
    r"|total|before|after|peak|setting|offset|temp|humid|pressure|note|remark|comment|reason|operator|who|by$"
)
_AMOUNT = re.compile(r"[-+(]? ?(?=[\d.,' ]*[1-9])[\d.,' ]+([eE][-+]?\d+)?[-)]? ?[^\d\s]{0,8}")
# No real step in ns/day is this small, but every fractional frequency is.
_SURELY_FRACTIONAL = 1e-8


@dataclass(frozen=True, slots=True)
class LoggedSteer:
    line: int
    applied_at: datetime
    steer: Steer | None  # None for a step of phase alone
    phase_ns: float = 0.0


def read_steers(data: bytes, options: ReadOptions, warnings: list[str] | None = None) -> list[LoggedSteer]:
    """Return the logged steers; an empty file has none. Columns that are left out are added to `warnings`.

    Only `date_order` and `decimal` apply as options.
    """
    if (table := _table(unpack(data))) is None:
        return []
    try:
        table, _ = with_whole_dates(table, None)
    except InvalidInput:  # it asks for the option start, which is that of the reports
        raise InvalidInput(f"its rows lack whole dates; {_EXAMPLE}") from None
    void = [column for column, heading in enumerate(table.headings) if heading.text.lower() == "void"]
    lines = [line for line in table.lines if not any(is_true(cell_at(line[1], it)) for it in void)]
    reader = _Reader(table, lines, options)
    steers: list[LoggedSteer] = []
    for number, cells in lines:
        try:
            steers.append(reader.read(cells, number))
            if len(steers) > 1:
                _check_order(steers[-2], steers[-1])
        except InvalidInput as error:
            raise at_line(error, number) from None
    if warnings is not None:
        warnings += [*table.ignored_warnings(reader.ignored, lines), *reader.epochs.warnings()]
    return steers


def _table(data: bytes) -> Table | None:
    if looks_like_workbook(data):
        return read_workbook(data, None)
    if not data.strip():
        return None
    text = to_exact_text(data)
    if looks_like_json(plain(text)):
        return read_json(text)
    if found := [pair for pair in (find_delimited(text), find_aligned(plain(text))) if pair]:
        return max(found, key=lambda pair: (bool(_columns(pair[1])), rank(pair[0])))[1]
    raise InvalidInput(f"it is not a table with a column of times; {_EXAMPLE}")


def _normalized(heading: str) -> str:
    """Reduce a heading so that 'Frequency step (ns/day)' matches frequency_step_ns_per_day."""
    return re.sub(r"[\W_]", "", heading.casefold().replace("/", "per").replace("²", "2"))


def _columns(table: Table) -> dict[str, int]:
    headings = [_normalized(heading.text) for heading in table.headings]
    return {name: headings.index(_normalized(name)) for name in _COLUMNS if _normalized(name) in headings}


def _is_amount(cell: Cell) -> bool:
    return _AMOUNT.fullmatch(as_text(cell)) is not None


class _Reader:
    def __init__(self, table: Table, lines: list[tuple[int, Cells]], options: ReadOptions) -> None:
        self._columns = _columns(table)
        times: dict[Role, int] = {}
        for column, heading in enumerate(table.headings):
            if column in self._columns.values():
                continue
            if _normalized(heading.text) == "appliedat":  # the ledger's own name for it
                times[Role.DATE] = column
            elif heading.role in DATE_AND_TIME_ROLES:
                times.setdefault(heading.role, column)
            elif _LIKE_STEERING.match(name := _normalized(heading.text)) and "fractional" not in name:
                raise InvalidInput(f"column {quoted(heading.text)} is not one that a log has; {_EXAMPLE}")
        if not self._columns or not any(role in times for role in EPOCH_ROLES):
            raise InvalidInput(f"it needs a column of times and one of steps in ns/day; {_EXAMPLE}")
        rows = [cells for _, cells in lines]
        values = (cell_at(cells, column) for cells in rows for column in self._columns.values())
        self._numbers = NumberReader(values, options.decimal, table.separator)
        roles = dict(zip((Role.OFFSET, Role.RATE, Role.SIGMA), self._columns.values(), strict=False))
        self.epochs = EpochReader(table.headings, times | roles, rows, self._numbers, options.date_order)
        others = self.epochs.other_columns()
        self.ignored = [it for it in others if any(_is_amount(cell_at(cells, it)) for cells in rows)]
        for column in self.ignored:
            if not _NOT_STEERING.search(_normalized(name := table.headings[column].text)):
                raise InvalidInput(
                    f"column {quoted(name or column + 1)} holds values, but is not one that a log has; "
                    f"{_EXAMPLE}, and begin the heading of any other numbers with 'note'"
                )

    def read(self, cells: Cells, line: int) -> LoggedSteer:
        if (applied_at := self.epochs.read(cells, line)) is None:
            raise InvalidInput("the time is a placeholder; give the time of the steer")
        step, drift, phase_ns = (self._value(cells, name) for name in _COLUMNS)
        if step is None and not (drift or phase_ns):
            raise InvalidInput("the row has no step; give what was entered, or delete the row")
        is_of_phase_alone = phase_ns and not (step or drift)
        steer = None if is_of_phase_alone else Steer(step or 0.0, drift or 0.0)
        return LoggedSteer(line, applied_at, steer, phase_ns or 0.0)

    def _value(self, cells: Cells, name: str) -> float | None:
        if name not in self._columns or is_missing(cell := cell_at(cells, self._columns[name])):
            return None
        value = read_in_column(name, self._numbers.read, cell)
        if name == _STEP and 0 < abs(value) < _SURELY_FRACTIONAL:
            raise InvalidInput(
                f"{value:g} looks like a fractional frequency; give the step in ns/day: 1e-14 is 0.864"
            )
        if abs(value) > (MAX_OFFSET_NS if name == _PHASE else MAX_RATE_NS_PER_DAY):
            raise InvalidInput(f"{value:g} is too large for {name}; check the unit")
        return value


def _check_order(before: LoggedSteer, after: LoggedSteer) -> None:
    """Refuse a repeated or out-of-order steer. Rows are never sorted, since the time is probably mistyped."""
    if after.applied_at < before.applied_at:
        raise InvalidInput(
            f"{stamp(after.applied_at)} is before the steer of line {before.line}, so the log is out of "
            f"order; correct the time, or put the rows oldest first"
        )
    if (after.applied_at, after.steer, after.phase_ns) == (before.applied_at, before.steer, before.phase_ns):
        raise InvalidInput(f"it repeats line {before.line}; delete one, or give each steer its own time")
