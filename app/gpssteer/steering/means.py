"""The paper's five-day means, carried to now with the ledger."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from statistics import fmean

from gpssteer.steering.history import free_running
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between

# Over less than this, the slope of the offsets is mostly measurement noise.
_SHORTEST_SLOPE_DAYS = 0.5


def mean_window(newest_first: Iterable[tuple[Report, bool]], span_days: float) -> list[Report]:
    """Of accepted reports, each with whether it began a step: those of the last days, oldest first.

    The window never reaches back across a step, which would read as a huge rate.
    """
    window: list[Report] = []
    for report, began_step in newest_first:
        if window and days_between(report.epoch, window[0].epoch) >= span_days:
            break
        window.append(report)
        if began_step:
            break
    return window[::-1]


def means_now(
    window: Sequence[Report], ledger: Ledger, now: datetime, fallback_free_rate_ns_per_day: float
) -> tuple[float, float]:
    """Offset (ns) and rate (ns/day) now.

    The rate is the mean a1 if every report has one, else the slope of the offsets, else any a1 there is.
    """
    free = [free_running(report, ledger) for report in window]
    days = [days_between(now, report.epoch) for report in free]
    offsets = [report.a0_ns for report in free]
    rates = [report.a1_ns_per_day for report in free if report.a1_ns_per_day is not None]
    mean_day, mean_offset = fmean(days), fmean(offsets)
    if len(rates) < len(free) and days[-1] - days[0] >= _SHORTEST_SLOPE_DAYS:
        spread = sum((day - mean_day) ** 2 for day in days)
        rate = (
            sum((day - mean_day) * (x - mean_offset) for day, x in zip(days, offsets, strict=True)) / spread
        )
    else:
        rate = fmean(rates) if rates else fallback_free_rate_ns_per_day
    steered_ns, steered_ns_per_day = ledger.added(now)
    return mean_offset - rate * mean_day + steered_ns, rate + steered_ns_per_day
