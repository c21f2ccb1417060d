"""The tracker, which passes each report through the gate and gives the accepted ones to the estimator.

Each report is tried against the list in `explanations.py`. Reports that may yet prove to be part of a step
are pending, each with a `Status`.
"""

import copy
import math
from dataclasses import replace
from typing import Self

from gpssteer.steering import tuning
from gpssteer.steering.estimator.checkpoints import packed, unpacked
from gpssteer.steering.estimator.doubt import Doubt, doubt_from_innovations
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.gate.case import Case
from gpssteer.steering.gate.early_reports import EarlyReport, is_over
from gpssteer.steering.gate.explanations import explained
from gpssteer.steering.gate.filter_state import OFFSETS_THAT_CHECK_A_RATE, FilterState, Gate
from gpssteer.steering.gate.misreading import Offered
from gpssteer.steering.gate.state import Leeway, Run, Status, TrackerState, Verdict, accepted, taken_on_trust
from gpssteer.steering.reports import Report, UnambiguousReport
from gpssteer.timekeeping.instants import GPS_EPOCH, days_between

__all__ = ["Leeway", "Tracker", "TrackerState", "Verdict"]

_REPORT_WITHOUT_SIGMAS = Report(GPS_EPOCH, 0.0)


class Tracker:
    """The gate and filter for reports of the free-running clock, in strictly increasing order of epoch."""

    def __init__(self, gate_sigmas: float, gate_floor_ns: float, state: TrackerState | None = None) -> None:
        self.gate = Gate(gate_sigmas, gate_floor_ns)
        self.state = state or TrackerState()
        self._run: Run = ()

    @property
    def estimate(self) -> Estimate | None:
        """The estimate at the newest accepted report, or None before the first."""
        return self.state.belief.estimate if self.state.belief else None

    @property
    def rate_ns_per_day(self) -> float:
        return estimate.rate_ns_per_day if (estimate := self.estimate) else 0.0

    @property
    def settled(self) -> bool:
        """Whether no quarantined report may yet prove to be part of a step."""
        return not any(it.status in (Status.OUTLIER, Status.MISREAD) for it in self._run)

    @property
    def final(self) -> bool:
        """Whether no later report can change a verdict already given."""
        return not (self._run or self.state.opening)

    def report_sigma_ns(self, report: Report) -> float:
        """Return the σ that the filter assumes for this report's offset."""
        current = self.state.belief
        return math.sqrt(current.bank.report_variances(report)[0]) if current else math.inf

    def usual_variances(self) -> tuple[float, float]:
        """Return the variances that the filter assumes for the a0 and a1 of a report that gives no σ."""
        current = self.state.belief
        return current.bank.report_variances(_REPORT_WITHOUT_SIGMAS) if current else (math.inf, math.inf)

    def admits(self, report: Report, *, closely: bool = False, leeway: Leeway | None = None) -> bool:
        """Return whether the report is inside the gate, or the narrower one after an announced step."""
        gate = Gate(tuning.CONTINUED_FIT_SIGMAS) if closely else self.gate
        current, leeway = self.state.belief, leeway or Leeway()
        return leeway.unsized or not (current and current.objection(report, gate, leeway.variances))

    def doubts(self) -> list[Doubt]:
        current = self.state.belief
        if current is None:
            return []
        found, estimate = [doubt_from_innovations(self.state.misses)], current.estimate
        if current.rate_offsets == OFFSETS_THAT_CHECK_A_RATE - 1:
            rate = max(abs(estimate.rate_ns_per_day), tuning.UNCHECKED_RATE_NS_PER_DAY)
            found.append(Doubt("unchecked rate", estimate.epoch, 0.0, rate))
        elif len(trusted := taken_on_trust(self._run)) == 1:
            # One offset cannot tell a step of phase from a change of rate since the report before.
            report, before = trusted[0].report, trusted[0].before
            if report.a1_ns_per_day is None:
                days = max(days_between(before.estimate.epoch, report.epoch), 1.0)
                found.append(Doubt("unchecked rate", report.epoch, 0.0, before.misses(report)[0] / days))
        if unproven := self.state.unproven:
            found.append(Doubt("unchecked rate", unproven.epoch, unproven.offset_ns, unproven.offset_ns))
        return [doubt for doubt in found if doubt]

    def add(
        self,
        report: Report,
        *,
        vouched: bool = False,
        removed: tuple[float, float] = (0.0, 0.0),
        leeway: Leeway | None = None,
    ) -> list[Verdict]:
        """Judge a report. Return new verdicts on any earlier reports that it explains, and then its own.

        A report is `vouched` for when an operator has accepted it. `removed` is the phase and rate that were
        subtracted from it as sent, which the test for a wrong sign must add back.
        """
        offered, state = Offered(report, *removed, isinstance(report, UnambiguousReport)), self.state
        if state.belief is None:
            current = FilterState.first(report)
            self.state = TrackerState(current, (EarlyReport(offered, True, vouched),))
            return [accepted(current)]
        before = replace(state, opening=None) if leeway else state
        case = Case(before, state.belief, self._run, self.gate, offered, vouched, leeway)
        self.state, self._run, verdicts = explained(case)
        if self.state.opening is not None:
            early = (*self.state.opening, EarlyReport(offered, verdicts[-1].estimate is not None, vouched))
            over = is_over(early) or any(verdict.step for verdict in verdicts)
            self.state = replace(self.state, opening=None if over else early)
        return verdicts

    def forget_a1(self) -> list[Verdict]:
        """Drop the a1 of the pending reports. Judge the very first again, as they alone gave the rate."""
        early = self.state.opening
        self._run = tuple(replace(it, report=it.report.without_a1()) for it in self._run)
        if not early:
            return []
        self.state, self._run, verdicts = TrackerState(), (), []
        for it in early:
            removed = it.offered.removed_ns, it.offered.removed_ns_per_day
            verdicts += self.add(it.offered.report.without_a1(), vouched=it.vouched, removed=removed)
        return verdicts

    def give_up(self) -> None:
        """Stop waiting for later reports to explain the pending ones."""
        self._run = ()

    def copy(self) -> Self:
        return copy.copy(self)

    def to_bytes(self) -> bytes:
        if not self.settled:
            raise ValueError("a tracker with quarantined reports pending has no checkpoint")
        return packed(self.state) if self.state.belief else b""

    @classmethod
    def from_bytes(cls, data: bytes, gate_sigmas: float, gate_floor_ns: float) -> Self:
        return cls(gate_sigmas, gate_floor_ns, unpacked(TrackerState, data) if data else None)
