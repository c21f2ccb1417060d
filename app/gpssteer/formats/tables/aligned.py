"""Parse tables whose columns are separated by spaces."""

import re
from collections.abc import Iterator
from itertools import islice, takewhile

from gpssteer.errors import InvalidInput
from gpssteer.formats.tables.dates import DATE_PATTERN, TIME_PATTERN, ZONE_PATTERN, is_date
from gpssteer.formats.tables.grid import (
    SEARCHED_LINES,
    Line,
    Table,
    Top,
    bare_headings,
    best_top,
    headings_of,
    is_blank,
    rank,
    top_at,
)
from gpssteer.formats.tables.headings import EPOCH_ROLES, Heading, Role
from gpssteer.formats.tables.numbers import is_number
from gpssteer.formats.tables.time_of_day import heads_a_time_of_day
from gpssteer.formats.text import numbered_lines, quoted

_PHRASE = re.compile(r"\S+(?: \S+)*")
# The BIPM pads a laboratory's code inside its brackets.
_HEADING_PHRASE = re.compile(r"(?:\( *\w+ *\)|\S)+(?: (?:\( *\w+ *\)|\S)+)*")
_PLUS_OR_MINUS = re.compile(r"(?<=\s)(?:\+/-|±)(?=\s)")
_TO_SHAPE = str.maketrans("123456789", "0" * 9)
_MOST_SHAPES = 1000
# A heading is words joined by a minus, with the brackets and the unit that follow them.
_HEADING = re.compile(
    r"(?=\S)(?:[^\s(\[]|[(\[][^)\]]{0,40}+[)\]]| ++(?:-|minus) ++"
    r"| ++(?=[(\[]|(?:in +)?[mun\u00b5p]s(?:/\w+)?(?!\S))| per (?=day))+",
    re.I,
)
_DATE_AND_TIME = re.compile(rf"{DATE_PATTERN}(?:(?:t| +){TIME_PATTERN}{ZONE_PATTERN}?)?(?!\S)|\S+", re.I)
_DATE = re.compile(rf"{DATE_PATTERN}(?!\S)|\S+", re.I)


class _Layout:
    """The column positions of one row of headings, by which the lines below are split."""

    def __init__(self, spans: list[tuple[int, int]], headings: list[Heading]) -> None:
        self._spans = spans
        roles = [heading.role for heading in headings]
        has_time = any(map(heads_a_time_of_day, headings))
        self._word = _DATE if has_time and Role.DATE in roles else _DATE_AND_TIME
        self._ends_in_notes = roles[-1] is Role.UNKNOWN
        self._epoch_columns = len(
            list(takewhile(lambda it: it.role in EPOCH_ROLES or heads_a_time_of_day(it), headings))
        )
        self._cuts: dict[str, list[slice]] = {}

    def split(self, line: str) -> list[str] | None:
        """Return the line's cells, or None. For speed, lines that differ only in digits reuse one split."""
        shape = line.translate(_TO_SHAPE)
        if cuts := self._cuts.get(shape):
            return [line[cut] for cut in cuts]
        cells = self._split(line)
        if cells and len(self._cuts) < _MOST_SHAPES:
            self._cuts[shape] = _slices(cells, line)
        return cells

    def _split(self, line: str) -> list[str] | None:
        columns = len(self._spans)
        line = _PLUS_OR_MINUS.sub(lambda sign: " " * len(sign[0]), re.sub(r"\s#\s.*", "", line))
        words = [match[0] for match in self._word.finditer(line)]
        phrases = list(_PHRASE.finditer(line))
        if len(phrases) == columns:
            cells = [phrase[0] for phrase in phrases]
            # Wide values can close the gap between two columns while a note opens another.
            if not self._ends_in_notes or " " not in cells[-1] or self._by_position(phrases):
                return cells
        placed = self._by_position(phrases)
        if placed and len(phrases) > 1 and not (len(words) == columns and self._runs_together(placed)):
            return placed
        if len(words) == columns or (self._ends_in_notes and len(words) >= columns - 1):
            return [*words[: columns - 1], " ".join(words[columns - 1 :])]
        if len(words) == self._epoch_columns and is_date(words[0]):
            return words + [""] * (columns - len(words))  # a day with no reading
        return placed

    def _runs_together(self, cells: list[str]) -> bool:
        """Return whether a cell holds two values: a wide number may be only one space from the next."""
        return any(
            " " in cell and not is_number(cell) and is_number(cell.split()[0])
            for cell in cells[: len(cells) - self._ends_in_notes]
        )

    def _by_position(self, phrases: list[re.Match[str]]) -> list[str] | None:
        """Split a row that has empty cells. Return None unless each phrase lies under exactly one heading."""
        cells = [""] * len(self._spans)
        for phrase in phrases:
            above = [
                i
                for i, (start, end) in enumerate(self._spans)
                if start < phrase.end() and phrase.start() < end
            ]
            if len(above) != 1 or cells[above[0]]:
                return None
            cells[above[0]] = phrase[0]
        return cells


def _slices(cells: list[str], line: str) -> list[slice]:
    """Return where each cell is in the line, or an empty list if one does not appear there unchanged."""
    places, end = [], 0
    for cell in cells:
        if (start := line.find(cell, end)) < 0 or line[end:start].strip():
            return []
        places.append(slice(start, end := start + len(cell)))
    return places


def find_aligned(text: str) -> tuple[Top, Table] | None:
    head = [line.expandtabs() for _, line in islice(numbered_lines(text[:131072]), SEARCHED_LINES)]
    found: list[tuple[Top, _Layout]] = []
    for index, line in enumerate(head):
        uncommented = re.sub(r"^\s*[#%]+", lambda mark: " " * len(mark[0]), line[:2000])
        choices = []
        for pattern in (_HEADING_PHRASE, _HEADING):
            matches = list(pattern.finditer(uncommented))
            if headings := headings_of([match[0] for match in matches]):
                layout = _Layout([match.span() for match in matches], headings)
                below = [layout.split(row) or row.split() for row in head[index + 1 : index + 30]]
                choices.append((top_at(index, headings, below), layout))
        if choices:
            found.append(max(choices, key=lambda pair: (*rank(pair[0])[:2], _count_units(pair[0]))))
    if top := best_top(top for top, _ in found):
        layout = next(layout for candidate, layout in found if candidate is top)
    elif headings := bare_headings([[match[0] for match in _DATE_AND_TIME.finditer(row)] for row in head]):
        top, layout = Top(headings, 0, 0), _Layout([(0, 0)] * len(headings), headings)
    else:
        return None
    title = " ".join(text.split("\n", top.start)[: top.start])
    return top, Table("columns", top.headings, _lines(text, top, layout), title=title)


def _count_units(top: Top) -> int:
    return sum(heading.unit is not None for heading in top.headings)


def _lines(text: str, top: Top, layout: _Layout) -> Iterator[Line]:
    for number, line in islice(numbered_lines(text), top.end, None):
        if is_blank([line.lstrip()]):
            continue
        if (cells := layout.split(line.expandtabs())) is None:
            raise InvalidInput(
                f"{quoted(line)} does not fit the {len(top.headings)} columns; correct or delete the row",
                line=number,
            )
        yield number, cells
