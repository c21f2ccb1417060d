"""A plain Kalman filter on offsets alone, which borrows only the bank's noise, as a floor.

It has a gate of its own, since a wrong input makes right reports look wild to the estimate.
"""

import math
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from gpssteer.steering import tuning
from gpssteer.steering.estimator.bank import Bank
from gpssteer.steering.estimator.clock_model import OFFSET, STATES, Array, flat_motion
from gpssteer.steering.estimator.estimate import (
    COVARIANCE,
    MEAN,
    NOISE,
    OFFSET_VARIANCE,
    RATE_VARIANCE,
    Estimate,
    update,
)
from gpssteer.steering.gate.filter_state import Belief, Gate, PackedEstimate
from gpssteer.steering.gate.state import Leeway
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between

_WALK = NOISE.start + 1


class Borrowed(NamedTuple):
    """What the bank has learnt."""

    noises: list[float]  # of the clock, as in an Estimate
    report_ns2: float
    gate: Gate

    @classmethod
    def of(cls, belief: Belief | None, report: Report, gate: Gate) -> "Borrowed":
        belief = belief or Belief.first(report)
        scatter_ns2 = belief.link.scatter_ns2 if belief.link else 0.0
        return cls(
            belief.daily.numbers[NOISE].tolist(),
            max(belief.bank.report_variances(report)[0], scatter_ns2),
            gate,
        )


class Point(NamedTuple):
    epoch: datetime
    offset_ns: float


class Solution(NamedTuple):
    estimate: PackedEstimate
    reports: int = 1
    outlier: Point | None = None  # the last report, if it did not fit
    jumped_at: datetime | None = None  # when its reports last left it, with no long gap to excuse that
    white_ns2: float = 0.0  # a day's white frequency noise, as its own innovations show it
    tail_sigmas: float = tuning.BOUND_SIGMAS  # within which nearly all of its innovations have been

    @classmethod
    def first(cls, report: Report) -> "Solution":
        return cls(Estimate.of(report.epoch, Bank.first(report.without_a1())[1]))

    @property
    def heard_at(self) -> datetime:
        return self.outlier.epoch if self.outlier else self.estimate.epoch

    @property
    def contradicted(self) -> bool:
        return self.heard_at > self.estimate.epoch

    def wants(self, report: Report) -> bool:
        """Denser reports would add cost, and a link's daily wave."""
        return days_between(self.heard_at, report.epoch) >= tuning.SOLUTION_LEAST_INTERVAL_DAYS

    def after(
        self, report: Report, bank: Borrowed, leeway: Leeway | None = None, more_walk: float = 0.0
    ) -> "Solution":
        """One outlier is passed over. At a second in a row, it starts again on the line through the two."""
        point, days = Point(report.epoch, report.a0_ns), days_between(self.estimate.epoch, report.epoch)
        # A wrong input can be smoother than the truth, and so make the bank too sure.
        white_ns2, walk, *others = bank.noises
        white_ns2 = max(white_ns2, self.white_ns2)
        noises = [white_ns2, walk + more_walk, *others]
        numbers = _predicted(self.estimate, point.epoch, noises)
        if leeway:
            numbers[OFFSET_VARIANCE] += leeway.variances[0]
            numbers[RATE_VARIANCE] += leeway.variances[1]
        miss_ns = point.offset_ns - numbers.item(OFFSET)
        variance = abs(numbers.item(OFFSET_VARIANCE)) + bank.report_ns2
        trusted, tail_sigmas = None, self.tail_sigmas
        if abs(miss_ns) <= max(bank.gate.sigmas * math.sqrt(variance), bank.gate.floor_ns):
            excess_ns2 = min(miss_ns**2, tuning.LARGEST_LESSON_SIGMAS2 * variance) - variance
            white_ns2 += excess_ns2 / max(days, 1.0) / tuning.NOISE_MEMORY_REPORTS
            beyond = miss_ns**2 > tail_sigmas**2 * variance
            tail_sigmas += tuning.TAIL_PACE_SIGMAS * (beyond - tuning.TAIL_SHARE)
            tail_sigmas = max(tuning.BOUND_SIGMAS, min(tail_sigmas, tuning.TAIL_MOST_SIGMAS))
        elif leeway and leeway.unsized and (self.outlier is None or self.contradicted):
            # A step on somebody's word is one of phase, unless the last report was such a step too.
            numbers[OFFSET_VARIANCE] += _far_wider(miss_ns)
            trusted = point
        elif self.outlier is None:
            jumped_at = point.epoch if days <= tuning.JUMP_LONGEST_GAP_DAYS else None
            return self._replace(outlier=point, jumped_at=jumped_at)
        else:
            numbers = _predicted(self.estimate, self.outlier.epoch, noises)
            wide = _far_wider(abs(miss_ns) + abs(self.outlier.offset_ns - numbers.item(OFFSET)))
            numbers[OFFSET_VARIANCE] += wide
            numbers[RATE_VARIANCE] += wide
            numbers = _predicted(_updated(numbers, self.outlier, bank), point.epoch, noises)
        learnt_ns2 = white_ns2 if self.reports >= tuning.EARLY_REPORTS else 0.0
        # Steering within the limit matters little a day ahead. More than that must be expected to go on.
        numbers[_WALK] = walk + max(more_walk - tuning.STEERING_LARGEST_WALK, 0.0)
        estimate = _updated(numbers, point, bank)
        return Solution(estimate, self.reports + 1, trusted, self.jumped_at, learnt_ns2, tail_sigmas)


def _predicted(estimate: Estimate, at: datetime, noises: list[float]) -> Array:
    numbers = estimate.numbers.copy()
    numbers[NOISE] = noises
    numbers[: COVARIANCE.stop] = flat_motion(days_between(estimate.epoch, at)).dot(numbers[: NOISE.stop])
    return numbers


def _updated(numbers: Array, point: Point, bank: Borrowed) -> Estimate:
    variance = abs(numbers.item(OFFSET_VARIANCE)) + bank.report_ns2
    if variance > 1e6 * bank.report_ns2:  # the short way would lose the answer in its rounding
        update(numbers, OFFSET, point.offset_ns, bank.report_ns2)
    else:
        # The mean lies just before the covariance's rows, so one outer product updates them all.
        moments = numbers[: COVARIANCE.stop].reshape(STATES + 1, STATES)
        shares = moments[:, OFFSET, None] / variance
        shares[0, 0] = (numbers.item(OFFSET) - point.offset_ns) / variance
        moments -= shares.dot(moments[1:2])
    return Estimate.of(point.epoch, numbers)


def _far_wider(size: float) -> float:
    # Capped, or the variances of the next update would be lost in its rounding.
    return min((100 * size) ** 2, 1e12)


class WithoutLedger(NamedTuple):
    """The solution of the steered clock, to which steering is only more random walk of frequency."""

    solution: Solution
    steered_ns_per_day: float  # the ledger's rate at its last report
    steering_walk: float = 0.0  # ns²/day³: how hard the clock has lately been steered
    wild_walk: float = 0.0  # the same, of a recent turn of its rate that was far beyond its noise
    calm_reports: int = 0  # since then, that the gate has let in

    @property
    def estimate(self) -> Estimate:
        """A wild turn may have been the steering, so until reports show otherwise there may be another."""
        estimate = self.solution.estimate
        numbers = estimate.numbers.copy()
        numbers[_WALK] += self.wild_walk
        return Estimate(estimate.epoch, numbers)

    def after_a_calm_report(self) -> "WithoutLedger":
        over = self.calm_reports + 1 >= tuning.REPORTS_THAT_SHOW_AN_ENTRY
        return self._replace(wild_walk=0.0 if over else self.wild_walk, calm_reports=self.calm_reports + 1)

    def after(
        self, report: Report, steered_ns_per_day: float, bank: Borrowed, leeway: Leeway | None
    ) -> "WithoutLedger":
        """The ledger says only how agile to be. A wrong one cannot make it slower than the reports ask."""
        before, days = self.solution.estimate, days_between(self.solution.heard_at, report.epoch)
        most = max(tuning.STEERING_LARGEST_WALK, 4 * self.steering_walk)
        entered = min((steered_ns_per_day - self.steered_ns_per_day) ** 2 / days, most)
        least = tuning.STEERING_WALK_PER_WHITE * bank.noises[0] / max(days, 1.0) ** 2
        more_walk = max(tuning.STEERING_WALK_SHARE * max(self.steering_walk, entered), least)
        solution = self.solution.after(report, bank, leeway, more_walk)
        if solution.contradicted or solution.reports <= tuning.SOLUTION_LEAST_REPORTS + 1:
            return self._replace(solution=solution, steered_ns_per_day=steered_ns_per_day)
        turned = (solution.estimate.rate_ns_per_day - before.rate_ns_per_day) ** 2 / days
        on_trust = leeway or (self.solution.outlier and not self.solution.contradicted)
        noise = (tuning.CLOSE_FIT_SIGMAS * before.sigma_ns_per_day) ** 2 / days
        wild = 0.0 if on_trust else max(turned - noise, 0.0)
        lesson = max(entered, min(turned, most))
        return WithoutLedger(
            solution,
            steered_ns_per_day,
            self.steering_walk + (lesson - self.steering_walk) / tuning.STEERING_MEMORY_REPORTS,
            max(wild, self.wild_walk),
            0 if wild else self.calm_reports,
        )


@dataclass(frozen=True, slots=True)
class Separation:
    less_estimate: (
        PackedEstimate  # solution − estimate, with the solution's covariance; it predicts as they do
    )
    steered: bool = False  # the ledger's steering is still to be taken out of it

    @classmethod
    def of(cls, solution: Estimate, estimate: Estimate, *, steered: bool = False) -> "Separation":
        at = max(solution.epoch, estimate.epoch)
        numbers = solution.predict(at).numbers.copy()
        numbers[MEAN] -= estimate.predict(at).numbers[MEAN]
        return cls(Estimate.of(at, numbers), steered)

    def bound_ns(self, ledger: Ledger, at: datetime) -> float:
        then = self.less_estimate.predict(at)
        if self.steered:
            return (
                abs(then.offset_ns - ledger.added(at)[0])
                + tuning.SEPARATED_SIGMAS_WITHOUT_LEDGER * then.sigma_ns
            )
        return abs(then.offset_ns) + tuning.SEPARATED_SIGMAS * then.sigma_ns
