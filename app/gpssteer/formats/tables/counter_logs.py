"""Read a table that is a counter's log. It may have millions of rows, so only times and offsets are kept."""

from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from math import nan

import numpy as np

from gpssteer.errors import InvalidInput
from gpssteer.formats.counters.reduction import FEWEST_READINGS, Readings, is_dense
from gpssteer.formats.counters.values import is_no_reading, reading_in
from gpssteer.formats.rows import PLACEHOLDER, Skips, at_line
from gpssteer.formats.tables.columns import Columns
from gpssteer.formats.tables.epochs import Cells, EpochReader, in_column
from gpssteer.formats.tables.grid import Line, Table, cell_at
from gpssteer.formats.tables.headings import Role
from gpssteer.formats.tables.numbers import NumberReader

# Blocks are small, because one unusual row makes its whole block be read row by row.
_BLOCK_ROWS = 256


def is_a_log(sample: Sequence[Line], epochs: EpochReader) -> bool:
    unix_s, middle = [], max(len(sample) // 2 - FEWEST_READINGS, 0)
    for number, cells in sample[middle : middle + 2 * FEWEST_READINGS]:
        with suppress(InvalidInput):
            unix_s += [epoch.timestamp()] if (epoch := epochs.read(cells, number)) else []
    return is_dense(unix_s)


class LogReader:
    def __init__(self, table: Table, columns: Columns, epochs: EpochReader, numbers: NumberReader) -> None:
        self._epochs, self._numbers, self._unit = epochs, numbers, columns.unit
        self._offset_at, self._status_at = columns.index[Role.OFFSET], columns.index.get(Role.STATUS)
        self._heading = table.headings[self._offset_at].text
        self._unix_s, self._values, self._lines = array("d"), array("d"), array("q")
        self._unreadable: list[int] = []
        self._first_error: InvalidInput | None = None

    def read(self, lines: Iterator[Line], skips: Skips) -> Readings:
        while block := list(islice(lines, _BLOCK_ROWS)):
            if not self._add_plain_block(block):
                for number, cells in block:
                    self._add_row(number, cells, skips)
        unix_s, values, numbers = map(np.asarray, (self._unix_s, self._values, self._lines))
        return Readings(unix_s, values, numbers, self._unreadable, self._first_error)

    def _add_plain_block(self, block: list[Line]) -> bool:
        numbers, rows = zip(*block, strict=True)
        has_rejected = self._status_at is not None and any(map(self._is_rejected, rows))
        if has_rejected or not self._numbers.reads_as_python:
            return False
        try:
            values = [float(cells[self._offset_at]) for cells in rows]
        except (ValueError, IndexError):
            return False
        if (unix_s := self._epochs.read_plain(rows)) is None:
            return False
        self._unix_s.extend(unix_s)
        self._values.extend(values)
        self._lines.extend(numbers)
        return True

    def _add_row(self, number: int, cells: Cells, skips: Skips) -> None:
        try:
            epoch, value = self._epochs.read(cells, number), self._value(cells)
        except InvalidInput as error:
            if error.field:  # the user must set an option, so the line is not just garbled
                raise at_line(error, number) from None
            self._unreadable.append(number)
            self._first_error = self._first_error or at_line(error, number)
            return
        if epoch is None or self._is_rejected(cells):
            skips.add(number, "the row is marked as rejected" if epoch else PLACEHOLDER)
            return
        self._unix_s.append(epoch.timestamp())
        self._values.append(value)
        self._lines.append(number)

    def _value(self, cells: Cells) -> float:
        cell = cell_at(cells, self._offset_at)
        try:
            return nan if is_no_reading(cell) else reading_in(self._unit, cell, self._numbers)
        except InvalidInput as error:
            raise in_column(self._heading, error) from None

    def _is_rejected(self, cells: Cells) -> bool:
        return self._status_at is not None and str(cell_at(cells, self._status_at)).lower() == "rejected"
