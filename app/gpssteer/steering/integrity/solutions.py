"""The separated solutions: plain Kalman filters on offsets alone, each of which leaves some input out.

A solution takes only noise levels from the filter bank, as lower limits. It has its own gate, because a wrong
input makes good reports look like outliers to the main estimate.
"""

import math
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from gpssteer.steering import tuning
from gpssteer.steering.estimator import estimate as layout
from gpssteer.steering.estimator.bank import Bank, bounded
from gpssteer.steering.estimator.checkpoints import PackedEstimate
from gpssteer.steering.estimator.clock_model import OFFSET, STATES, Array, flat_motion
from gpssteer.steering.estimator.estimate import Estimate, update
from gpssteer.steering.gate.filter_state import FilterState, Gate
from gpssteer.steering.gate.steps import far_wider
from gpssteer.steering.gate.tracker import Leeway, Tracker
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between


class NoiseAndGate(NamedTuple):
    noises: list[float]  # the clock's four, as the filter bank has learnt them, in an Estimate's order
    report_ns2: float  # the variance of a report's a0
    gate: Gate

    @classmethod
    def of(cls, tracker: Tracker, report: Report) -> "NoiseAndGate":
        state = tracker.state.belief or FilterState.first(report)
        scatter_ns2 = state.link.scatter_ns2 if state.link else 0.0
        report_ns2 = max(state.bank.report_variances(report)[0], scatter_ns2)
        return cls(state.daily.numbers[layout.NOISE].tolist(), report_ns2, tracker.gate)


class Point(NamedTuple):
    epoch: datetime
    offset_ns: float


class Solution(NamedTuple):
    estimate: PackedEstimate
    reports: int = 1
    outlier: Point | None = None  # the last report, if it did not fit
    jumped_at: datetime | None = None  # the last outlier that did not follow a long gap
    white_ns2: float = 0.0  # a day's white frequency noise, as its own innovations show it
    tail_sigmas: float = tuning.BOUND_SIGMAS  # nearly all of its innovations have been within this many σ

    @classmethod
    def first(cls, report: Report) -> "Solution":
        return cls(Estimate.of(report.epoch, Bank.first(report.without_a1())[1]))

    @property
    def reported_at(self) -> datetime:
        return self.outlier.epoch if self.outlier else self.estimate.epoch

    @property
    def contradicted(self) -> bool:
        """Whether the last report was left out as an outlier."""
        return self.reported_at > self.estimate.epoch

    def is_due(self, report: Report) -> bool:
        """Return whether to use this report. Using more would cost time, and let in a link's daily wave."""
        return days_between(self.reported_at, report.epoch) >= tuning.SOLUTION_LEAST_INTERVAL_DAYS

    def after(
        self, report: Report, bank: NoiseAndGate, leeway: Leeway | None = None, more_walk: float = 0.0
    ) -> "Solution":
        """Return the solution after this report, with `more_walk` (ns²/day³) added to the random walk."""
        point, days = Point(report.epoch, report.a0_ns), days_between(self.estimate.epoch, report.epoch)
        # A wrong input can be smoother than the truth, and so make the bank too sure.
        white_ns2, walk, *others = bank.noises
        white_ns2 = max(white_ns2, self.white_ns2)
        noises = [white_ns2, walk + more_walk, *others]
        numbers = _predicted(self.estimate, point.epoch, noises)
        if leeway:
            numbers[layout.OFFSET_VARIANCE] += leeway.variances[0]
            numbers[layout.RATE_VARIANCE] += leeway.variances[1]
        innovation_ns = point.offset_ns - numbers.item(OFFSET)
        variance = abs(numbers.item(layout.OFFSET_VARIANCE)) + bank.report_ns2
        step_point, tail_sigmas = None, self.tail_sigmas
        if abs(innovation_ns) <= max(bank.gate.sigmas * math.sqrt(variance), bank.gate.floor_ns):
            excess_ns2 = min(innovation_ns**2, tuning.NOISE_CLIP_SIGMAS2 * variance) - variance
            white_ns2 += excess_ns2 / max(days, 1.0) / tuning.NOISE_MEMORY_REPORTS
            beyond = innovation_ns**2 > tail_sigmas**2 * variance
            tail_sigmas += tuning.TAIL_PACE_SIGMAS * (beyond - tuning.TAIL_SHARE)
            tail_sigmas = max(tuning.BOUND_SIGMAS, min(tail_sigmas, tuning.TAIL_MOST_SIGMAS))
        elif leeway and leeway.unsized and (self.outlier is None or self.contradicted):
            # An announced or accepted step is taken as one of phase, unless the last report was one too.
            numbers[layout.OFFSET_VARIANCE] += bounded(far_wider(innovation_ns))
            step_point = point
        elif self.outlier is None:  # one outlier is skipped
            jumped_at = point.epoch if days <= tuning.JUMP_LONGEST_GAP_DAYS else None
            return self._replace(outlier=point, jumped_at=jumped_at)
        else:  # after two in a row, the solution restarts on the line through them
            numbers = _predicted(self.estimate, self.outlier.epoch, noises)
            size_ns = abs(innovation_ns) + abs(self.outlier.offset_ns - numbers.item(OFFSET))
            numbers[[layout.OFFSET_VARIANCE, layout.RATE_VARIANCE]] += bounded(far_wider(size_ns))
            numbers = _predicted(_updated(numbers, self.outlier, bank), point.epoch, noises)
        learnt_ns2 = white_ns2 if self.reports >= tuning.EARLY_REPORTS else 0.0
        # Steering within the limit matters little a day ahead. More than that must be expected to go on.
        numbers[layout.WALK] = walk + max(more_walk - tuning.STEERING_LARGEST_WALK, 0.0)
        estimate = _updated(numbers, point, bank)
        return Solution(estimate, self.reports + 1, step_point, self.jumped_at, learnt_ns2, tail_sigmas)


def _predicted(estimate: Estimate, at: datetime, noises: list[float]) -> Array:
    numbers = estimate.numbers.copy()
    numbers[layout.NOISE] = noises
    motion = flat_motion(days_between(estimate.epoch, at))
    numbers[: layout.COVARIANCE.stop] = motion.dot(numbers[: layout.NOISE.stop])
    return numbers


def _updated(numbers: Array, point: Point, bank: NoiseAndGate) -> Estimate:
    variance = abs(numbers.item(layout.OFFSET_VARIANCE)) + bank.report_ns2
    if variance > 1e6 * bank.report_ns2:  # the faster form below would lose the result to rounding
        update(numbers, OFFSET, point.offset_ns, bank.report_ns2)
    else:
        # The mean lies just before the covariance's rows, so one outer product updates them all.
        moments = numbers[: layout.COVARIANCE.stop].reshape(STATES + 1, STATES)
        shares = moments[:, OFFSET, None] / variance
        shares[0, 0] = (numbers.item(OFFSET) - point.offset_ns) / variance
        moments -= shares.dot(moments[1:2])
    return Estimate.of(point.epoch, numbers)


class WithoutLedger(NamedTuple):
    """The solution for the steered clock, which treats steering as more random-walk frequency noise."""

    solution: Solution
    steered_ns_per_day: float  # the ledger's rate at its last report
    steering_walk: float = 0.0  # ns²/day³: how hard the clock has lately been steered
    jump_walk: float = 0.0  # ns²/day³: from a recent change of rate that was far beyond the noise
    admitted_reports: int = 0  # the reports inside the main gate since that change

    @property
    def estimate(self) -> Estimate:
        """The estimate, with more noise after a jump of rate: if steering caused one, it may cause more."""
        estimate = self.solution.estimate
        numbers = estimate.numbers.copy()
        numbers[layout.WALK] += self.jump_walk
        return Estimate(estimate.epoch, numbers)

    def after_an_admitted_report(self) -> "WithoutLedger":
        admitted = self.admitted_reports + 1
        over = admitted >= tuning.REPORTS_THAT_SHOW_AN_ENTRY
        return self._replace(jump_walk=0.0 if over else self.jump_walk, admitted_reports=admitted)

    def after(
        self, report: Report, steered_ns_per_day: float, bank: NoiseAndGate, leeway: Leeway | None
    ) -> "WithoutLedger":
        """Return the solution after a report of the steered clock."""
        before, days = self.solution.estimate, days_between(self.solution.reported_at, report.epoch)
        # The ledger only sets the noise. A wrong ledger cannot make that less than the reports require.
        most = max(tuning.STEERING_LARGEST_WALK, tuning.STEERING_WALK_CLIP * self.steering_walk)
        entered = min((steered_ns_per_day - self.steered_ns_per_day) ** 2 / days, most)
        least = tuning.STEERING_WALK_PER_WHITE * bank.noises[0] / max(days, 1.0) ** 2
        more_walk = max(tuning.STEERING_WALK_SHARE * max(self.steering_walk, entered), least)
        solution = self.solution.after(report, bank, leeway, more_walk)
        if solution.contradicted or solution.reports <= tuning.SOLUTION_LEAST_REPORTS + 1:
            return self._replace(solution=solution, steered_ns_per_day=steered_ns_per_day)
        rate_change = (solution.estimate.rate_ns_per_day - before.rate_ns_per_day) ** 2 / days
        explained = leeway or (self.solution.outlier and not self.solution.contradicted)
        noise = (tuning.CLOSE_FIT_SIGMAS * before.sigma_ns_per_day) ** 2 / days
        jump = 0.0 if explained else max(rate_change - noise, 0.0)
        sample = max(entered, min(rate_change, most))
        steering_walk = self.steering_walk + (sample - self.steering_walk) / tuning.STEERING_MEMORY_REPORTS
        admitted = 0 if jump else self.admitted_reports
        return WithoutLedger(solution, steered_ns_per_day, steering_walk, max(jump, self.jump_walk), admitted)


@dataclass(frozen=True, slots=True)
class Separation:
    """A solution less the main estimate. It has the solution's covariance, and can be predicted ahead."""

    less_estimate: PackedEstimate
    steered: bool = False  # the ledger's steering has yet to be subtracted from it

    @classmethod
    def of(cls, solution: Estimate, estimate: Estimate, *, steered: bool = False) -> "Separation":
        at = max(solution.epoch, estimate.epoch)
        numbers = solution.predict(at).numbers.copy()
        numbers[layout.MEAN] -= estimate.predict(at).numbers[layout.MEAN]
        return cls(Estimate.of(at, numbers), steered)

    def bound_ns(self, ledger: Ledger, at: datetime, *, ledger_suspect: bool = False) -> float:
        """Return the largest error of the main estimate at this time, if this solution is right."""
        then = self.less_estimate.predict(at)
        if self.steered:
            apart_ns = abs(then.offset_ns - ledger.added(at)[0])
            if ledger_suspect:
                return apart_ns + tuning.SEPARATED_SIGMAS_WITHOUT_SUSPECT_LEDGER * then.sigma_ns
            return apart_ns + tuning.SEPARATED_SIGMAS_WITHOUT_LEDGER * then.sigma_ns
        return abs(then.offset_ns) + tuning.SEPARATED_SIGMAS * then.sigma_ns
