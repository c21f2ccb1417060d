"""Check that a source's a1 agrees with its own offsets.

Over any interval, the change of a0 is the mean of a1, whatever the clock does. Their difference, in σ, feeds
three cumulative sums (Page's test): for an a1 that is too high, too low, or too scattered.
"""

import math
from datetime import datetime
from typing import NamedTuple

from gpssteer.steering import tuning
from gpssteer.steering.estimator.bank import learning_pace
from gpssteer.steering.integrity.solutions import NoiseAndGate
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between


class Interval(NamedTuple):
    """The interval under way: the offset and the ledger's rate at its start, and the sum of a1 since."""

    start: datetime
    a0_ns: float
    steered_ns_per_day: float
    a1_sum: float = 0.0
    reports: int = 0


class A1Check(NamedTuple):
    interval: Interval
    scatter: float  # (ns/day)²; taken from successive differences, so that a bias does not affect it
    last_ns_per_day: float = 0.0  # a1 − the slope of the offsets, over the last interval
    checks: int = 0
    sums: tuple[float, float, float] = (0.0, 0.0, 0.0)  # too high, too low, too scattered
    failed_at: datetime | None = None

    @classmethod
    def first(cls, report: Report, steered_ns_per_day: float) -> "A1Check":
        scatter = 0.0 if report.sigma_ns_per_day else tuning.FIRST_A1_SIGMA_NS_PER_DAY**2
        return cls(Interval(report.epoch, report.a0_ns, steered_ns_per_day), scatter)

    def after(
        self, report: Report, steered_ns_per_day: float, bank: NoiseAndGate, *, smooth: bool
    ) -> "A1Check":
        """Add a report that has an a1 and still includes the steering. It is `smooth` unless a0 jumped."""
        interval = self.interval
        a1_sum, reports = interval.a1_sum + (report.a1_ns_per_day or 0.0), interval.reports + 1
        days = days_between(interval.start, report.epoch)
        if days < tuning.A1_LEAST_DAYS:
            return self._replace(interval=interval._replace(a1_sum=a1_sum, reports=reports))
        next_interval = Interval(report.epoch, report.a0_ns, steered_ns_per_day)
        if not smooth:
            return self._replace(interval=next_interval)

        residual = a1_sum / reports - (report.a0_ns - interval.a0_ns) / days
        # a1 is the rate at the interval's end. The ledger only limits how far that can be from the mean.
        share = tuning.A1_DAILY_STEERING_SHARE if days < tuning.A1_DAILY_UP_TO_DAYS else 1.0
        slack = abs(steered_ns_per_day - interval.steered_ns_per_day) * share
        residual = math.copysign(max(abs(residual) - slack, 0.0), residual)
        white, walk, _, wander = bank.noises
        modelled = white / days + walk * days / 3 + wander + 2 * bank.report_ns2 / days**2
        modelled += (report.sigma_ns_per_day or 0.0) ** 2 / reports
        variance = max(modelled, self.scatter, tuning.A1_LEAST_SIGMA_NS_PER_DAY**2)
        sigmas = max(-tuning.A1_MOST_SIGMAS, min(residual / math.sqrt(variance), tuning.A1_MOST_SIGMAS))

        excesses = (
            sigmas - tuning.A1_SLACK_SIGMAS,
            -sigmas - tuning.A1_SLACK_SIGMAS,
            abs(sigmas) - tuning.A1_SCATTER_SIGMAS,
        )
        high, low, scattered = (
            max(0.0, min(total + excess, tuning.A1_ALARM))
            for total, excess in zip(self.sums, excesses, strict=True)
        )
        worst, scatter = max(high, low, scattered), self.scatter
        failed = worst >= tuning.A1_ALARM or (self.failed_at and worst > tuning.A1_AGREES)
        if self.checks and not failed:
            # Successive differences share an offset, so the divisor is nearer to 3 than to 2.
            sample = min((residual - self.last_ns_per_day) ** 2 / 3, tuning.A1_CLIP_SIGMAS2 * variance)
            scatter += learning_pace(self.checks, tuning.NOISE_MEMORY_REPORTS) * (sample - scatter)
        failed_at = (self.failed_at or report.epoch) if failed else None
        return A1Check(next_interval, scatter, residual, self.checks + 1, (high, low, scattered), failed_at)
