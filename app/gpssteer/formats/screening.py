"""Find rows that parse but are not measurements: padding, and dates that break a file's order.

Padding is rows that an author adds so that interpolation does not run past an end of the data. They hold a
zero, or the last value again.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import groupby, pairwise
from statistics import median_low

from gpssteer.formats.records import Row, Track
from gpssteer.formats.rows import PLACEHOLDER, Skips, is_round_mjd, name_lines
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import DAY, to_mjd

# A gap is long if it is over a month, and over ten of the file's usual intervals.
_LONG_GAP, _LONG_GAP_INTERVALS = 30 * DAY, 10
_MOST_ISOLATED_ROWS = 3
# A record may resume after an outage of up to this long, even on a round date.
_LONGEST_OUTAGE = 365 * DAY
_SHORTEST_ZERO_FILL = 3
# Values are clear of zero if they are this far from it, and ten times as far as they move from row to row.
_CLEAR_OF_ZERO_NS, _CLEAR_OF_ZERO_STEPS = 50, 10
PLACEHOLDER_ZERO = "a zero that the BIPM sends as a placeholder"
_FILLED_WITH_ZERO = "padding: a zero where the rows around it are far from zero"
_MISTYPED = "the date breaks the file's order and is far from every other, so it must be mistyped"


def screened(rows: list[Row], skips: Skips, *, repeats_revise: bool = True) -> tuple[list[Row], list[str]]:
    """Return the rows that are measurements, and warnings about dates. Each source is screened alone."""
    by_source: dict[str | None, list[Row]] = {}
    for row in rows:
        by_source.setdefault(row.source, []).append(row)
    dropped: dict[int, str] = {}
    warnings = [text for own in by_source.values() for text in _screen_source(own, dropped, repeats_revise)]
    for row in rows:
        if reason := dropped.get(id(row)):
            skips.add(row.line or 0, reason)
    return [row for row in rows if id(row) not in dropped], warnings


def screened_tracks(tracks: list[tuple[int, Track]], skips: Skips) -> tuple[list[Track], list[str]]:
    """Apply `screened` to pairs of a line number and a track. A day's tracks may come in any order."""
    rows = [Row(Report(track.noon, track.gps_minus_reference_ns), line) for line, track in tracks]
    rows, warnings = screened(rows, skips, repeats_revise=False)
    kept = {row.line for row in rows}
    return [track for line, track in tracks if line in kept], warnings


def out_of_order(epochs: Sequence[datetime]) -> list[int]:
    """Return the fewest indexes to remove so that the epochs are sorted, oldest or newest first."""
    rises = sum((a < b) - (a > b) for a, b in pairwise(epochs))
    places = range(len(epochs)) if rises >= 0 else range(len(epochs) - 1, -1, -1)
    if all(epochs[a] <= epochs[b] for a, b in pairwise(places)):
        return []
    # Find the longest non-decreasing subsequence. For each length, `ends` has the index of the lowest end.
    ends: list[int] = []
    before: dict[int, int | None] = {}
    for place in places:
        length = bisect_right(ends, epochs[place], key=epochs.__getitem__)
        before[place] = ends[length - 1] if length else None
        ends[length : length + 1] = [place]
    misplaced, last = set(places), ends[-1] if ends else None
    while last is not None:
        misplaced.remove(last)
        last = before[last]
    return sorted(misplaced)


def order_warning(lines: list[int]) -> str:
    return f"{name_lines(lines)}: the date breaks the file's order; check that it is not mistyped"


def _screen_source(rows: list[Row], dropped: dict[int, str], repeats_revise: bool) -> Iterator[str]:
    """Yield warnings, and put in `dropped` the reason for dropping each row, keyed by the row's `id`."""
    long_gap = _long_gap(rows)
    groups = _split_at_long_gaps(rows, long_gap)
    small_groups = [group for group in groups if len(group) <= _MOST_ISOLATED_ROWS and len(groups) > 1]
    dropped.update(dict.fromkeys(map(id, _padding(groups)), PLACEHOLDER))

    rows = [row for row in rows if id(row) not in dropped]
    # A date that comes again is a revision, which has a warning of its own.
    firsts = {row.report.epoch: row for row in reversed(rows)} if repeats_revise else {}
    sequence = [row for row in rows if firsts.get(row.report.epoch, row) is row]
    isolated = {id(row) for group in small_groups for row in group if len(small_groups) < len(groups)}
    misplaced, named = out_of_order([row.report.epoch for row in sequence]), []
    in_place = sorted(set(range(len(sequence))).difference(misplaced)) if misplaced else []
    for place in misplaced:
        row, at = sequence[place], bisect_right(in_place, place)
        around = [sequence[index] for index in in_place[max(at - 2, 0) : at + 2]]
        is_far = min(abs(row.report.epoch - it.report.epoch) for it in around) > _LONG_GAP
        if _is_zero(row) and (is_far or _clear_of_zero(around)):
            dropped[id(row)] = PLACEHOLDER if is_far else _FILLED_WITH_ZERO
        elif id(row) in isolated:
            dropped[id(row)] = _MISTYPED
        else:
            named.append(row.line or 0)
    if named:
        yield order_warning(named)

    rows = [row for group in groups for row in group if id(row) not in dropped]
    dropped.update(dict.fromkeys(map(id, _zero_fill(rows)), _FILLED_WITH_ZERO))
    newest = [row for row in rows[-_MOST_ISOLATED_ROWS - 1 :] if id(row) not in dropped]
    if len(newest) > 1 and id(newest[-1]) in isolated and id(newest[-2]) not in isolated:
        days = (newest[-1].report.epoch - newest[-2].report.epoch).days
        yield f"line {newest[-1].line}: the newest date is {days:,} days after all the others; check it"


def _long_gap(rows: list[Row]) -> timedelta:
    epochs = sorted({row.report.epoch for row in rows if not (_is_zero(row) and _has_round_date(row))})
    intervals = [later - earlier for earlier, later in pairwise(epochs)]
    return max(_LONG_GAP, _LONG_GAP_INTERVALS * median_low(intervals)) if len(intervals) > 1 else 365 * DAY


def _split_at_long_gaps(rows: list[Row], long_gap: timedelta) -> list[list[Row]]:
    groups: list[list[Row]] = []
    for row in sorted(rows, key=lambda row: row.report.epoch):
        if not groups or row.report.epoch - groups[-1][-1].report.epoch > long_gap:
            groups.append([])
        groups[-1].append(row)
    return groups


def _is_zero(row: Row) -> bool:
    return not (row.report.a0_ns or row.report.a1_ns_per_day or row.report.sigma_ns)


def _has_round_date(row: Row) -> bool:
    return is_round_mjd(to_mjd(row.report.epoch))


def _padding(groups: list[list[Row]]) -> Iterator[Row]:
    if len(groups) < 2:
        return
    measured = [[row for row in group if not _is_zero(row) and not _has_round_date(row)] for group in groups]
    in_order = [row for group in measured for row in group]
    count_before = 0
    for group, own in zip(groups, measured, strict=True):
        after = count_before + len(own)
        beside = [*in_order[max(count_before - 1, 0) : count_before], *in_order[after : after + 1]]
        count_before, others = after, len(in_order) - len(own)
        is_few_or_zero = len(group) <= _MOST_ISOLATED_ROWS or all(map(_is_zero, group))
        if is_few_or_zero and all(_could_be_padding(row, beside, others) for row in group):
            yield from group


def _could_be_padding(row: Row, beside: list[Row], measured: int) -> bool:
    """Return whether a row of an isolated group looks like padding.

    `beside` has the nearest measurement on each side that has one. `measured` counts those of other groups.
    """
    if not beside:
        return _is_zero(row) and _has_round_date(row)
    value_ns, values_ns = row.report.a0_ns, [it.report.a0_ns for it in beside]
    smallest_ns = min(map(abs, values_ns))
    if _is_zero(row):
        return len(beside) == 1 or _has_round_date(row) or smallest_ns > _CLEAR_OF_ZERO_NS
    is_remote = min(abs(row.report.epoch - it.report.epoch) for it in beside) > _LONGEST_OUTAGE
    is_record = measured >= _MOST_ISOLATED_ROWS
    if not _has_round_date(row):
        return is_record and is_remote and len(beside) == 1 and value_ns in values_ns
    is_next_to_zero = smallest_ns > max(_CLEAR_OF_ZERO_NS, _CLEAR_OF_ZERO_STEPS * abs(value_ns))
    return value_ns in values_ns or (is_record and (is_remote or is_next_to_zero))


def _clear_of_zero(rows: Sequence[Row]) -> bool:
    """Return whether the values stay so far from zero that a zero among them is not a measurement."""
    values = [row.report.a0_ns for row in rows]
    step = max((abs(a - b) for a, b in pairwise(values)), default=0)
    return len(values) >= 3 and min(map(abs, values)) > max(_CLEAR_OF_ZERO_NS, _CLEAR_OF_ZERO_STEPS * step)


def _zero_fill(rows: list[Row]) -> Iterator[Row]:
    """Yield zeros that fill a gap: at an end, in a run, or on a round date. The gate judges the others."""
    end = 0
    for are_zero, found in groupby(rows, _is_zero):
        run = list(found)
        start, end = end, end + len(run)
        if not are_zero:
            continue
        is_at_an_end = start == 0 or end == len(rows)
        reach = 3 if is_at_an_end else 2
        is_suspect = is_at_an_end or len(run) >= _SHORTEST_ZERO_FILL or any(map(_has_round_date, run))
        if is_suspect and _clear_of_zero([*rows[max(start - reach, 0) : start], *rows[end : end + reach]]):
            yield from run


def split_placeholders(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Split the BIPM's series of UTC − UTC(k) into real values and zeros that stand for a missing value.

    A zero is a placeholder on a date that also has a value, or in a run of zeros among values far from zero.
    Any other zero is a value.
    """
    valued = {row.report.epoch for row in rows if row.report.a0_ns}
    dropped = {id(row) for row in rows if not row.report.a0_ns and row.report.epoch in valued}
    rest = sorted((row for row in rows if id(row) not in dropped), key=lambda row: row.report.epoch)
    end = 0
    for are_values, found in groupby(rest, lambda row: bool(row.report.a0_ns)):
        run = list(found)
        start, end = end, end + len(run)
        around = [*rest[max(start - 3, 0) : start], *rest[end : end + 3]]
        if not are_values and len(run) > 1 and _clear_of_zero([it for it in around if it.report.a0_ns]):
            dropped.update(map(id, run))
    return [row for row in rows if id(row) not in dropped], [row for row in rows if id(row) in dropped]
