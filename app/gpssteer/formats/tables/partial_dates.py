"""Complete the dates of a table that gives only a day of the year, or only a time of day."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from itertools import chain, islice

from gpssteer.errors import InvalidInput
from gpssteer.formats.options import option_needed, parse_start
from gpssteer.formats.rows import at_line
from gpssteer.formats.tables.dates import is_date, on_day_of_year
from gpssteer.formats.tables.epochs import Cells, read_in_column
from gpssteer.formats.tables.grid import Line, Table, cell_at, is_time_of_day
from gpssteer.formats.tables.headings import EPOCH_ROLES, Role
from gpssteer.formats.tables.numbers import Cell, NumberReader, is_number
from gpssteer.formats.tables.time_of_day import time_reader
from gpssteer.timekeeping.instants import DAY, stamp

_NUMBERS = NumberReader((), None, ";")
# A start may be rounded. One that is further from the first row is likely in another time zone.
_START_SLACK = timedelta(minutes=20)
_Dater = Callable[[Cells, Cell], datetime]


def with_whole_dates(table: Table, start: str | None) -> tuple[Table, bool]:
    """Return the table with a whole date in each row, and whether it took that from `start`."""
    first = list(islice(lines := iter(table.lines), 5))
    index = table.first_column_by_role()
    # A day of the year either becomes the date, or is not needed.
    headings = [replace(h, role=Role.UNKNOWN) if h.role is Role.DAY_OF_YEAR else h for h in table.headings]
    table = replace(table, headings=headings, lines=chain(first, lines))
    epochs = [index[role] for role in EPOCH_ROLES if role in index]

    def columns_with(test: Callable[[Cell], bool]) -> list[int]:
        return [it for it in epochs if any(test(cell_at(cells, it)) for _, cells in first)]

    if Role.MONTH in index or Role.MJD in index or columns_with(is_date):
        return table, False
    day_at = index.get(Role.DAY_OF_YEAR, index.get(Role.DAY) if Role.YEAR in index else None)
    if day_at is not None and Role.YEAR in index:
        year_at = index[Role.YEAR]
        return _redated(table, day_at, lambda cells, day: _in_year(cell_at(cells, year_at), day)), False
    if day_at is None and not (times := columns_with(is_time_of_day)):
        return table, False
    if start is None:
        lacks = "a time of day but no date" if day_at is None else "a day of the year but no year"
        raise option_needed(f"the rows have {lacks}", "start", "the date of the first, like 2026-03-01")
    if day_at is not None:
        return _redated(table, day_at, _days_from(parse_start(start))), True
    dater = _times_from(parse_start(start), time_reader(headings[times[0]], ()))
    return _redated(table, times[0], dater), True


def _redated(table: Table, column: int, dater: _Dater) -> Table:
    """Replace a column's cells with whole dates."""
    headings = list(table.headings)
    headings[column] = replace(headings[column], role=Role.DATE)

    def lines() -> Iterator[Line]:
        for number, cells in table.lines:
            if is_number(cell := cell_at(cells, column)) or is_time_of_day(cell):
                try:
                    date = read_in_column(headings[column].text, partial(dater, cells), cell)
                except InvalidInput as error:
                    raise at_line(error, number) from None
                cells = [*cells[:column], stamp(date), *cells[column + 1 :]]
            yield number, cells

    return replace(table, headings=headings, lines=lines())


def _in_year(year: Cell, day: Cell) -> datetime:
    number = int(_NUMBERS.read(year))
    return on_day_of_year(1980 + (number - 80) % 100 if number < 100 else number, _NUMBERS.read(day))


def _days_from(start: datetime) -> _Dater:
    year, last_day = start.year, float(f"{start:%j}")

    def dater(_: Cells, cell: Cell) -> datetime:
        nonlocal year, last_day
        day = _NUMBERS.read(cell)
        year, last_day = year + (day < last_day - 183), day
        return on_day_of_year(year, day)

    return dater


def _times_from(start: datetime, read_time: Callable[[Cell], timedelta]) -> _Dater:
    midnight, last = start.replace(hour=0, minute=0, second=0, microsecond=0), None

    def dater(_: Cells, cell: Cell) -> datetime:
        nonlocal midnight, last
        moment = midnight + read_time(cell)
        if last is None and start != midnight:
            days = round((start - moment) / DAY)
            if abs(moment + days * DAY - start) > _START_SLACK:
                raise InvalidInput(f"has {cell}, but the start is {stamp(start)}; start from a date alone")
        else:
            days = last is not None and moment < last
            if last and days and last - moment < DAY / 2:
                raise InvalidInput(f"has {cell}, a little before the row above; give the rows their dates")
        midnight, last = midnight + days * DAY, moment + days * DAY
        return last

    return dater
