"""The filter state after the accepted reports, and the test of a new report's innovation against it."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from gpssteer.steering import tuning
from gpssteer.steering.estimator.bank import Bank
from gpssteer.steering.estimator.checkpoints import PackedBank, PackedEstimate
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.estimator.link_filter import LinkFilter
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between

# Any two offsets lie on a line, so only a third, or an a1, is a check on the rate.
OFFSETS_THAT_CHECK_A_RATE = 3
_QUANTITIES = ("offset", "ns"), ("rate", "ns/day")


class Gate(NamedTuple):
    """The width of the gate. A report is outside if its innovation exceeds both `sigmas` and the floor."""

    sigmas: float
    floor_ns: float = 0.0  # the floor for a rate is this many ns per day
    wide_at_first: bool = True


@dataclass(frozen=True, slots=True)
class FilterState:
    bank: PackedBank  # it takes at most one report a day
    daily: PackedEstimate  # the bank's estimate
    point: Report  # the last report that the bank took
    rate_offsets: int  # how many offsets support the rate, counted no further than needed
    link: LinkFilter | None = None
    since_daily: PackedEstimate | None = None  # the estimate with today's reports too, if there are any

    @classmethod
    def first(cls, report: Report) -> "FilterState":
        bank, numbers = Bank.first(report)
        return cls(bank, Estimate.of(report.epoch, numbers), report, _rate_offsets(0, report))

    @property
    def estimate(self) -> Estimate:
        return self.since_daily or self.daily

    def after(self, report: Report, step_variances: tuple[float, float] | None = None) -> "FilterState":
        """Return the state after one more report. `step_variances` allow a step of phase and rate first."""
        days = days_between(self.daily.epoch, report.epoch)
        # The report nearest to a whole day ends it, so that days keep their hour.
        interval_days = days_between(self.estimate.epoch, report.epoch)
        ends_day = bool(step_variances) or days >= 1 - min(interval_days, 0.5) / 2
        link, point = self.link, report
        if link and days_between(link.crowded_at, report.epoch) > tuning.LINK_KEPT_DAYS:
            link = None
        if link or not ends_day:
            link = link or LinkFilter.first(report)
            link, point = (link.new_day() if step_variances else link).after(report, self.daily, ends_day)
            # The link filter restarted at a glitch, but the bank's only report may be the real glitch.
            if link.lessons and link.born_at == report.epoch and self.bank.reports == 1:
                return replace(FilterState.first(report), link=link)
        rate_offsets = _rate_offsets(self.rate_offsets, report)
        if not ends_day:
            estimate = self.daily.updated(point, self.bank.report_variances(point))
            return FilterState(self.bank, self.daily, self.point, rate_offsets, link, estimate)
        bank, numbers = self.bank.after(days, point, step_variances)
        daily = Estimate.of(report.epoch, numbers)
        return FilterState(bank, daily, point, rate_offsets, link and link.new_day())

    def forgetting_the_rate(self) -> "FilterState":
        return replace(self, rate_offsets=0)

    def misses(self, report: Report) -> tuple[float, float]:
        """Return the innovations (report − prediction) of the offset and the rate; 0 for a missing rate."""
        return _innovations(self.daily, report)

    def miss_sigmas(self, report: Report, *, wide_at_first: bool = True) -> tuple[float, float]:
        """Return the σs of the innovations of the offset and the rate."""
        return self._sigmas(self.daily.predict(report.epoch), report, wide_at_first)

    def _sigmas(self, expected: Estimate, report: Report, wide_at_first: bool) -> tuple[float, float]:
        a0_variance, a1_variance = self.bank.report_variances(report)
        if self.link:
            a0_variance = max(a0_variance, self.link.scatter_ns2)
            a1_variance = max(a1_variance, self.link.a1_scatter)
        widening = tuning.EARLY_WIDENING_NS**2 / self.bank.reports**3 if wide_at_first else 0.0
        sigma_ns = math.sqrt(expected.sigma_ns**2 + a0_variance + widening)
        return sigma_ns, math.sqrt(expected.sigma_ns_per_day**2 + a1_variance + widening)

    def objection(
        self, report: Report, gate: Gate, step_variances: tuple[float, float] = (0, 0)
    ) -> str | None:
        """Return why the report is outside the gate, or None if it is inside."""
        # It must fit the day's start as well as the newest report, or a fault could creep in hour by hour.
        for estimate in filter(None, (self.daily, self.since_daily)):
            innovations = _innovations(estimate, report)
            if max(map(abs, innovations)) <= gate.floor_ns:
                continue
            sigmas = self._sigmas(estimate.predict(report.epoch), report, gate.wide_at_first)
            quantities = zip(_QUANTITIES, innovations, sigmas, step_variances, strict=True)
            for (name, unit), innovation, sigma, step in quantities:
                allowed = max(gate.sigmas * math.sqrt(sigma**2 + step), gate.floor_ns)
                if abs(innovation) > allowed:
                    side = "above" if innovation > 0 else "below"
                    distance = f"{abs(innovation):,.1f} {unit} {side} the prediction"
                    return f"Its {name} is {distance}, and the gate allows {allowed:,.1f} {unit}"
        return None


def _innovations(estimate: Estimate, report: Report) -> tuple[float, float]:
    (offset_ns, rate_ns_per_day), a1 = estimate.line_at(report.epoch), report.a1_ns_per_day
    return report.a0_ns - offset_ns, 0.0 if a1 is None else a1 - rate_ns_per_day


def _rate_offsets(before: int, report: Report) -> int:
    enough = OFFSETS_THAT_CHECK_A_RATE
    return min(before + 1, enough) if report.a1_ns_per_day is None else enough
