"""Find reports whose count of leap seconds contradicts the leap table.

No filter can detect this, because an offset leaves out the whole seconds.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from gpssteer.steering import tuning
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import DAY
from gpssteer.timekeeping.leaps import LeapTable


@dataclass(frozen=True, slots=True)
class LeapCount:
    """A count of leap seconds that a source gave, with no exception, from `since` to `until`."""

    source: str
    counted_s: int
    in_table_s: int
    since: datetime
    until: datetime


LeapCounts = Mapping[str, LeapCount]  # by source


def counts_after(counts: LeapCounts, source: str, report: Report, leaps: LeapTable) -> LeapCounts:
    """Add a report's count. Pass all but rejected reports, as accepting one does not change the table."""
    if report.leap_seconds is None:
        return counts
    both, run = (report.leap_seconds, leaps.gps_minus_utc_s(report.epoch)), counts.get(source)
    since = run.since if run and (run.counted_s, run.in_table_s) == both else report.epoch
    return {**counts, source: LeapCount(source, *both, since, report.epoch)}


def disputed(counts: LeapCounts, ranked: Sequence[str]) -> LeapCount | None:
    """Return the best-ranked count that contradicts the table, unless a better source confirms the table."""
    better: list[LeapCount] = []
    lag = tuning.LEAP_COUNT_LAG_DAYS * DAY
    for count in filter(None, map(counts.get, ranked)):
        if count.counted_s == count.in_table_s:
            better.append(count)
        elif not any(it.until >= count.since and it.until > count.until - lag for it in better):
            return count
    return None
