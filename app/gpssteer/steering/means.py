"""The mean offset and rate of recent reports (five days, in the paper), carried to now with the ledger."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import groupby
from statistics import fmean

from gpssteer.steering.ledger import Ledger
from gpssteer.steering.reports import Report, free_running
from gpssteer.timekeeping.instants import DAY, days_between

# Over less than this, the slope of the offsets is mostly measurement noise.
_SHORTEST_SLOPE_DAYS = 0.5
# As in the paper, reports have equal weight, but only up to this σ (ns, or ns/day). The gate is wider for a
# report with a larger σ, so such a report must count for less.
_FULL_WEIGHT_SIGMA = 20.0


def mean_window(newest_first: Iterable[tuple[Report, bool]], span_days: float) -> list[Report]:
    """Return the last `span_days`, oldest first, from pairs of (accepted report, whether it began a step)."""
    window: list[Report] = []
    for report, began_step in newest_first:
        if window and days_between(report.epoch, window[0].epoch) >= span_days:
            break
        window.append(report)
        if began_step:  # never reach back across a step, which would look like a huge rate
            break
    return window[::-1]


def _weight(sigma: float | None) -> float:
    return 1.0 if sigma is None or sigma <= _FULL_WEIGHT_SIGMA else (_FULL_WEIGHT_SIGMA / sigma) ** 2


def _whole_days(reports: Sequence[Report]) -> list[Report]:
    """Return the mean of each 24 hours back from the newest report. A link's daily wave cancels in each."""
    last = reports[-1].epoch
    days = [list(day) for _, day in groupby(reports, lambda report: (last - report.epoch).days)]
    if len(days) < 3:
        return list(reports)
    # The oldest may be only part of a day.
    return [_mean_report(day) for day in days[len(days[0]) < len(days[1]) :]]


def _mean_report(day: Sequence[Report]) -> Report:
    weights, first = [_weight(it.sigma_ns) for it in day], day[0].epoch
    rates = [(it.a1_ns_per_day, _weight(it.sigma_ns_per_day)) for it in day if it.a1_ns_per_day is not None]
    return Report(
        first + fmean([days_between(first, it.epoch) for it in day], weights) * DAY,
        fmean([it.a0_ns for it in day], weights),
        fmean(*zip(*rates, strict=True)) if rates else None,
        min(it.sigma_ns or 0.0 for it in day),
        min(it.sigma_ns_per_day or 0.0 for it in day),
    )


def means_now(
    window: Sequence[Report], ledger: Ledger, now: datetime, fallback_free_rate_ns_per_day: float
) -> tuple[float, float]:
    """Return the offset (ns) and rate (ns/day) now, from the means over the window.

    The rate is the mean a1 if every report has a good one. Otherwise it is the slope of the offsets, or
    failing that the mean of any a1, or failing that the fallback.
    """
    free = [free_running(report, ledger) for report in window]
    if len(free) > 2 + days_between(free[0].epoch, free[-1].epoch):
        free = _whole_days(free)
    days = [days_between(now, report.epoch) for report in free]
    offsets = [report.a0_ns for report in free]
    weights = [_weight(report.sigma_ns) for report in free]
    rates = [(it.a1_ns_per_day, _weight(it.sigma_ns_per_day)) for it in free if it.a1_ns_per_day is not None]
    # An a1 that claims a large σ passes every check, however wild it is.
    vague = min(it.sigma_ns_per_day or 0.0 for it in free) > 2 * _FULL_WEIGHT_SIGMA
    mean_day, mean_offset = fmean(days, weights), fmean(offsets, weights)
    spread = fmean([(day - mean_day) ** 2 for day in days], weights)
    if (len(rates) < len(free) or vague) and spread >= (_SHORTEST_SLOPE_DAYS / 2) ** 2:
        products = [(day - mean_day) * (x - mean_offset) for day, x in zip(days, offsets, strict=True)]
        rate = fmean(products, weights) / spread
    elif rates:
        rate = fmean([a1 for a1, _ in rates], [weight for _, weight in rates])
    else:
        rate = fallback_free_rate_ns_per_day
    steered_ns, steered_ns_per_day = ledger.added(now)
    return mean_offset - rate * mean_day + steered_ns, rate + steered_ns_per_day
