"""The checks on one source that use only its own reports, whether or not the gate accepted them."""

import math
from datetime import datetime
from typing import NamedTuple

from gpssteer.steering import tuning
from gpssteer.steering.estimator.bank import learning_pace
from gpssteer.steering.estimator.estimate import NOISE
from gpssteer.steering.gate.filter_state import FilterState
from gpssteer.steering.gate.state import Leeway
from gpssteer.steering.integrity.solutions import NoiseAndGate, Solution
from gpssteer.steering.reports import Report, UnambiguousReport, subtracted
from gpssteer.steering.sources.stuck_feeds import Repeats
from gpssteer.timekeeping.instants import days_between


class Interval(NamedTuple):
    """The interval under way: the offset and the ledger's rate at its start, and the sum of a1 since."""

    start: datetime
    a0_ns: float
    steered_ns_per_day: float
    a1_sum: float = 0.0
    reports: int = 0


class A1Check(NamedTuple):
    """The check that a source's a1 agrees with its own offsets.

    Over any interval, the change of a0 is the mean of a1, whatever the clock does. Their difference, in σ,
    feeds three cumulative sums (Page's test): for an a1 that is too high, too low, or too scattered.
    """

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

        high = _cumulated(self.sums[0], sigmas - tuning.A1_SLACK_SIGMAS)
        low = _cumulated(self.sums[1], -sigmas - tuning.A1_SLACK_SIGMAS)
        scattered = _cumulated(self.sums[2], abs(sigmas) - tuning.A1_SCATTER_SIGMAS)
        worst, scatter = max(high, low, scattered), self.scatter
        failed = worst >= tuning.A1_ALARM or (self.failed_at and worst > tuning.A1_AGREES)
        if self.checks and not failed:
            # Successive differences share an offset, so the divisor is nearer to 3 than to 2.
            sample = min((residual - self.last_ns_per_day) ** 2 / 3, tuning.A1_CLIP_SIGMAS2 * variance)
            scatter += learning_pace(self.checks, tuning.NOISE_MEMORY_REPORTS) * (sample - scatter)
        failed_at = (self.failed_at or report.epoch) if failed else None
        return A1Check(next_interval, scatter, residual, self.checks + 1, (high, low, scattered), failed_at)


def _cumulated(total: float, excess: float) -> float:
    return max(0.0, min(total + excess, tuning.A1_ALARM))


class SourceChecks(NamedTuple):
    offsets: Repeats | None = None
    solution: Solution | None = None  # free of every other source, and of a1
    rates: Repeats | None = None
    a1_check: A1Check | None = None
    sends_a1: bool = False  # its last report had one
    unambiguous: bool = False  # the format of its last report fixes the sign

    @property
    def stuck_since(self) -> datetime | None:
        return self.offsets.since if self.offsets and self.offsets.stuck else None

    @property
    def a1_wrong_since(self) -> datetime | None:
        if not self.sends_a1:
            return None
        if self.rates and self.rates.stuck:
            return self.rates.since
        return self.a1_check.failed_at if self.a1_check else None

    def counting_repeats(self, sent: Report, unsteered: Report, state: FilterState | None) -> "SourceChecks":
        """Return these checks with one more report counted toward a stuck feed."""
        sigmas, rates = _innovation_sigmas(state), self.rates
        offsets = _repeats(self.offsets, sent.epoch, sent.a0_ns, unsteered.a0_ns, sigmas[0])
        if sent.a1_ns_per_day is not None:
            rates = _repeats(rates, sent.epoch, sent.a1_ns_per_day, unsteered.a1_ns_per_day or 0.0, sigmas[1])
        sends_a1, unambiguous = sent.a1_ns_per_day is not None, isinstance(sent, UnambiguousReport)
        return SourceChecks(offsets, self.solution, rates, self.a1_check, sends_a1, unambiguous)

    def updated(
        self, free: Report, steered: tuple[float, float], bank: NoiseAndGate, leeway: Leeway | None
    ) -> "SourceChecks":
        """Add a free-running report to the solution and the a1 check. `steered` is the ledger's total."""
        solution, a1_check = self.solution, self.a1_check
        if solution is None:
            solution = Solution.first(free)
        elif solution.is_due(free):
            solution = solution.after(free, bank, leeway)
        if free.a1_ns_per_day is not None:
            report = subtracted(free, -steered[0], -steered[1])
            jumped = leeway is not None or solution.outlier is not None
            if a1_check:
                a1_check = a1_check.after(report, steered[1], bank, smooth=not jumped)
            else:
                a1_check = A1Check.first(report, steered[1])
        return self._replace(solution=solution, a1_check=a1_check)


def _repeats(
    before: Repeats | None, epoch: datetime, value: float, unsteered: float, sigma: float
) -> Repeats:
    return before.after(epoch, value, unsteered, sigma) if before else Repeats(epoch, value, unsteered)


def _innovation_sigmas(state: FilterState | None) -> tuple[float, float]:
    """Return roughly how far noise moves a0 (ns) and a1 (ns/day) from one report to the next."""
    if state is None:
        return math.inf, math.inf
    offset_ns2 = sum(state.daily.numbers[NOISE].tolist()) + state.daily.sigma_ns**2
    return math.sqrt(offset_ns2), math.sqrt(state.bank.a1_variance)
