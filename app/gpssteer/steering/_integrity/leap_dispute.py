"""Reports whose count of leap seconds contradicts the leap table.

No filter sees this: an offset leaves the whole seconds out, so it looks as good as ever.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from gpssteer.steering.reports import Report
from gpssteer.timekeeping.leaps import LeapTable


@dataclass(frozen=True, slots=True)
class LeapDispute:
    """From `since` to `until`, every report of one source that gave a count gave this one."""

    counted_s: int
    since: datetime
    until: datetime


LeapDisputes = Mapping[str, LeapDispute]  # by source


def disputes_after(
    disputes: LeapDisputes, source: str, report: Report, leaps: LeapTable, ranked: Sequence[str]
) -> LeapDisputes:
    """Give it every report that is not rejected: to accept one does not change the table.

    A count that agrees with the table ends the source's own dispute, and outvotes those of lesser sources.
    """
    if report.leap_seconds is None:
        return disputes
    if report.leap_seconds == leaps.gps_minus_utc_s(report.epoch):
        better = ranked[: ranked.index(source)]
        return {name: it for name, it in disputes.items() if name in better}
    run = disputes.get(source)
    since = run.since if run and run.counted_s == report.leap_seconds else report.epoch
    return {**disputes, source: LeapDispute(report.leap_seconds, since, report.epoch)}
