"""Parse tables whose cells are separated by commas, semicolons, tabs or bars."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from gpssteer.errors import InvalidInput
from gpssteer.formats.tables.grid import (
    SEARCHED_LINES,
    Line,
    Table,
    Top,
    bare_headings,
    find_top,
    is_blank,
    rank,
    title_above,
)
from gpssteer.formats.tables.numbers import is_number
from gpssteer.formats.text import quoted

_SEPARATORS = "\t;|,"
_LINE = re.compile(r"[^\n]*\n|[^\n]+")


def find_delimited(text: str) -> tuple[Top, Table] | None:
    """Return the table for the separator that gives the most recognisable headings, or None."""
    head = text[:131072]
    found = []
    for separator in filter(head.__contains__, _SEPARATORS):
        rows, last_lines = _first_rows(head, separator)
        top = find_top(rows)
        if top is None and (headings := bare_headings(rows)):
            top = Top(headings, 0, 0)
        if top:
            lines = _lines(text, separator, last_lines[top.end], top)
            name = "tsv" if separator == "\t" else "csv"
            found.append((top, Table(name, top.headings, lines, separator, title=title_above(top, rows))))
    return max(found, key=lambda pair: rank(pair[0]), default=None)


def _text_lines(text: str, skip: int = 0) -> Iterator[str]:
    return map(re.Match.group, islice(_LINE.finditer(text), skip, None))


def _first_rows(head: str, separator: str) -> tuple[list[list[str]], list[int]]:
    """Return the first rows, and the number of lines before each, since a quoted cell can span lines."""
    reader = csv.reader(_text_lines(head), delimiter=separator, skipinitialspace=True)
    rows, lines_before = [], [0]
    with suppress(csv.Error):
        for cells in islice(reader, SEARCHED_LINES):
            rows.append(cells)
            lines_before.append(reader.line_num)
    return rows, lines_before


def _lines(text: str, separator: str, skip: int, top: Top) -> Iterator[Line]:
    named = [index for index, heading in enumerate(top.headings) if heading.text]
    # Strict, because a quote that is never closed would swallow every row after it.
    reader = csv.reader(_text_lines(text, skip), delimiter=separator, skipinitialspace=True, strict=True)
    number = skip + 1
    try:
        for cells in reader:
            if not is_blank(cells):
                if separator == "\t" and len(cells) != len(top.headings):
                    cells = _under_headings(cells, named)
                if len(cells) > named[-1] + 1:
                    _refuse_surplus(cells[named[-1] + 1 :], separator, number)
                yield number, cells
            number = skip + reader.line_num + 1
    except csv.Error:
        raise InvalidInput(
            "a quotation mark is not closed where its cell ends, or the cell is far too long; correct it",
            line=number,
        ) from None


def _under_headings(cells: list[str], named: list[int]) -> list[str]:
    """Assign values to headings in order if their counts match. Tabs typed for alignment vary in number."""
    filled = [cell for cell in cells if cell.strip()]
    if len(filled) != len(named):
        return cells
    placed = dict(zip(named, filled, strict=True))
    return [placed.get(index, "") for index in range(named[-1] + 1)]


def _refuse_surplus(cells: list[str], separator: str, number: int) -> None:
    """Refuse cells with no heading. In CSV, a decimal comma would lose a fraction and shift later cells."""
    for cell in filter(None, map(str.strip, cells)):
        if separator == "," or is_number(cell):
            raise InvalidInput(
                f"the row has more cells than there are headings ({quoted(cell)} has none); "
                f"add the heading, or put quotes around a cell that holds {separator!r}",
                line=number,
            )
