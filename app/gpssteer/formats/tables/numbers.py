"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable

from gpssteer.errors import InvalidInput
from gpssteer.formats.options import option
from gpssteer.formats.text import quoted

# A workbook or JSON holds real numbers; any other cell is text, stripped.
Cell = str | float

_MISSING = {"", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none"}
_PLAIN = re.compile(r"[-+]?(?:\d+(?:([.,])\d*)?|([.,])\d+)(?:[eEdD][-+]?\d+)?", re.A)
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<group>[.,' \u2019])\d{3}(?:\1\d{3})*(?:(?!\1)(?P<mark>[.,])\d*)?", re.A
)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", re.A)
_ACCOUNTANTS_MINUS = re.compile(r"\((\d[^()]*)\)|(\d.*)-")
_TO_PYTHON = str.maketrans(",dD", ".ee")
_MARKS = {"point": ".", "comma": ","}


def is_missing(cell: Cell) -> bool:
    return cell.lower() in _MISSING if isinstance(cell, str) else math.isnan(cell)


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))


class NumberReader:
    """Reads the numbers of one table. Only 1,234 and 1.234 need the others to say what they mean."""

    def __init__(self, cells: Iterable[Cell], decimal: str | None, separator: str | None) -> None:
        self._told = _MARKS.get(decimal or "")
        shown = {_decimal_mark(cell) for cell in cells if isinstance(cell, str)} - {None}
        # Semicolons are what a spreadsheet separates with where the comma is the decimal mark.
        usual = {".", ","} if separator == ";" else {"."}
        self._surely_decimal = usual if not shown else shown if len(shown) == 1 else set()

    def read(self, cell: Cell) -> float:
        value = self._parse(cell) if isinstance(cell, str) else cell
        if value is None or not math.isfinite(value):
            what = "is empty" if cell == "" else f"has {quoted(cell)}, which is not a number"
            raise InvalidInput(f"{what}; correct or delete the row")
        return value

    def _parse(self, text: str) -> float | None:
        if match := _ACCOUNTANTS_MINUS.fullmatch(text):
            text = "-" + (match[1] or match[2])
        if match := _EITHER.fullmatch(text):
            is_decimal = self._is_decimal(match[1], text)
            return float(text.replace(match[1], "." if is_decimal else ""))
        if _PLAIN.fullmatch(text):
            return float(text.translate(_TO_PYTHON))
        if match := _GROUPED.fullmatch(text):
            return float(text.replace(match["group"], "").translate(_TO_PYTHON))
        return None

    def _is_decimal(self, mark: str, text: str) -> bool:
        if self._told:
            return mark == self._told
        if mark in self._surely_decimal:
            return True
        raise InvalidInput(
            f"has {quoted(text)}, which could be {text.replace(',', '.')} or {text.replace(mark, '')}; "
            f"set {option('decimal')} to point or comma",
            field="decimal",
        )


def _decimal_mark(text: str) -> str | None:
    if _EITHER.fullmatch(text):
        return None
    if match := _PLAIN.fullmatch(text):
        return match[1] or match[2]
    return match["mark"] if (match := _GROUPED.fullmatch(text)) else None
