"""Find the readings in an undated log that has other columns, such as a running count or a remark."""

import re
from dataclasses import dataclass
from itertools import islice, pairwise

from gpssteer.errors import InvalidInput
from gpssteer.formats.counters.values import is_no_reading, split_unit
from gpssteer.formats.options import option
from gpssteer.formats.tables.dates import is_date
from gpssteer.formats.tables.grid import SEARCHED_LINES, is_comment
from gpssteer.formats.tables.numbers import is_number
from gpssteer.formats.text import numbered_lines

_COUNT = re.compile(r"\d+(\.\d{1,3})?", re.A)
_COUNT_AND_MORE = re.compile(r"(\d{1,9}),[^;]*", re.A)


@dataclass(frozen=True, slots=True)
class UndatedColumns:
    separator: str | None  # None if spaces separate the columns
    headings: list[str]
    first_line: int  # of the headings, or else of the readings
    numeric: list[int]
    count: int | None  # the column that numbers the readings, or gives the time since the first

    def reading_column(self, wanted: str | None) -> int:
        found = [it for it in self.numeric if it != self.count]
        numbers = ", ".join(str(it + 1) for it in found)
        if wanted is not None:
            found = [it for it in found if wanted in (str(it + 1), *self.headings[it : it + 1])]
        if len(found) != 1:
            raise InvalidInput(
                f"it is not clear which column holds the readings; set {option('column')} to one of "
                f"{numbers}",
                field="column",
            )
        return found[0]

    def extract(self, text: str, column: int) -> str:
        """Return the text with only this column. Every line keeps its number."""
        *title, rest = text.split("\n", self.first_line - 1)
        gap, cell = (self.separator, f"[^{self.separator}\n]*+") if self.separator else (r"[ \t]++", r"\S++")
        row = re.compile(rf"^(?![ \t]*[#%])(?=.*\w) *(?:{cell}{gap}){{{column}}}({cell}).*", re.M)
        return "\n".join([*title, row.sub(lambda it: it[1].strip() or "NaN", rest)])


def undated_columns(text: str) -> UndatedColumns | None:
    lines = [it for it in islice(numbered_lines(text[:32768]), SEARCHED_LINES) if not is_comment(it[1])]
    last = lines[len(lines) // 2][1] if lines else ""
    separator = next((mark for mark in "\t;," if mark in last), None)
    rows = [
        (number, [it.strip(' "') for it in line.split(separator)]) for number, line in lines[:-1] or lines
    ]
    first = next((place for place, (_, cells) in enumerate(rows) if any(map(_is_value, cells))), None)
    if first is None or len(top := rows[first][1]) < 2 or is_date(top[0]) or any(":" in it for it in top):
        return None
    data = [cells for _, cells in rows[first:] if len(cells) >= len(top)]
    numeric = [
        column
        for column in range(len(top))
        if sum(_is_value(it[column]) or is_no_reading(it[column]) for it in data) > 0.8 * len(data)
        and any(_is_value(it[column]) for it in data)
    ]
    is_counted = len(numeric) > 1 and _counts_up([it[numeric[0]] for it in data])
    if not numeric or (is_date(top[numeric[0]]) and len(numeric) > 1):
        return None
    number, headings = rows[max(first - 1, 0)]
    return UndatedColumns(
        separator, headings * bool(first), number, numeric, numeric[0] if is_counted else None
    )


def is_counted_with_commas(text: str) -> bool:
    """Return whether lines such as 0,276 and 1,277 and 2,275 are a count and a value, not decimals."""
    cells = [line for line in text[:4096].split("\n")[:-1] if line[:1].isdigit()]
    counts = [int(match[1]) for cell in cells if (match := _COUNT_AND_MORE.fullmatch(cell))]
    return len(counts) == len(cells) > 2 and counts[0] <= 1 and all(b == a + 1 for a, b in pairwise(counts))


def _is_value(cell: str) -> bool:
    return is_number(split_unit(cell)[0])


def _counts_up(cells: list[str]) -> bool:
    return all(map(_COUNT.fullmatch, cells)) and all(float(a) < float(b) for a, b in pairwise(cells))
