"""Conversions and checks that apply to every row of reports, whatever the format."""

import math
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from itertools import pairwise
from typing import TypeVar

from gpssteer.errors import InvalidInput, TooLarge
from gpssteer.formats.options import NS_PER_UNIT
from gpssteer.formats.records import Row
from gpssteer.steering.reports import MAX_OFFSET_NS
from gpssteer.timekeeping.instants import END_MJD, FIRST_MJD, from_mjd, stamp, to_mjd

MAX_ROWS = 1_000_000
PLACEHOLDER = "padding: a placeholder far from the data, not a measurement"
_ALL_NINES = 99_999
_Line = TypeVar("_Line")
_Read = TypeVar("_Read")


def scaled(value: float, factor: float) -> float:
    """Return value × factor without rounding noise, and never a negative zero."""
    # 3e-9 s must be exactly 3 ns, or the same value in another unit would count as a revision.
    product = value * factor
    return (product if abs(factor) == 1 else float(f"{product:.15g}")) + 0.0


def offset_ns(value: float, sign: str, unit: str) -> float:
    """Convert a file's value to scale − reference in ns."""
    offset = scaled(value, NS_PER_UNIT[unit] * (1 if sign == "gps-utc" else -1))
    if not abs(offset) < MAX_OFFSET_NS:
        raise offset_too_large(value, unit)
    return offset


def offset_too_large(value: float, unit: str) -> InvalidInput:
    return InvalidInput(
        f"the offset {value:g} {unit} is half a second or more; check the unit, or take out leap seconds"
    )


def is_round_mjd(mjd: float) -> bool:
    """Return whether the MJD is one that people choose for a padding row, such as 61500 or 59999.9."""
    return mjd % 100 == 0 or mjd // 1 % 1000 in (0, 999)


def is_outside_gps_time(mjd: float) -> bool:
    return math.isfinite(mjd) and not FIRST_MJD <= mjd < END_MJD


def epoch_of_mjd(mjd: float) -> datetime | None:
    """Return the epoch, or None for an MJD that can only be padding. `screening` finds other padding."""
    if FIRST_MJD <= mjd < _ALL_NINES:
        return from_mjd(mjd)
    # 6000 is more likely 60000 with a digit lost than padding.
    is_far_out = is_outside_gps_time(mjd) and is_round_mjd(mjd) and not 1 <= mjd < 10_000
    if mjd // 1 == _ALL_NINES or is_far_out:
        return None
    return from_mjd(mjd)


def at_line(error: InvalidInput, line: int) -> InvalidInput:
    """Return the error with this line number, unless it already has one."""
    return error if error.line else InvalidInput(str(error), field=error.field, line=line)


def name_lines(lines: list[int]) -> str:
    if len(lines) < 10_000:  # only short lists can name a line twice
        lines = list(dict.fromkeys(lines))
    return f"line {lines[0]}" if len(lines) == 1 else f"lines {first_few(lines, 5)}"


def first_few(items: Sequence[object], most: int) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


class Skips:
    """The lines that a reader left out, grouped so that each reason makes one warning."""

    def __init__(self) -> None:
        self._lines: dict[str, list[int]] = {}

    def add(self, line: int, reason: str) -> None:
        self._lines.setdefault(reason, []).append(line)

    def add_all(self, lines: Iterable[int], reason: str) -> None:
        for line in lines:
            self.add(line, reason)

    def read_each(
        self, lines: Iterable[tuple[int, _Line]], read: Callable[[int, _Line], _Read | str]
    ) -> list[_Read]:
        """Return what `read` makes of each numbered line. Text is a reason to skip the line."""
        kept = []
        for number, line in lines:
            try:
                found = read(number, line)
            except InvalidInput as error:
                raise at_line(error, number) from None
            if isinstance(found, str):
                self.add(number, found)
            else:
                kept.append(found)
                check_row_count(len(kept))
        return kept

    @property
    def count(self) -> int:
        return sum(map(len, self._lines.values()))

    def has(self, line: int, reason: str) -> bool:
        return line in self._lines.get(reason, ())

    def warnings(self) -> list[str]:
        return [f"{name_lines(lines)}: skipped: {reason}" for reason, lines in self._lines.items()]

    def nothing_left(self, what: str) -> InvalidInput:
        """Return the error for a file with no usable rows, with the reasons for skipping them."""
        reasons = (f"{reason} ({name_lines(lines)})" for reason, lines in self._lines.items())
        why = "; ".join(reasons) or "check the download or export that made it"
        return InvalidInput(f"the file has no {what}; {why}")


def check_row_count(count: int) -> None:
    if count > MAX_ROWS:
        raise TooLarge(f"the file has more than {MAX_ROWS:,} rows; split it")


def in_order_of_issue(rows: list[Row]) -> list[Row]:
    """Sort each report's rows by `issued_at`, within the places that they hold. Undated rows do not move."""
    dated: dict[tuple[str | None, datetime], list[Row]] = {}
    issued = [(row.issued_at, place, row) for place, row in enumerate(rows) if row.issued_at]
    for _, _, row in sorted(issued, reverse=True):
        dated.setdefault((row.source, row.report.epoch), []).append(row)
    return [dated[row.source, row.report.epoch].pop() if row.issued_at else row for row in rows]


def in_order_of_revision(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """Return the rows with each epoch's newest revision last, and warnings about repeated epochs."""
    newest_first = rows[0].report.epoch > rows[-1].report.epoch and all(
        upper.report.epoch >= lower.report.epoch for upper, lower in pairwise(rows)
    )
    rows = in_order_of_issue(rows[::-1] if newest_first else rows)
    seen: dict[tuple[str | None, datetime], Row] = {}
    changed: list[tuple[Row, Row]] = []
    same: list[tuple[Row, Row]] = []
    for row in rows:
        key = (row.source, row.report.epoch)
        if earlier := seen.get(key):
            (same if earlier.report == row.report else changed).append((earlier, row))
        seen[key] = row
    warnings = []
    if changed:
        earlier, row = changed[0]
        winner = "the file runs newest first, so the upper row" if newest_first else "the later row"
        winner = "the row that was issued later" if earlier.issued_at and row.issued_at else winner
        which = f"line {row.line} revises line {earlier.line}, " if row.line else ""
        warnings.append(
            f"{_locate(changed)}: a date is repeated with another value; {winner} is taken as a revision "
            f"({which}{stamp(row.report.epoch)}, "
            f"from {earlier.report.a0_ns:g} to {row.report.a0_ns:g} ns)"
        )
    if same:
        warnings.append(f"{_locate(same)}: a date is repeated with the same value")
    return rows, warnings


def _locate(repeats: list[tuple[Row, Row]]) -> str:
    lines = [row.line for _, row in repeats if row.line]
    return name_lines(lines) if lines else f"MJD {to_mjd(repeats[0][1].report.epoch):g}"
