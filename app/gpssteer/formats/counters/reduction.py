"""Reduce dense readings to one report every 15 minutes, leaving out glitches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import pairwise
from statistics import median_low

import numpy as np
from numpy.typing import NDArray

from gpssteer.errors import InvalidInput
from gpssteer.formats.counters import values
from gpssteer.formats.options import NS_PER_UNIT
from gpssteer.formats.records import Row
from gpssteer.formats.rows import Skips, at_line, name_lines, offset_too_large
from gpssteer.formats.screening import order_warning
from gpssteer.formats.tracks import SIGMAS_PER_MAD
from gpssteer.steering.reports import MAX_OFFSET_NS, Report

Vector = NDArray[np.float64]
Lines = NDArray[np.int64]

# This is about the length of a CGGTTS track, the usual time over which a receiver's noise is averaged.
WINDOW_S = 900
_FEWEST_FOR_A_FIT = 5
# The estimator can take one report a minute. A denser file is reduced, unless it is very short.
_LONGEST_INTERVAL_S = 59
FEWEST_READINGS = 200
# On a GPS receiver's pulse against a maser, this leaves out about one reading in 10,000.
_GLITCH_SIGMAS, _LEAST_SCATTER_NS = 5.0, 1.0
# A serial line garbles a reading now and then. Above this fraction, the whole file is being misread.
_MOST_UNREADABLE = 0.1
# This is more than a receiver's sawtooth, which also takes turns between two levels.
_LEAST_GAP_OF_SOURCES_NS = 50
# A jump is this many usual changes. Five equal readings after one are more than a step needs to be believed.
_JUMP, _SHORTEST_STUCK_RUN = 10, 5
STUCK = "the device repeats one value, far more often than its noise allows, so it is taken as stuck"


@dataclass(frozen=True, slots=True)
class Readings:
    """A log's readings, in its own order, sign and unit. `first_error` is of the first unreadable line."""

    unix_s: Vector
    values: Vector
    lines: Lines
    unreadable: Sequence[int] = ()
    first_error: InvalidInput | None = None


def is_dense(unix_s: Sequence[float]) -> bool:
    """Return whether these consecutive times are so many and so close that they need reducing."""
    intervals = [later - earlier for earlier, later in pairwise(sorted(set(unix_s)))]
    return len(unix_s) >= FEWEST_READINGS and bool(intervals) and median_low(intervals) <= _LONGEST_INTERVAL_S


def reduced(readings: Readings, sign: str, unit: str, skips: Skips) -> tuple[list[Row], list[str]]:
    """Return the reports, oldest first and each with the line of a nearby reading, and warnings."""
    unix_s, offsets_ns, lines, warnings = _usable(readings, sign, unit, skips)
    steps = np.diff(unix_s)
    if (steps < 0).any():
        misplaced = steps < 0 if (steps > 0).sum() >= (steps < 0).sum() else steps > 0
        warnings += [order_warning(lines[1:][misplaced].tolist())] if misplaced.any() else []
        order = np.argsort(unix_s, kind="stable")
        unix_s, offsets_ns, lines = unix_s[order], offsets_ns[order], lines[order]
    del steps

    summary = f"{len(unix_s):,} readings are reduced to one report each {WINDOW_S // 60} minutes"
    _refuse_alternation(offsets_ns[:10_000])
    if len(offsets_ns) > 1 and not np.ptp(offsets_ns):
        warnings.append("every reading has the same value; check that the device is not stuck")
    if (stuck := stuck_readings(offsets_ns, needs_jump=False)).any():
        skips.add_all(lines[stuck].tolist(), STUCK)
        unix_s, offsets_ns, lines = unix_s[~stuck], offsets_ns[~stuck], lines[~stuck]

    rows, glitches = [], []
    for at_s, window in _windows(unix_s):
        a0_ns, kept = _fit_window(unix_s[window] - at_s, offsets_ns[window])
        report = Report(datetime.fromtimestamp(round(at_s, 3), UTC), round(a0_ns, 3) + 0.0)
        rows.append(Row(report, int(lines[(window.start + window.stop) // 2])))
        glitches += lines[window][~kept].tolist()
    if glitches:
        summary += f"; {name_lines(sorted(glitches))}: left out, as far from the readings around"
    return rows, [summary, *warnings]


def _refuse_alternation(offsets_ns: Vector) -> None:
    if len(offsets_ns) < FEWEST_READINGS / 2:
        return
    next_ns, *later_ns = (np.median(np.abs(offsets_ns[lag:] - offsets_ns[:-lag])) for lag in range(1, 9))
    if next_ns > max(_JUMP * min(later_ns), _LEAST_GAP_OF_SOURCES_NS):
        raise InvalidInput(
            f"the readings take turns between levels {next_ns:,.0f} ns apart, so the log mixes sources; "
            "keep the lines of one, or name each line's source in a column headed source"
        )


def stuck_readings(offsets_ns: Vector, *, needs_jump: bool) -> NDArray[np.bool_]:
    """Return a mask of the runs of one value that are too long for how often this device repeats a reading.

    A quiet, coarse counter has long runs of its own, so there a run must also begin or end with a jump.
    """
    starts = np.flatnonzero(np.diff(offsets_ns, prepend=np.nan))
    lengths = np.diff(starts, append=len(offsets_ns))
    if len(starts) < _SHORTEST_STUCK_RUN or lengths.max() < _SHORTEST_STUCK_RUN:
        return np.zeros(len(offsets_ns), dtype=bool)
    usual_length = np.minimum(lengths, np.quantile(lengths, 0.9, method="lower")).mean()
    repeat_chance = max(1 - 1 / usual_length, 0.1)
    # The chance is so small that a month of readings at 1 Hz has no such run.
    is_frozen = (repeat_chance ** (lengths - 1) < 1e-12) & (repeat_chance < 0.6 and not needs_jump)
    changes_ns = np.abs(np.diff(offsets_ns[starts]))
    jumps = np.pad(changes_ns > _JUMP * np.median(changes_ns), 1)
    at_jump = jumps[:-1] | jumps[1:]
    shortest = max(1.5 * lengths[~(at_jump | is_frozen)].max(initial=0), _SHORTEST_STUCK_RUN)
    return np.repeat(is_frozen | (at_jump & (lengths >= shortest)), lengths)


def _usable(
    readings: Readings, sign: str, unit: str, skips: Skips
) -> tuple[Vector, Vector, Lines, list[str]]:
    measured, lines = readings.values, readings.lines
    missing = np.isnan(measured) | np.isin(np.abs(measured), values.SCPI_NO_READING)
    with np.errstate(over="ignore"):
        offsets_ns = measured * (NS_PER_UNIT[unit] * (1 if sign == "gps-utc" else -1))
    wrapped = np.abs(np.abs(offsets_ns) - values.SECOND_NS) < values.WRAP_TOLERANCE_NS
    offsets_ns[wrapped] -= np.copysign(values.SECOND_NS, offsets_ns[wrapped])
    usable = np.abs(offsets_ns) < MAX_OFFSET_NS
    too_large = ~(usable | missing)

    if len(readings.unreadable) + too_large.sum() > _MOST_UNREADABLE * usable.sum():
        if readings.first_error and len(readings.unreadable) >= too_large.sum():
            raise readings.first_error
        raise at_line(offset_too_large(float(measured[too_large][0]), unit), int(lines[too_large][0]))
    skips.add_all(lines[missing].tolist(), values.NO_READING)
    skips.add_all(lines[too_large].tolist(), "the reading is half a second or more")
    skips.add_all(readings.unreadable, "the line cannot be read")
    warnings = values.wrap_warnings(lines[wrapped].tolist())
    if usable.all():
        return readings.unix_s, offsets_ns, lines, warnings
    return readings.unix_s[usable], offsets_ns[usable], lines[usable], warnings


def _windows(unix_s: Vector) -> Iterator[tuple[float, slice]]:
    """Yield the epoch of each report, and the slice of its readings.

    Epochs are whole quarters of an hour, so a log that has grown gives the same reports again. Nothing is
    extrapolated: the ends of a run are dropped, and a short burst is dated at its middle.
    """
    if not len(unix_s):
        return
    numbers = np.floor(unix_s / WINDOW_S + 0.5)
    edges = [0, *(np.flatnonzero(np.diff(numbers)) + 1).tolist(), len(unix_s)]
    windows = {int(numbers[start]): slice(start, stop) for start, stop in pairwise(edges)}
    whole = {
        number
        for number, it in windows.items()
        if it.stop - it.start >= _FEWEST_FOR_A_FIT
        and unix_s[it.start] - 1 <= number * WINDOW_S <= unix_s[it.stop - 1]
    }
    for number, window in windows.items():
        if number in whole:
            yield float(number * WINDOW_S), window
        elif not whole & {number - 1, number + 1}:
            yield float(unix_s[(window.start + window.stop) // 2]), window


def _fit_window(seconds: Vector, offsets_ns: Vector) -> tuple[float, NDArray[np.bool_]]:
    """Fit a line without the glitches. Return its value at 0 s, and a mask of the readings used."""
    if len(seconds) < _FEWEST_FOR_A_FIT:
        return float(np.median(offsets_ns)), np.ones(len(seconds), dtype=bool)
    # Over so short a lag, a step or a burst of glitches spoils fewer than half of the slopes.
    lag = len(seconds) // 5
    runs, rises = seconds[lag:] - seconds[:-lag], offsets_ns[lag:] - offsets_ns[:-lag]
    slope = np.median(rises[runs > 0] / runs[runs > 0]) if runs.any() else 0.0
    levels_ns = offsets_ns - slope * seconds
    distances_ns = np.abs(levels_ns - np.median(levels_ns))
    kept = distances_ns <= _GLITCH_SIGMAS * max(SIGMAS_PER_MAD * np.median(distances_ns), _LEAST_SCATTER_NS)
    seconds, offsets_ns = seconds[kept], offsets_ns[kept]
    centred, mean_ns = seconds - seconds.mean(), offsets_ns.mean()
    slope = centred.dot(offsets_ns - mean_ns) / centred.dot(centred) if centred.any() else 0.0
    a0_ns = mean_ns - slope * seconds.mean()
    return float(a0_ns if abs(a0_ns) < MAX_OFFSET_NS else mean_ns), kept
