"""Whether a source's a1 agrees with its own offsets.

Over any interval, the change of a0 is the mean of a1, whatever the clock does. Their difference, in σ, feeds
three cumulative sums (Page's test): for an a1 that is too high, too low, or too scattered.
"""

import math
from datetime import datetime
from typing import NamedTuple

from gpssteer.steering import tuning
from gpssteer.steering.estimator.bank import learning_pace
from gpssteer.steering.integrity.solutions import Borrowed
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between


class Interval(NamedTuple):
    start: datetime
    a0_ns: float
    steered_ns_per_day: float
    a1_sum: float = 0.0
    reports: int = 0


class Parity(NamedTuple):
    interval: Interval
    scatter: float  # (ns/day)², from successive differences, which a bias does not enter
    last_ns_per_day: float = 0.0  # a1 − the slope of the offsets
    checks: int = 0
    sums: tuple[float, float, float] = (0.0, 0.0, 0.0)
    failed_at: datetime | None = None

    @classmethod
    def first(cls, report: Report, steered_ns_per_day: float) -> "Parity":
        scatter = 0.0 if report.sigma_ns_per_day else tuning.FIRST_A1_SIGMA_NS_PER_DAY**2
        return cls(Interval(report.epoch, report.a0_ns, steered_ns_per_day), scatter)

    def after(self, report: Report, steered_ns_per_day: float, bank: Borrowed, *, smooth: bool) -> "Parity":
        """With a report that has an a1, and the steering still in it. `smooth`: its offset has not jumped."""
        was = self.interval
        a1_sum, reports = was.a1_sum + (report.a1_ns_per_day or 0.0), was.reports + 1
        days = days_between(was.start, report.epoch)
        if days < tuning.PARITY_LEAST_DAYS:
            return self._replace(interval=was._replace(a1_sum=a1_sum, reports=reports))
        begun = Interval(report.epoch, report.a0_ns, steered_ns_per_day)
        if not smooth:
            return self._replace(interval=begun)

        apart = a1_sum / reports - (report.a0_ns - was.a0_ns) / days
        # a1 is of the interval's end. The ledger says only how far that may be from the mean.
        slack = abs(steered_ns_per_day - was.steered_ns_per_day) * (0.5 if days < 1.5 else 1.0)
        apart = math.copysign(max(abs(apart) - slack, 0.0), apart)
        white, walk, _, wander = bank.noises
        modelled = white / days + walk * days / 3 + wander + 2 * bank.report_ns2 / days**2
        modelled += (report.sigma_ns_per_day or 0.0) ** 2 / reports
        variance = max(modelled, self.scatter, tuning.PARITY_LEAST_SIGMA_NS_PER_DAY**2)
        sigmas = max(-tuning.PARITY_MOST_SIGMAS, min(apart / math.sqrt(variance), tuning.PARITY_MOST_SIGMAS))

        excesses = (
            sigmas - tuning.PARITY_SLACK_SIGMAS,
            -sigmas - tuning.PARITY_SLACK_SIGMAS,
            abs(sigmas) - tuning.PARITY_SCATTER_SIGMAS,
        )
        high, low, scattered = (
            max(0.0, min(total + excess, tuning.PARITY_ALARM))
            for total, excess in zip(self.sums, excesses, strict=True)
        )
        worst, scatter = max(high, low, scattered), self.scatter
        failed = worst >= tuning.PARITY_ALARM or (self.failed_at and worst > tuning.PARITY_AGREES)
        if self.checks and not failed:
            # Successive differences share an offset, so their variance is nearer three times than twice.
            lesson = min((apart - self.last_ns_per_day) ** 2 / 3, 4 * variance)
            scatter += learning_pace(self.checks, tuning.NOISE_MEMORY_REPORTS) * (lesson - scatter)
        failed_at = (self.failed_at or report.epoch) if failed else None
        return Parity(begun, scatter, apart, self.checks + 1, (high, low, scattered), failed_at)
