"""The mean offset and rate of recent reports (five days, in the paper), carried to now with the ledger."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import groupby
from operator import mul, sub
from statistics import fmean

from gpssteer.steering.ledger import Ledger
from gpssteer.steering.reports import Report, subtracted
from gpssteer.steering.working import UNRECORDED, Working
from gpssteer.timekeeping.instants import DAY, days_between

# Over less than this, the slope of the offsets is mostly measurement noise.
_SHORTEST_SLOPE_DAYS = 0.5
# As in the paper, reports have equal weight, but only up to this σ (ns, or ns/day). The gate is wider for a
# report with a larger σ, so such a report must count for less.
_FULL_WEIGHT_SIGMA = 20.0
# Nobody adds up more numbers by hand than a month's, so the working then only states the means.
_MOST_REPORTS_WORKED = 32
_MEAN_AGE = "Mean age of the reports"
_NEGLIGIBLE = 1e-9  # in ns or ns/day: what rounding leaves of no steering

_Row = tuple[datetime, float, float, float, float]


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
    window: Sequence[Report],
    ledger: Ledger,
    now: datetime,
    fallback_free_rate_ns_per_day: float,
    work: Working = UNRECORDED,
    as_sent: Sequence[Report] = (),
) -> tuple[float, float]:
    """Return the offset (ns) and rate (ns/day) now, from the means over the window.

    The rate is the mean a1 if every report has a good one. Otherwise it is the slope of the offsets, or
    failing that the mean of any a1, or failing that the fallback. `as_sent` is the window before its
    corrections, from which the working starts.
    """
    # Steering before the first report cancels out. Leaving it out keeps the numbers small enough to check.
    start = window[0].epoch
    start_ns, start_rate = ledger.added_before(start)

    def since_start(at: datetime, added: tuple[float, float]) -> tuple[float, float]:
        return added[0] - start_ns - start_rate * days_between(start, at), added[1] - start_rate

    steering = [since_start(it.epoch, ledger.added_before(it.epoch)) for it in window]
    is_dense = len(window) > 2 + days_between(start, window[-1].epoch)
    if is_dense:
        window = _whole_days([subtracted(it, *by) for it, by in zip(window, steering, strict=True)])
        as_sent, steering = (), [(0.0, 0.0)] * len(window)
    offsets, rates = [], []
    for it, sent, (steered_ns, steered_rate) in zip(window, as_sent or window, steering, strict=True):
        offsets.append((it.epoch, _weight(it.sigma_ns), sent.a0_ns, sent.a0_ns - it.a0_ns, steered_ns))
        if it.a1_ns_per_day is not None and (a1 := sent.a1_ns_per_day) is not None:
            rates.append((it.epoch, _weight(it.sigma_ns_per_day), a1, a1 - it.a1_ns_per_day, steered_rate))
    # An a1 that claims a large σ passes every check, however wild it is.
    vague = min(it.sigma_ns_per_day or 0.0 for it in window) > 2 * _FULL_WEIGHT_SIGMA
    wants_slope = vague or len(rates) < len(offsets)

    detail = work if len(window) <= _MOST_REPORTS_WORKED else UNRECORDED
    means = _Mean("offset", "ns", offsets, detail, itemised=wants_slope, is_dense=is_dense)
    ages = means.for_each("Age of the report of", [days_between(it.epoch, now) for it in window], "days")
    offset, age = means.unsteered, detail.step(_MEAN_AGE, means.of(ages), "days")
    spread = means.of([(age - it) ** 2 for it in ages]) if wants_slope else 0.0
    if spread >= (_SHORTEST_SLOPE_DAYS / 2) ** 2:
        spread = detail.step("Variance of the ages", spread, "days²")
        products = [(age - it) * (x - offset) for it, x in zip(ages, means.each_unsteered, strict=True)]
        slope = means.of(products) / spread
        rate = detail.step("Slope of the offsets, for lack of a good a1", slope, "ns/day")
    elif rates:
        rate = _Mean("rate", "ns/day", rates, detail, itemised=False, is_dense=is_dense).unsteered
    else:
        rate = fallback_free_rate_ns_per_day + start_rate
        rate = detail.given("Estimated rate, for lack of an a1 or a slope", rate, "ns/day")
    if detail is not work:
        offset = work.given("Mean offset, less the steering since the first report", offset, "ns")
        age = work.given(_MEAN_AGE, age, "days")
        rate = work.given("Rate without that steering", rate, "ns/day")

    steered_ns, steered_rate = since_start(now, ledger.added(now))
    steered_ns = work.given("Offset added by steering since the first report", steered_ns, "ns", 0)
    steered_rate = work.given("Rate added by steering since the first report", steered_rate, "ns/day", 0)
    offset = work.step("Offset, carried to the time of the steer", offset + rate * age + steered_ns, "ns")
    return offset, work.step("Rate at the time of the steer", rate + steered_rate, "ns/day")


class _Mean:
    """The weighted mean of the reports' offsets or rates, and the same with their steering taken out.

    A row is a report's epoch, weight and value, the correction that it needs, and the steering in it. The
    working states only the means of the last two, unless it is `itemised` or the weights differ.
    """

    def __init__(
        self, what: str, unit: str, rows: Sequence[_Row], work: Working, *, itemised: bool, is_dense: bool
    ) -> None:
        self._epochs, weights, sent, corrections, steering = zip(*rows, strict=True)
        is_weighted = min(weights) < 1
        self._each = work if itemised or is_weighted else UNRECORDED
        self._weights = self.for_each(f"Weight of the {what} of", weights, "", 1) if is_weighted else ()
        if is_dense:
            values = work.given_each(f"Mean {what}, less steering, around", self._epochs, sent, unit, None)
        else:
            values = work.reported(sent)
        self.unsteered = mean = work.step(f"Mean of the reported {what}s", self.of(values), unit)
        self.each_unsteered: Iterable[float] = values
        for cause, parts in (
            ("Known steps and a backup's bias", corrections),
            ("Steering since the first report", steering),
        ):
            if any(parts) and max(map(abs, parts)) > _NEGLIGIBLE:
                each = self.for_each(f"{cause}, in the {what} of", parts, unit, 0)
                self.unsteered -= work.step(f"{cause}, in that mean", self.of(each), unit)
                self.each_unsteered = map(sub, self.each_unsteered, each)
        if self.unsteered is not mean:
            work.step(f"Mean {what}, with that taken out", self.unsteered, unit)

    def for_each(
        self, name: str, values: Sequence[float], unit: str, unless: float | None = None
    ) -> Sequence[float]:
        return self._each.given_each(name, self._epochs, values, unit, unless)

    def of(self, values: Sequence[float]) -> float:
        if not self._weights:
            return sum(values) / len(values)
        total: float = sum(map(mul, self._weights, values))
        return total / sum(self._weights)
