"""Reports whose count of leap seconds contradicts the leap table.

No filter sees this: an offset leaves the whole seconds out, so it looks as good as ever.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import DAY
from gpssteer.timekeeping.leaps import LeapTable


@dataclass(frozen=True, slots=True)
class LeapCount:
    """From `since` to `until`, every report of the source that gave a count gave this one."""

    source: str
    counted_s: int
    in_table_s: int
    since: datetime
    until: datetime


LeapCounts = Mapping[str, LeapCount]  # by source


def counts_after(counts: LeapCounts, source: str, report: Report, leaps: LeapTable) -> LeapCounts:
    """Give it every report that is not rejected: to accept one does not change the table."""
    if report.leap_seconds is None:
        return counts
    both, run = (report.leap_seconds, leaps.gps_minus_utc_s(report.epoch)), counts.get(source)
    since = run.since if run and (run.counted_s, run.in_table_s) == both else report.epoch
    return {**counts, source: LeapCount(source, *both, since, report.epoch)}


def disputed(counts: LeapCounts, ranked: Sequence[str]) -> LeapCount | None:
    """The best source's count that contradicts the table, unless a better one has since sided with that."""
    better: list[LeapCount] = []
    for count in filter(None, map(counts.get, ranked)):
        if count.counted_s == count.in_table_s:
            better.append(count)
        elif not any(it.until >= count.since and it.until > count.until - 2 * DAY for it in better):
            return count
    return None
