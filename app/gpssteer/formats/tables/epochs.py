"""Read the epoch of a table's row, which may be spread over several columns.

If a table gives only a day of the year, or only a time of day, `with_whole_dates` completes its dates first.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from functools import lru_cache, partial
from itertools import chain, islice
from math import isfinite, nan
from operator import itemgetter
from typing import Any, TypeVar

from gpssteer.errors import InvalidInput
from gpssteer.formats.options import option_needed, parse_start
from gpssteer.formats.rows import at_line, epoch_of_mjd, name_lines
from gpssteer.formats.tables import time_of_day
from gpssteer.formats.tables.dates import UNIX_ZERO_MJD, DateReader, is_date, on_day_of_year, read_iso
from gpssteer.formats.tables.grid import Line, Table, cell_at, is_time_of_day
from gpssteer.formats.tables.headings import DATE_AND_TIME_ROLES, EPOCH_ROLES, Heading, Role
from gpssteer.formats.tables.numbers import Cell, NumberReader, as_text, is_missing, is_number
from gpssteer.formats.text import quoted
from gpssteer.timekeeping.instants import DAY, SECONDS_PER_DAY, stamp

Cells = Sequence[Cell]
_Value = TypeVar("_Value")
_RowTimeReader = Callable[[Cells], timedelta | None]
_Dater = Callable[[Cells, Cell], datetime]

_UTC_ZONE = re.compile(r"(UTC?|GMT|Z|Etc/UTC)?([+-]?0+(:00)?)?", re.I)
_MIDNIGHT = time()
# Two columns agree on a time within the rounding of an MJD with three decimals.
_ROUNDING = timedelta(minutes=2)
_SAMPLE_ROWS = 200
_BESIDE_AN_HOUR = (("minute", "minutes", "min", "mm", "m"), ("second", "seconds", "sec", "ss", "s"))
_NUMBERS = NumberReader((), None, ";")
# A start may be rounded. One that is further from the first row is likely in another time zone.
_START_SLACK = timedelta(minutes=20)


def read_in_column(name: str, read: Callable[[Cell], _Value], cell: Cell) -> _Value:
    try:
        return read(cell)
    except InvalidInput as error:
        joint = " " if str(error).startswith(("has ", "is ")) else ": "
        raise InvalidInput(f"column {quoted(name)}{joint}{error}", field=error.field) from None


class EpochReader:
    """A reader of one table's epochs. `index` maps roles to columns, and `rows` are the first rows."""

    def __init__(
        self,
        headings: Sequence[Heading],
        index: Mapping[Role, int],
        rows: Sequence[Cells],
        numbers: NumberReader,
        date_order: str | None,
    ) -> None:
        self._headings, self._numbers = _with_a_plain_hour(headings), numbers
        self._mjd, self._zone = index.get(Role.MJD), index.get(Role.ZONE)
        self._sample = rows[:: len(rows) // _SAMPLE_ROWS + 1]
        parts = (Role.DATE, Role.TIME, Role.DAY, Role.HOUR, Role.MINUTE, Role.SECOND)
        self._used = {column for role, column in index.items() if role not in parts}
        self._date_name, self._date_cell = self._find_date(index)
        self._read_date = lru_cache(maxsize=4)(DateReader(list(map(self._date_cell, rows)), date_order).read)
        self._day_columns = [index[role] for role in EPOCH_ROLES if index.get(role) in self._used]
        self._time_name, self._time_columns = "", list[int]()
        self._known_times_s: dict[object, float] = {}
        self._time_of_day = self._find_time_of_day(index)
        self._ignored_lines: dict[str, list[int]] = {}
        self._untimed_lines: list[int] = []

    def read(self, cells: Cells, line: int) -> datetime | None:
        """Return the row's epoch, or None for a placeholder."""
        if self._zone is not None and not _UTC_ZONE.fullmatch(zone := as_text(cell_at(cells, self._zone))):
            raise InvalidInput(
                f"the time zone is {quoted(zone)}; give the times in UTC, or each with its offset"
            )
        date = self._date_cell(cells)
        if self._mjd is None or ((mjd := cell_at(cells, self._mjd)) == "" and date != ""):
            epoch = read_in_column(self._date_name, self._read_date, date)
        else:
            epoch = read_in_column(self._headings[self._mjd].text, self._read_mjd, mjd)
            if epoch and date != "":
                return self._from_mjd_and_date(epoch, date, cells, line)
        return epoch and self._with_time_of_day(epoch, cells, line)

    def _read_mjd(self, cell: Cell) -> datetime | None:
        return epoch_of_mjd(self._numbers.read(cell))

    def read_plain(self, rows: Sequence[Cells]) -> list[float] | None:
        """Return the Unix times of uniform rows in time order, much faster than `read`; else None."""
        if self._zone is not None or len(self._day_columns) != 1:
            return None
        with suppress(InvalidInput, ValueError, IndexError, TypeError):
            unix_s = self._plain_times([cells[self._day_columns[0]] for cells in rows], rows)
            # The ends are read in full, and every other row must lie between them.
            ends = [self._checked_unix_s(rows[0]), self._checked_unix_s(rows[-1])]
            if abs(unix_s[0] - ends[0]) + abs(unix_s[-1] - ends[1]) < 0.002 and unix_s == sorted(unix_s):
                return unix_s if isfinite(sum(unix_s)) else None
        return None

    def _plain_times(self, days: list[Any], rows: Sequence[Cells]) -> list[float]:
        if self._time_of_day:
            if days.count(days[0]) < len(days):
                raise ValueError("the day changes")
            times_s = self._times_of_day_s(rows, self._time_of_day)
            midnight_s = self._checked_unix_s(rows[0]) - times_s[0]
            return [midnight_s + time_s for time_s in times_s]
        if self._mjd is not None:
            return [round((float(mjd) - UNIX_ZERO_MJD) * SECONDS_PER_DAY, 3) for mjd in days]
        if is_number(days[0]):
            return list(map(float, days))
        moments = list(map(datetime.fromisoformat, days))
        zero = datetime(1970, 1, 1, tzinfo=moments[0].tzinfo and UTC)
        return [(moment - zero).total_seconds() for moment in moments]

    def _times_of_day_s(self, rows: Sequence[Cells], read: _RowTimeReader) -> list[float]:
        """Return each row's seconds since midnight. They are cached, since a log repeats them every day."""
        known, keys = self._known_times_s, list(map(itemgetter(*self._time_columns), rows))
        if len(known) > 2 * SECONDS_PER_DAY:
            known.clear()
        for key, cells in zip(keys, rows, strict=True):
            if key not in known:
                known[key] = nan if (found := read(cells)) is None else found.total_seconds()
        return [known[key] for key in keys]

    def _checked_unix_s(self, cells: Cells) -> float:
        return epoch.timestamp() if (epoch := self.read(cells, 0)) else nan

    def is_undated(self, cells: Cells) -> bool:
        return self._date_cell(cells) == "" and (self._mjd is None or cell_at(cells, self._mjd) == "")

    def other_columns(self) -> list[int]:
        """Return the columns that have no role in the index, and no part in the epoch."""
        unused = (column for column in range(len(self._headings)) if column not in self._used)
        return [column for column in unused if self._headings[column].role not in DATE_AND_TIME_ROLES]

    def warnings(self) -> list[str]:
        """Return warnings about ignored columns of times. Call this after every row has been read."""
        # Under any heading, or none, numbers next to a day with no time may be its time.
        has_times = self._time_of_day or self._epochs_with_times()
        beside = set() if has_times else {column + 1 for column in self._day_columns}
        unread = [
            quoted(heading.text or f"column {column + 1}")
            for column, heading in enumerate(self._headings)
            if column not in self._used
            and (
                time_of_day.looks_like_a_time(heading, cells := self._filled(column))
                or (column in beside and heading.role is Role.UNKNOWN and time_of_day.could_be_times(cells))
            )
        ]
        cure = "a time of day in UTC must be headed 'time', or 'SoD' if it is in seconds"
        found = [f"{', '.join(unread[:12])} ignored; {cure}"] if unread else []
        if self._untimed_lines:
            found.append(f"{name_lines(self._untimed_lines)}: there is no time of day, so midnight is taken")
        return found + [
            f"{name_lines(lines)}: column {quoted(name)} is ignored: it disagrees with the rest of the epoch"
            for name, lines in self._ignored_lines.items()
        ]

    def _from_mjd_and_date(self, mjd_epoch: datetime, date: Cell, cells: Cells, line: int) -> datetime:
        date_epoch = read_iso(date)
        if date_epoch and abs(date_epoch - mjd_epoch) >= DAY:
            raise InvalidInput(
                f"the MJD is {stamp(mjd_epoch)} but the date is {stamp(date_epoch)}; correct one of them"
            )
        with suppress(InvalidInput):
            date_epoch = date_epoch or self._read_date(date)
        if not date_epoch or abs(date_epoch - mjd_epoch) >= DAY:
            if ":" in str(date) or is_number(date) or (date_epoch and date_epoch.time() != _MIDNIGHT):
                self._ignored_lines.setdefault(self._date_name, []).append(line)
            return self._with_time_of_day(mjd_epoch, cells, line)
        # Prefer the one with a time of day. If both have one, the MJD may have been rounded.
        date_epoch = self._with_time_of_day(date_epoch, cells, line)
        date_has_time, mjd_has_time = date_epoch.time() != _MIDNIGHT, mjd_epoch.time() != _MIDNIGHT
        is_mjd_finer = not date_has_time or (mjd_has_time and not read_iso(date))
        return mjd_epoch if is_mjd_finer and abs(date_epoch - mjd_epoch) < DAY else date_epoch

    def _with_time_of_day(self, epoch: datetime, cells: Cells, line: int) -> datetime:
        if self._time_of_day is None or (since_midnight := self._time_of_day(cells)) is None:
            self._untimed_lines += [line] if line and self._time_of_day and epoch.time() == _MIDNIGHT else []
            return epoch
        if epoch.time() == _MIDNIGHT:
            return epoch + since_midnight
        if not _agree(epoch, since_midnight):
            self._ignored_lines.setdefault(self._time_name, []).append(line)
        return epoch

    def _filled(self, column: int) -> list[Cell]:
        return [cell for cells in self._sample if not is_missing(cell := cell_at(cells, column))]

    def _find_date(self, index: Mapping[Role, int]) -> tuple[str, Callable[[Cells], Cell]]:
        """Return the date column's name, and a function that gives its cell. An MJD table may have none."""
        if Role.DATE not in index and {Role.YEAR, Role.MONTH, Role.DAY} <= index.keys():
            columns = [index[role] for role in (Role.YEAR, Role.MONTH, Role.DAY)]
            return "date", lambda cells: "-".join(as_text(cell_at(cells, it)) for it in columns)
        candidates = [index[role] for role in (Role.DATE, Role.DAY, Role.TIME) if role in index]
        dated = [it for it in candidates if any(map(is_date, self._filled(it)))]
        if self._mjd is not None:
            # Beside an MJD, 82800 under the heading "time" is a time of day.
            dated = [it for it in dated if it == index.get(Role.DATE) or not self._is_small(it)]
        elif Role.DATE in index or not dated:
            dated = candidates
        if not dated:
            return "", lambda _: ""
        self._used.add(dated[0])
        return self._headings[dated[0]].text, partial(cell_at, index=dated[0])

    def _is_small(self, column: int) -> bool:
        return all(is_number(it) and len(as_text(it).partition(".")[0]) <= 6 for it in self._filled(column))

    def _find_time_of_day(self, index: Mapping[Role, int]) -> _RowTimeReader | None:
        found = [
            column
            for column, heading in enumerate(self._headings)
            if column not in self._used
            and (time_of_day.heads_a_time_of_day(heading) or heading.role is Role.DATE)
            and (cells := self._filled(column))
            and (heading.text.lower() != "t" or any(map(time_of_day.is_clock_time, cells)))
        ]
        if not found:
            return None
        first = next((index[role] for role in (Role.TIME, Role.HOUR) if index.get(role) in found), found[0])
        heading, columns = self._headings[first], [first]
        if heading.role is Role.HOUR and not any(map(time_of_day.is_clock_time, self._filled(first))):
            columns += self._minute_and_second()
        self._time_name, self._time_columns = heading.text, columns

        def cell_of(cells: Cells) -> Cell:
            if (cell := cell_at(cells, first)) == "" or len(columns) == 1:
                return cell
            return ":".join(_two_digits(cell_at(cells, column)) for column in columns)

        def read(reader: time_of_day.TimeReader, cells: Cells) -> timedelta | None:
            return None if is_missing(cell := cell_of(cells)) else reader(cell)

        with_times = self._epochs_with_times()
        is_needed = 2 * len(with_times) <= len(self._sample)
        try:
            read_time = partial(read, time_of_day.time_reader(heading, list(map(cell_of, self._sample))))
            # If the dates have their own times, the column only has to agree with them.
            if is_needed or all(_agree(epoch, read_time(cells)) for epoch, cells in with_times):
                self._used.update(columns)
        except InvalidInput:
            if is_needed:
                raise
        return read_time if is_needed else None

    def _minute_and_second(self) -> list[int]:
        texts, columns = [heading.text.lower() for heading in self._headings], []
        for names in _BESIDE_AN_HOUR:
            if not (found := [texts.index(name) for name in names if name in texts]):
                break
            columns.append(found[0])
        return [column for column in columns if column not in self._used]

    def _epochs_with_times(self) -> list[tuple[datetime, Cells]]:
        """Return the sampled rows whose date, or else whose MJD, includes a time of day."""
        found = []
        for cells in self._sample:
            with suppress(InvalidInput):
                if (date := self._date_cell(cells)) != "" or self._mjd is None:
                    epoch = self._read_date(date)
                else:
                    epoch = self._read_mjd(cell_at(cells, self._mjd))
                if epoch and epoch.time() != _MIDNIGHT:
                    found.append((epoch, cells))
        return found


def _with_a_plain_hour(headings: Sequence[Heading]) -> Sequence[Heading]:
    """Treat the heading h as the hour if m or min follows it. Alone, h may be a height."""
    texts = [heading.text.lower() for heading in headings]
    return [
        Heading("hh", Role.HOUR) if texts[column : column + 2] in (["h", "m"], ["h", "min"]) else heading
        for column, heading in enumerate(headings)
    ]


def _agree(epoch: datetime, since_midnight: timedelta | None) -> bool:
    midnight = epoch.replace(hour=0, minute=0, second=0, microsecond=0)
    return since_midnight is None or (epoch - midnight - since_midnight + _ROUNDING) % DAY <= 2 * _ROUNDING


def _two_digits(cell: Cell) -> str:
    whole, mark, fraction = as_text(cell).replace(",", ".").partition(".")
    return whole.zfill(2) + (mark + fraction if fraction.strip("0") else "")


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
    dater = _times_from(parse_start(start), time_of_day.time_reader(headings[times[0]], ()))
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
