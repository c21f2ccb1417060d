"""Interpret a counter's values, which may carry a unit, wrap at one second, or mean "no reading"."""

import math

from gpssteer.formats.options import NS_PER_UNIT
from gpssteer.formats.rows import at_line, name_lines, offset_ns, offset_too_large, scaled
from gpssteer.formats.scales import GPS, Difference
from gpssteer.formats.tables.numbers import Cell, NumberReader, is_missing, split_unit

NO_READING = "there is no reading"
SECOND_NS = 1e9
# This is far more than a maintained clock's offset, yet a value in a wrong unit rarely falls within it.
WRAP_TOLERANCE_NS = 1e7
# SCPI instruments send 9.91E+37 for no reading, and ±9.9E+37 for an overflow.
SCPI_NO_READING = (9.9e37, 9.91e37)


def reading_in(unit: str, cell: Cell, numbers: NumberReader) -> float:
    """Return a cell's value in `unit`. A counter that writes units changes them with the reading's size."""
    if not (isinstance(cell, str) and cell[-1:].isalpha()):
        return numbers.read(cell)
    number, own_unit = split_unit(cell)
    return scaled(numbers.read(number), NS_PER_UNIT[own_unit or unit] / NS_PER_UNIT[unit])


def is_no_reading(cell: Cell) -> bool:
    if isinstance(cell, str) and cell.endswith("37"):
        try:
            cell = float(cell.replace(",", "."))
        except ValueError:
            return False
    return is_missing(cell) or (not isinstance(cell, str) and abs(cell) in SCPI_NO_READING)


def is_wrapped(value: float, unit: str) -> bool:
    """Return whether the value is near one second. A start-stop counter reads −4 ns as 0.999999996 s."""
    return abs(abs(value) * NS_PER_UNIT[unit] - SECOND_NS) < WRAP_TOLERANCE_NS


def check_may_wrap(meaning: Difference, value: float, unit: str, line: int) -> None:
    """Refuse a wrapped value that no counter measured. In GPS − UTC, one second is likely a leap second."""
    if meaning.scale == GPS and meaning.clock is None:
        raise at_line(offset_too_large(value, unit), line)


def unwrapped_offset_ns(value: float, sign: str, unit: str) -> float:
    """Convert a file's value to scale − reference in ns, whether it has wrapped or not."""
    if not is_wrapped(value, unit):
        return offset_ns(value, sign, unit)
    # Near one second, a float has no significant digits below 1e-5 ns.
    return offset_ns(round(value * NS_PER_UNIT[unit] - math.copysign(SECOND_NS, value), 5), sign, "ns")


def wrap_warnings(lines: list[int]) -> list[str]:
    why = "a value near a whole second is taken modulo one second, as from a counter that has wrapped"
    return [f"{name_lines(lines)}: {why}"] if lines else []
