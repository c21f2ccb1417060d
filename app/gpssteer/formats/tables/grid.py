"""Find a table in rows of cells: an optional title, headings, an optional row of units, then data."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from gpssteer.errors import InvalidInput
from gpssteer.formats.tables.dates import TIME_PATTERN, is_date
from gpssteer.formats.tables.headings import EPOCH_ROLES, Heading, Role, is_unit, read_heading
from gpssteer.formats.tables.numbers import Cell, as_text, is_missing, is_number, is_true, is_value
from gpssteer.formats.tables.time_of_day import could_be_times
from gpssteer.formats.text import plain, quoted

Line = tuple[int, Sequence[Cell]]

SEARCHED_LINES = 200
MAX_COLUMNS = 256
NEEDS_TIMES = ". Readings with no times need the options start and interval (--start, --interval)"
_TIME = re.compile(TIME_PATTERN, re.I)
# A spreadsheet's error, such as #N/A or ####, starts with the same mark as a comment.
_COMMENT = re.compile(r"\s*#(?!N/A|[A-Z/0]+[!?]|#+\s*$)")
_NO_DATA = re.compile(r"[-\s=+:_|]*+(?:[(\[]?(?:\+?/-|±) ?[\d.,]+ ?[^\W\d]{0,2}[)\]]?\s*)?")


@dataclass(frozen=True, slots=True)
class Table:
    format: str
    headings: list[Heading]
    lines: Iterable[Line]
    separator: str | None = None
    warnings: tuple[str, ...] = ()
    title: str = ""

    def first_column_by_role(self) -> dict[Role, int]:
        return {it.role: column for column, it in reversed(list(enumerate(self.headings)))}

    def ignored_warnings(self, columns: Iterable[int], lines: Sequence[Line]) -> list[str]:
        """Return a warning that names those of the columns that are not empty."""
        filled = [it for it in columns if not all(is_missing(cell_at(cells, it)) for _, cells in lines)]
        names = ", ".join(quoted(self.headings[it].text or f"column {it + 1}") for it in filled)
        return [f"the values in {names} are ignored"] if filled else []

    def is_from_exercise(self, lines: Sequence[Line]) -> bool:
        marks = [column for column, heading in enumerate(self.headings) if heading.role is Role.EXERCISE]
        return any(is_true(cell_at(cells, column)) for column in marks for _, cells in lines)


@dataclass(frozen=True, slots=True)
class Top:
    """The top of a table: its headings, and the indexes of the lines around them."""

    headings: list[Heading]
    end: int  # the line after the headings and units
    first_data: int | None  # the first line with a date
    start: int = 0  # the line of the headings; the title is above it

    @property
    def is_complete(self) -> bool:
        return self.first_data is not None and any(heading.role is Role.OFFSET for heading in self.headings)


def is_comment(cell: Cell) -> bool:
    return isinstance(cell, str) and _COMMENT.match(cell) is not None


def cell_at(cells: Sequence[Cell], index: int) -> Cell:
    cell = cells[index] if index < len(cells) else ""
    return (cell if cell.isascii() else plain(cell)).strip() if isinstance(cell, str) else cell


def is_blank(cells: Sequence[Cell]) -> bool:
    """Return whether the row is empty, a comment, a line of dashes, or a remark such as (+/- 20 ns)."""
    if cells and isinstance(cells[0], str) and cells[0][:1].isdigit():
        return False
    if not cells or is_comment(cells[0]):
        return True
    return all(isinstance(cell, str) and _NO_DATA.fullmatch(cell) for cell in cells)


def is_time_of_day(cell: Cell) -> bool:
    return isinstance(cell, str) and _TIME.fullmatch(cell) is not None


def headings_of(cells: Sequence[Cell]) -> list[Heading] | None:
    """Return the row as headings, or None unless it names an epoch and another column and is not data."""
    if not 2 <= len(cells) <= MAX_COLUMNS or any(is_date(cell_at(cells, i)) for i in range(len(cells))):
        return None
    headings = [read_heading(str(cell).lstrip("#% ")) for cell in cells]
    has_epoch = any(heading.role in EPOCH_ROLES for heading in headings)
    return headings if has_epoch and any(h.text and h.role not in EPOCH_ROLES for h in headings) else None


def top_at(index: int, headings: list[Heading], below: Sequence[Sequence[Cell]]) -> Top:
    """Return the top of a table with its headings on line `index`. `below` has the rows after that line."""
    end = index + 1
    filled = [(end + offset, cells) for offset, cells in enumerate(below) if not is_blank(cells)]
    if filled and _is_units_row(filled[0][1]):
        at, units = filled.pop(0)
        headings, end = [_with_unit(h, str(cell_at(units, i))) for i, h in enumerate(headings)], at + 1
    epochs = [i for i, heading in enumerate(headings) if heading.role in (*EPOCH_ROLES, Role.YEAR)]
    # A few rows are tried, so that a bad first row gets its own message.
    dated = (
        at
        for at, cells in filled[:5]
        for i in epochs
        if is_date(cell := cell_at(cells, i))
        or is_time_of_day(cell)
        or (headings[i].role in (Role.YEAR, Role.DAY_OF_YEAR) and is_number(cell))
    )
    return Top(headings, end, next(dated, None), index)


def title_above(top: Top, rows: Iterable[Sequence[Cell]]) -> str:
    return " ".join(str(cell) for cells in islice(rows, top.start) for cell in cells)


def find_top(rows: Sequence[Sequence[Cell]]) -> Top | None:
    return best_top(
        top_at(index, headings, rows[index + 1 : index + 30])
        for index, cells in enumerate(rows)
        if (headings := headings_of(cells))
    )


def best_top(tops: Iterable[Top]) -> Top | None:
    """Return the best candidate above the first row of data, since a title can look like headings."""
    best = None
    for top in tops:
        if best and best.is_complete and top.end > (best.first_data or 0):
            break
        # Of equal candidates, take the one nearest the data, but never one that would hide data above it.
        hides_data = best and best.first_data is not None and top.end > best.first_data
        if best is None or (rank(top)[:2] > rank(best)[:2] if hides_data else rank(top) >= rank(best)):
            best = top
    return best


def rank(top: Top) -> tuple[bool, bool, int]:
    """Return a sort key: whether the table has data, whether it has offsets, and how much is recognised."""
    known = [heading for heading in top.headings if heading.role is not Role.UNKNOWN]
    has_offsets = any(heading.role is Role.OFFSET for heading in known)
    return top.first_data is not None, has_offsets, sum(1 + bool(heading.unit) for heading in known)


def bare_headings(rows: Sequence[Sequence[Cell]]) -> list[Heading] | None:
    """Return column numbers as headings for a table that has none. Its first column must be the date."""
    first = next((cells for cells in rows if not is_blank(cells)), ())
    cells = {i: cell for i in range(len(first)) if (cell := cell_at(first, i)) != ""}
    if not 2 <= len(cells) <= MAX_COLUMNS:
        return None
    if not (is_date(date := cells.pop(date_at := min(cells))) or is_time_of_day(date)):
        return None
    has_time = is_time_of_day(cells.get(date_at + 1, "")) or (len(cells) > 1 and _has_seconds(rows, date_at))
    times = [date_at + 1] * has_time
    values = [i for i in cells if i not in times]
    if not values or not all(is_value(cells[i]) for i in values):
        return None
    roles = dict.fromkeys(values, Role.OFFSET if len(values) == 1 else Role.UNKNOWN)
    roles |= {date_at: Role.DATE} | dict.fromkeys(times, Role.TIME)
    columns = range(max(roles) + 1)
    return [Heading(str(i + 1) if i in roles else "", roles.get(i, Role.UNKNOWN)) for i in columns]


def _has_seconds(rows: Sequence[Sequence[Cell]], date_at: int) -> bool:
    """Return whether days repeat, and the numbers beside them rise through each day as its time would."""
    pairs = [(cell_at(it, date_at), cell_at(it, date_at + 1)) for it in rows if not is_blank(it)]
    pairs = [(day, time) for day, time in pairs if could_be_times([time, 1000.0])]
    times = [(day, float(as_text(time).replace(",", "."))) for day, time in pairs]
    rises = [later[1] > earlier[1] for earlier, later in pairwise(times) if earlier[0] == later[0]]
    is_ordered = len(rises) >= len(times) / 3 and sum(rises) > 0.9 * len(rises)
    return is_ordered and could_be_times([time for _, time in times])


def bare_top(rows: Sequence[Sequence[Cell]]) -> Top | None:
    return Top(headings, 0, 0) if (headings := bare_headings(rows)) else None


def no_table(where: str = "the file") -> InvalidInput:
    return InvalidInput(
        f"{where} is in no known format, or its table lacks headings; a table needs a column headed MJD, "
        f"date or epoch, and one such as 'GPS-UTC (ns)' or a0_ns (the steered scale − UTC){NEEDS_TIMES}"
    )


def _is_units_row(cells: Sequence[Cell]) -> bool:
    texts = [cell_at(cells, i) for i in range(len(cells))]
    has_data = any(map(is_number, texts)) or any(map(is_date, texts))
    return not has_data and any(is_unit(str(text)) for text in texts)


def _with_unit(heading: Heading, unit: str) -> Heading:
    if not is_unit(unit) or heading.role in EPOCH_ROLES:
        return heading
    stated = read_heading(f"x ({unit.strip('()[] ')})")
    if heading.unit is None:
        return read_heading(f"{heading.text} {stated.text[2:]}")
    if heading.unit != stated.unit:
        raise InvalidInput(f"column {heading.text!r} has the unit {unit!r} below it; correct one of the two")
    return heading
