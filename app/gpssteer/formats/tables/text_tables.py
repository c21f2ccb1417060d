"""Find the table in a text. Commas, semicolons, tabs or bars separate its cells, or spaces align them."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, takewhile

from gpssteer.errors import InvalidInput
from gpssteer.formats.tables import grid
from gpssteer.formats.tables.dates import DATE_PATTERN, TIME_PATTERN, ZONE_PATTERN, is_date
from gpssteer.formats.tables.grid import Line, Table, Top
from gpssteer.formats.tables.headings import EPOCH_ROLES, Heading, Role, read_heading
from gpssteer.formats.tables.numbers import is_number
from gpssteer.formats.tables.time_of_day import heads_a_time_of_day
from gpssteer.formats.text import leading_comments, numbered_lines, plain, quoted

_CAPTION = re.compile(r"\s*+[#%]*+[ \t]*+([^\n]{5,80})\n(?=\s*\d{5}\b)")
_BIPM_HEADING = re.compile(
    r"((?:\s*+#[^\n]*+\n)*?[\s#]*+(?:MJD\s++)?\[?UTCr?-UTC\( *\w+ *\)\]? ?(?:\(ns\)|/ns))"
    r"((?:[ \t]++u[AB]?(?:/ns|\(ns\))?)*)[ \t]*+(?=\n)",
    re.I,
)
_UNCERTAINTIES = re.compile(
    r"^([ \t]*+\d{5}[ \t]++\S++)(?:[ \t]++(?:\+/-|±))?(?:[ \t]++(?:\d{1,3}(?:\.\d+)?|-|NC)){1,3}[ \t]*+$",
    re.M,
)

_SEPARATORS = "\t;|,"
_LINE = re.compile(r"[^\n]*\n|[^\n]+")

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


def find_text_table(text: str) -> Table:
    """Return the table in the text. The comments above it become part of its title."""
    text, warnings = _without_uncertainties(text)
    table = _captioned_table(text) or _find_table(text)
    title = f"{leading_comments(text)}\n{table.title}"
    return replace(table, title=title, warnings=(*table.warnings, *warnings))


def _captioned_table(text: str) -> Table | None:
    """Return a table of MJDs and values whose one heading names only the values, as `UTC-UTC(AUS) (ns)`."""
    if not (caption := _CAPTION.match(text)) or not (heading := read_heading(caption[1])).meaning:
        return None
    if not heading.sign or heading.role is not Role.OFFSET:
        return None
    try:
        table = _find_table("\n" * caption[0].count("\n") + text[caption.end() :])
    except InvalidInput:
        return None
    is_bare = [it.text for it in table.headings] == ["1", "2"]
    return replace(table, headings=[table.headings[0], heading]) if is_bare else None


def _find_table(text: str) -> Table:
    delimited = find_delimited(text)
    if delimited and delimited[0].is_complete:
        return delimited[1]
    found = [pair for pair in (delimited, find_aligned(plain(text))) if pair]
    if not found:
        raise grid.no_table()
    top, table = max(found, key=lambda pair: grid.rank(pair[0]))
    # Without data below it, a line of prose that has the word "date" is not a table.
    if not any(grid.rank(top)[:2]):
        raise grid.no_table()
    return table


def _without_uncertainties(text: str) -> tuple[str, list[str]]:
    """Return a BIPM listing without its uncertainties, which may lack a heading or rows, and warnings."""
    if not (heading := _BIPM_HEADING.match(text[:16384])):
        return text, []
    rows, count = _UNCERTAINTIES.subn(r"\1", text[heading.end() :])
    if not count:
        return text, []
    unheaded = "the third column has no heading; it is taken for an uncertainty, and ignored"
    return heading[1] + rows, [] if heading[2] else [unheaded]


def find_delimited(text: str) -> tuple[Top, Table] | None:
    """Return the table for the separator that gives the most recognisable headings, or None."""
    head = text[:131072]
    found = []
    for separator in filter(head.__contains__, _SEPARATORS):
        rows, last_lines = _first_rows(head, separator)
        if top := grid.find_top(rows) or grid.bare_top(rows):
            lines = _delimited_lines(text, separator, last_lines[top.end], top)
            name = "tsv" if separator == "\t" else "csv"
            found.append(
                (top, Table(name, top.headings, lines, separator, title=grid.title_above(top, rows)))
            )
    return max(found, key=lambda pair: grid.rank(pair[0]), default=None)


def _text_lines(text: str, skip: int = 0) -> Iterator[str]:
    return map(re.Match.group, islice(_LINE.finditer(text), skip, None))


def _first_rows(head: str, separator: str) -> tuple[list[list[str]], list[int]]:
    """Return the first rows, and the number of lines before each, since a quoted cell can span lines."""
    reader = csv.reader(_text_lines(head), delimiter=separator, skipinitialspace=True)
    rows, lines_before = [], [0]
    with suppress(csv.Error):
        for cells in islice(reader, grid.SEARCHED_LINES):
            rows.append(cells)
            lines_before.append(reader.line_num)
    return rows, lines_before


def _delimited_lines(text: str, separator: str, skip: int, top: Top) -> Iterator[Line]:
    named = [index for index, heading in enumerate(top.headings) if heading.text]
    # Strict, because a quote that is never closed would swallow every row after it.
    reader = csv.reader(_text_lines(text, skip), delimiter=separator, skipinitialspace=True, strict=True)
    number = skip + 1
    try:
        for cells in reader:
            if not grid.is_blank(cells):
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


class _Layout:
    """The column positions of one row of headings, by which the lines below are split."""

    def __init__(self, spans: list[tuple[int, int]], headings: list[Heading]) -> None:
        self._spans = spans
        roles = [heading.role for heading in headings]
        has_time = any(map(heads_a_time_of_day, headings))
        self._word = _DATE if has_time and Role.DATE in roles else _DATE_AND_TIME
        self._ends_in_notes = roles[-1] in (Role.UNKNOWN, Role.REASON)
        of_the_epoch = takewhile(lambda it: it.role in EPOCH_ROLES or heads_a_time_of_day(it), headings)
        self._epoch_columns = len(list(of_the_epoch))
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
            left, right = phrase.span()
            above = [i for i, (start, end) in enumerate(self._spans) if start < right and left < end]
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
    head = [line.expandtabs() for _, line in islice(numbered_lines(text[:131072]), grid.SEARCHED_LINES)]
    found: list[tuple[Top, _Layout]] = []
    for index, line in enumerate(head):
        uncommented = re.sub(r"^\s*[#%]+", lambda mark: " " * len(mark[0]), line[:2000])
        choices = []
        for pattern in (_HEADING_PHRASE, _HEADING):
            matches = list(pattern.finditer(uncommented))
            if headings := grid.headings_of([match[0] for match in matches]):
                layout = _Layout([match.span() for match in matches], headings)
                below = [layout.split(row) or row.split() for row in head[index + 1 : index + 30]]
                choices.append((grid.top_at(index, headings, below), layout))
        if choices:
            found.append(max(choices, key=lambda pair: (*grid.rank(pair[0])[:2], _count_units(pair[0]))))
    if top := grid.best_top(top for top, _ in found):
        layout = next(layout for candidate, layout in found if candidate is top)
    elif top := grid.bare_top([[match[0] for match in _DATE_AND_TIME.finditer(row)] for row in head]):
        layout = _Layout([(0, 0)] * len(top.headings), top.headings)
    else:
        return None
    title = " ".join(text.split("\n", top.start)[: top.start])
    return top, Table("columns", top.headings, _aligned_lines(text, top, layout), title=title)


def _count_units(top: Top) -> int:
    return sum(heading.unit is not None for heading in top.headings)


def _aligned_lines(text: str, top: Top, layout: _Layout) -> Iterator[Line]:
    for number, line in islice(numbered_lines(text), top.end, None):
        if grid.is_blank([line.lstrip()]):
            continue
        if (cells := layout.split(line.expandtabs())) is None:
            raise InvalidInput(
                f"{quoted(line)} does not fit the {len(top.headings)} columns; correct or delete the row",
                line=number,
            )
        yield number, cells
