"""Find the table in a text. Commas, semicolons, tabs or bars separate its cells, or spaces align them."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, takewhile
from statistics import mode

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
_DATE = rf"{DATE_PATTERN}(?!\S)"
_DATE_AND_TIME = rf"{DATE_PATTERN}(?:(?:[t:]| +){TIME_PATTERN}{ZONE_PATTERN}?)?(?!\S)"
_WITH_A_UNIT = r"[-+]?[\d.,]+(?:e[-+]?\d+)? (?-i:[mun\u00b5\u03bcp]?s)(?!\S)"
_CELL = re.compile(rf"{_DATE_AND_TIME}|{_WITH_A_UNIT}|\S+", re.I)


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
    with suppress(InvalidInput):
        table = _find_table("\n" * caption[0].count("\n") + text[caption.end() :])
        if [it.text for it in table.headings] == ["1", "2"]:  # it has no headings of its own
            return replace(table, headings=[table.headings[0], heading])
    return None


def _find_table(text: str) -> Table:
    delimited = find_delimited(text)
    if delimited and delimited[0].is_complete:
        return delimited[1]
    # Without data below it, a line of prose that has the word "date" is not a table.
    found = [pair for pair in (delimited, find_aligned(plain(text))) if pair and any(grid.rank(pair[0])[:2])]
    if not found:
        raise grid.no_table()
    return max(found, key=lambda pair: grid.rank(pair[0]))[1]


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
            name, title = "tsv" if separator == "\t" else "csv", grid.title_above(top, rows)
            found.append((top, Table(name, top.headings, lines, separator, title=title)))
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

    def __init__(self, spans: list[tuple[int, int]], headings: list[Heading], rows: list[str]) -> None:
        self._spans = spans
        roles = [heading.role for heading in headings]
        has_time = any(map(heads_a_time_of_day, headings))
        has_units = any(heading.text.lower() in ("unit", "units") for heading in headings)
        date = _DATE if has_time and Role.DATE in roles else _DATE_AND_TIME
        self._word = re.compile("|".join([date, *[_WITH_A_UNIT] * (not has_units), r"\S+"]), re.I)
        self._unknown = [column for column, role in enumerate(roles[:-1]) if role is Role.UNKNOWN]
        self._has_notes = any(len(list(self._word.finditer(row))) >= len(spans) for row in rows)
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

    def is_under_headings(self, line: str, cells: list[str]) -> bool:
        places = zip(_slices(cells, line), self._spans, strict=False)
        return all(it.start == it.stop or (start < it.stop and it.start < end) for it, (start, end) in places)

    def _split(self, line: str) -> list[str] | None:
        columns = len(self._spans)
        line = _PLUS_OR_MINUS.sub(lambda sign: " " * len(sign[0]), re.sub(r"\s#\s.*", "", line))
        matches = list(self._word.finditer(line))
        words = [match[0] for match in matches]
        phrases = list(_PHRASE.finditer(line))
        if len(phrases) == columns:
            cells = [phrase[0] for phrase in phrases]
            # Wide values can close the gap between two columns while a note opens another.
            is_doubtful = (self._ends_in_notes and " " in cells[-1]) or any(map(_holds_two_numbers, cells))
            if not is_doubtful or self._by_position(phrases):
                return cells
        placed = self._by_position(phrases)
        if placed and len(phrases) > 1 and not (len(words) == columns and self._runs_together(placed)):
            return placed
        if len(words) == columns or (self._ends_in_notes and self._fits_with_notes(matches)):
            return [*words[: columns - 1], " ".join(words[columns - 1 :])]
        if len(words) == self._epoch_columns and is_date(words[0]):
            return words + [""] * (columns - len(words))  # a day with no reading
        return placed

    def _fits_with_notes(self, words: list[re.Match[str]]) -> bool:
        """Return whether a note, or the lack of one, explains why words and headings differ in count.

        The other cause is that an unknown heading is really several, or half of one, which shifts the cells.
        """
        values, notes = words[: len(self._spans) - 1], words[len(self._spans) - 1 :]
        if len(values) < len(self._spans) - 1:
            return False
        if self._by_position(values) == [*(it[0] for it in values), ""]:
            return True
        if not notes:
            return self._has_notes or not any(is_number(values[it][0]) for it in self._unknown)
        numbers = sum(is_number(it[0]) for it in notes)
        return numbers == 0 if self._unknown else numbers < len(notes)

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


def _holds_two_numbers(cell: str) -> bool:
    return sum(map(is_number, cell.split())) > 1 and not (is_number(cell) or is_date(cell))


def _spans_over_columns(words: list[tuple[int, int]], rows: list[str]) -> list[tuple[int, int]]:
    """Join the words of a heading line by the column of data that each lies over; none if that is unclear."""
    cells = [[match.span() for match in _CELL.finditer(row)] for row in rows]
    count = mode(map(len, cells)) if cells else 0
    even = zip(*(row for row in cells if len(row) == count), strict=True)
    columns = [(min(left for left, _ in it), max(right for _, right in it)) for it in even]
    spans: list[tuple[int, int]] = []
    for start, end in words if columns else ():
        gaps = [max(left - end, start - right) for left, right in columns]
        under = [column for column, gap in enumerate(gaps) if gap < 0] or [gaps.index(min(gaps))]
        if under == [len(spans) - 1] and (len(spans) == 1 or start - spans[-1][1] == 1):
            spans[-1] = spans[-1][0], end
        elif under == [len(spans)] or (end == words[-1][1] and under == list(range(len(spans), count))):
            spans.append((start, end))
        else:
            return []
    return spans if spans and under[-1] == count - 1 else []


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
        if choices := list(_ways_to_split(uncommented, index, head[index + 1 : index + 30])):
            found.append(max(choices, key=lambda choice: choice[0])[1:])
    if top := grid.best_top(top for top, _ in found):
        layout = next(layout for candidate, layout in found if candidate is top)
    elif top := grid.bare_top([[match[0] for match in _CELL.finditer(row)] for row in head]):
        layout = _Layout([(0, 0)] * len(top.headings), top.headings, [])
    else:
        return None
    title = " ".join(text.split("\n", top.start)[: top.start])
    lines = _aligned_lines(text, top, layout, head[top.start].strip() if top.end else "")
    return top, Table("columns", top.headings, lines, title=title)


def _ways_to_split(line: str, index: int, below: list[str]) -> Iterator[tuple[tuple[int, ...], Top, _Layout]]:
    """Yield each way to take the line as headings, with a key that is larger for a better way."""
    phrases, words = ([it.span() for it in pattern.finditer(line)] for pattern in (_HEADING_PHRASE, _HEADING))
    rows = [row for row in below if not grid.is_blank([row.strip()]) and row.strip() != line.strip()]
    for spans in (phrases, words, None):
        if spans is None:  # headings one blank apart, some of several words
            spans = [] if line.lstrip()[:1].isdigit() else _spans_over_columns(words, rows)
        if headings := grid.headings_of([line[start:end] for start, end in spans]):
            layout = _Layout(spans, headings, rows)
            cells = [layout.split(row) or row.split() if row in rows else [] for row in below]
            top = grid.top_at(index, headings, cells)
            split = [(row, it) for row in rows if (it := layout.split(row))]
            split = [(row, it) for row, it in split if not any(map(_holds_two_numbers, it))]
            fitting = len(split) / max(len(rows), 1)
            # Counts can agree by chance, where one heading has two words and another covers two columns.
            is_aligned = all(layout.is_under_headings(*it) for it in split[:3])
            units = sum(heading.unit is not None for heading in top.headings)
            yield (*grid.rank(top)[:2], fitting > 0.5, fitting > 0.9, units, is_aligned), top, layout


def _aligned_lines(text: str, top: Top, layout: _Layout, headings: str) -> Iterator[Line]:
    for number, line in islice(numbered_lines(text), top.end, None):
        if grid.is_blank([stripped := line.strip()]) or stripped == headings:
            continue
        if (cells := layout.split(line.expandtabs())) is None:
            raise InvalidInput(
                f"{quoted(line)} does not fit the {len(top.headings)} columns; correct or delete the row, "
                "or put each heading over its column, two blanks from the next",
                line=number,
            )
        yield number, cells
