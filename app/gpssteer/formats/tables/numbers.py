"""Read numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable

from gpssteer.errors import InvalidInput
from gpssteer.formats.options import option, option_needed, unit_named
from gpssteer.formats.text import quoted, to_float

# A workbook or JSON holds real numbers; any other cell is text, stripped.
Cell = str | float

_MISSING = {
    *("", "-", "--", "---", "?", "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "-nan", "null", "none"),
    *("missing", "no data", "no reading", "no signal", "timeout", "off", "gap", "nil"),
}
_PLAIN = re.compile(r"[-+]?(?:\d+(?:([.,])\d*)?|([.,])\d+)(?:[eEdD][-+]?\d+)?", re.A)
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<group>[.,' \u2019])\d{3}(?:\1\d{3})*(?:(?!\1)(?P<mark>[.,])\d*)?", re.A
)
# A counter's display may group the decimals, as in 0.000,000,276,8.
_GROUPED_DECIMALS = re.compile(
    r"[-+]?\d+(?P<mark>[.,])\d{3}(?!(?P=mark))(?P<group>[., ])(?:\d{3}(?P=group))*\d{1,3}(?:[eE][-+]?\d+)?",
    re.A,
)
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", re.A)
_ACCOUNTANTS_MINUS = re.compile(r"\((\d[^()]*)\)|(\d.*)-")
_FALSE = re.compile(r"0([.,]0*)?|f\w*|n\w*|onwaar|usann|epätosi|hamis|yanl.ş|ложь", re.I)
_TRAILING_UNIT = re.compile(r"(.*\d) ?([^\W\d_]{1,2})")
_MARKS = {"point": ".", "comma": ","}


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_missing(cell: Cell) -> bool:
    return cell.lower() in _MISSING if isinstance(cell, str) else math.isnan(cell)


def is_true(cell: Cell) -> bool:
    """Return whether a flag is set. A spreadsheet saves True and False in its own language."""
    return not is_missing(cell) and not _FALSE.fullmatch(as_text(cell))


def is_number(cell: Cell) -> bool:
    patterns = (_PLAIN, _GROUPED, _GROUPED_DECIMALS)
    return not isinstance(cell, str) or any(pattern.fullmatch(cell) for pattern in patterns)


def is_value(cell: Cell) -> bool:
    """Return whether the cell is a number, with or without a unit of time."""
    return not isinstance(cell, str) or is_number(split_unit(cell)[0])


def split_unit(cell: str) -> tuple[str, str | None]:
    match = _TRAILING_UNIT.fullmatch(cell)
    return (match[1], unit) if match and (unit := unit_named(match[2])) else (cell, None)


class NumberReader:
    """A reader of one table's numbers. It uses all the cells to decide what one such as 1,234 means."""

    def __init__(self, cells: Iterable[Cell], decimal: str | None, separator: str | None) -> None:
        self._given_mark = _MARKS.get(decimal or "")
        marks = {cell: mark for cell in cells if isinstance(cell, str) and (mark := _decimal_mark(cell))}
        shown = set(marks.values())
        # A spreadsheet separates cells with semicolons where the comma is the decimal mark.
        usual = {".", ","} if separator == ";" else {"."}
        self._surely_decimal = usual if not shown else shown if len(shown) == 1 else set()
        self._is_mixed = len(shown) > 1
        is_undecided = marks and not self._given_mark and all(map(_could_group_either, marks))
        self._doubtful = next(iter(marks)) if is_undecided and not self._is_mixed else None
        self.reads_as_python = self._given_mark == "." if self._given_mark else "." in self._surely_decimal

    def read(self, cell: Cell) -> float:
        # A month of readings is millions of cells, nearly all of them plain.
        if self.reads_as_python and isinstance(cell, str) and cell.isascii() and "_" not in cell:
            try:
                if math.isfinite(number := float(cell)):
                    return number
            except ValueError:
                pass
        value = self._parse(cell) if isinstance(cell, str) else cell
        if value is None or not math.isfinite(value):
            what = "is empty" if cell == "" else f"has {quoted(cell)}, which is not a number"
            raise InvalidInput(f"{what}; correct or delete the row")
        return value

    def warnings(self) -> list[str]:
        if self._doubtful is None:
            return []
        cure = f"if a counter has grouped its decimals, set {option('decimal')}"
        return [f"{quoted(self._doubtful)} is read as {self.read(self._doubtful):.15g}; {cure}"]

    def _parse(self, text: str) -> float | None:
        if match := _ACCOUNTANTS_MINUS.fullmatch(text):
            text = "-" + (match[1] or match[2])
        if match := _AMBIGUOUS.fullmatch(text):
            mark = match[1]
            if not self._given_mark and mark not in self._surely_decimal:
                raise _ambiguous(text, text.replace(",", "."), text.replace(mark, ""))
            return float(text.replace(mark, "." if self._given_mark in (None, mark) else ""))
        if _PLAIN.fullmatch(text):
            return to_float(text)
        thousands, decimals = _GROUPED.fullmatch(text), _GROUPED_DECIMALS.fullmatch(text)
        if thousands and decimals and not self._given_mark and self._is_mixed:
            raise _ambiguous(text, *(f"{_ungrouped(it):.15g}" for it in (decimals, thousands)))
        # A single space could also separate two cells, so spaces group decimals only if there are several.
        if decimals and (decimals["mark"] == self._given_mark or not (thousands or text.count(" ") == 1)):
            return _ungrouped(decimals) if self._given_mark in (None, decimals["mark"]) else None
        return _ungrouped(thousands) if thousands and self._given_mark != thousands["group"] else None


def _ambiguous(text: str, one: str, other: str) -> InvalidInput:
    return option_needed(f"has {quoted(text)}, which could be {one} or {other}", "decimal", "point or comma")


def _could_group_either(text: str) -> bool:
    return " " not in text and bool(_GROUPED.fullmatch(text) and _GROUPED_DECIMALS.fullmatch(text))


def _ungrouped(match: re.Match[str]) -> float:
    return to_float(match[0].replace(match["group"], ""))


def _decimal_mark(text: str) -> str | None:
    if match := _PLAIN.fullmatch(text):
        return None if _AMBIGUOUS.fullmatch(text) else match[1] or match[2]
    grouped = _GROUPED.fullmatch(text) or _GROUPED_DECIMALS.fullmatch(text)
    return grouped["mark"] if grouped else None
