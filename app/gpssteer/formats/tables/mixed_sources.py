"""Keep apart the sources that take turns in one log, under a heading other than `source`."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from statistics import median

from gpssteer.errors import InvalidInput
from gpssteer.formats.options import option_needed
from gpssteer.formats.rows import Skips, first_few
from gpssteer.formats.tables.grid import Line, cell_at
from gpssteer.formats.tables.numbers import as_text, is_missing
from gpssteer.formats.text import quoted

_OF_A_SOURCE = re.compile(
    r"(peer|ref ?id|(ip )?address|server|remote|src|receiver|rx|channel|chan|ch|input|port|device|sensor"
    r"|antenna|counter|clock|link|source)[ _]?(id|name|no\.?|number)?",
    re.I,
)
# More labels than these are values, not names. A thousand rows show a pattern, and are quick to read.
_MOST_SOURCES, _ROWS_TRIED = 16, 1000


def column_of_sources(
    headings: dict[int, str],
    sample: Sequence[Line],
    measure: Callable[[Line], tuple[float, float] | None],
    is_log: bool,
) -> int | None:
    """Return which of these columns tells sources apart. `measure` gives a row's time and offset in ns."""
    named = [column for column, heading in headings.items() if _OF_A_SOURCE.fullmatch(heading)]
    for column in sorted(headings, key=lambda it: it not in named):
        labels = {_label(line, column) for line in (sample if column in named else sample[:_ROWS_TRIED])}
        count = len(labels - {""})
        if count < 2 or (count > _MOST_SOURCES and column not in named):
            continue
        rows = sorted((*it, _label(line, column)) for line in sample[:_ROWS_TRIED] if (it := measure(line)))
        across_ns = [abs(a[1] - b[1]) for a, b in pairwise(rows) if a[2] != b[2]]
        take_turns = len(across_ns) > max(len(rows) / 4, 2)
        if column in named and (is_log or take_turns):
            return column
        by_label = sorted(rows, key=lambda row: row[2])
        within_ns = [abs(a[1] - b[1]) for a, b in pairwise(by_label) if a[2] == b[2]]
        labels_repeat = len(within_ns) >= len(rows) / 2
        if take_turns and labels_repeat and median(across_ns) > 5 * max(median(within_ns), 1):
            return column
    return next((column for column in named if is_log and len(sample) > _ROWS_TRIED), None)


def of_one_source(
    lines: Iterator[Line], column: int, heading: str, sample: Sequence[Line], wanted: str | None, skips: Skips
) -> Iterator[Line]:
    """Yield the wanted source's lines. If the column has several sources, one of them must be wanted."""
    labels = {it.casefold(): it for line in sample if (it := _label(line, column))}
    chosen = (wanted or "").casefold()
    for line in lines:
        if (label := _label(line, column)) and label.casefold() not in labels:
            if labels and label.casefold() == chosen:  # the other source's lines have been yielded
                raise InvalidInput(f"source {quoted(label)} begins only here; split the file", line=line[0])
            labels[label.casefold()] = label
        if chosen not in labels and len(labels) > 1:
            problem = f"column {quoted(heading)} names several sources, which are never averaged"
            names = first_few([quoted(it) for it in labels.values()], 9)
            raise option_needed(problem, "source", f"one of {names}")
        if chosen not in labels or label.casefold() == chosen:
            yield line
        else:
            skips.add(line[0], f"of another source than {quoted(wanted)}")


def _label(line: Line, column: int) -> str:
    return "" if is_missing(cell := cell_at(line[1], column)) else as_text(cell)
