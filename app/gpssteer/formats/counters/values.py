"""What a counter writes that is not a plain offset: a unit, a wrap at one second, a number for no reading."""

import math
import re

from gpssteer.formats.options import NS_PER_UNIT, unit_named
from gpssteer.formats.rows import name_lines, offset_ns, scaled
from gpssteer.formats.scales import GPS, Difference
from gpssteer.formats.tables.numbers import Cell, NumberReader, is_missing

NO_READING = "there is no reading"
SECOND_NS = 1e9
# Far more than a kept clock is out, and too little for a value in a wrong unit to land in by chance.
WRAP_REACH_NS = 1e7
# SCPI instruments send 9.91E+37 for no reading, and ±9.9E+37 for an overflow.
SCPI_NO_READING = (9.9e37, 9.91e37)
_UNIT_BEHIND = re.compile(r"(.*\d) ?([^\W\d_]{1,2})")


def split_unit(cell: str) -> tuple[str, str | None]:
    match = _UNIT_BEHIND.fullmatch(cell)
    return (match[1], unit) if match and (unit := unit_named(match[2])) else (cell, None)


def reading_in(unit: str, cell: Cell, numbers: NumberReader) -> float:
    """A counter that writes the unit changes it with the size of the reading."""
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
    """A counter that one pulse starts and the other stops reads −4 ns as 0.999999996 s."""
    return abs(abs(value) * NS_PER_UNIT[unit] - SECOND_NS) < WRAP_REACH_NS


def may_wrap(meaning: Difference) -> bool:
    """Counters read local clocks. In GPS − UTC, a whole second is rather a leap second left in."""
    return meaning.scale != GPS or meaning.clock is not None


def unwrapped_offset_ns(value: float, sign: str, unit: str) -> float:
    """A file's value as scale − reference in ns, whether it has wrapped or not."""
    if not is_wrapped(value, unit):
        return offset_ns(value, sign, unit)
    # Beside a whole second, a float has no digits below these.
    return offset_ns(round(value * NS_PER_UNIT[unit] - math.copysign(SECOND_NS, value), 5), sign, "ns")


def wrap_warnings(lines: list[int]) -> list[str]:
    why = "a value near a whole second is taken modulo one second, as from a counter that has wrapped"
    return [f"{name_lines(lines)}: {why}"] if lines else []
