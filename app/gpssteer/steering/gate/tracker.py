"""The gate: which reports the estimator may believe.

Each report is tried against one explanation at a time, each a file in `gate/_explanations/`. Reports that
may yet prove part of a step are pending, each with a `Status`.
"""

import copy
import math
from dataclasses import replace
from typing import Self

from gpssteer.steering import tuning
from gpssteer.steering.estimator.checkpoints import packed, unpacked
from gpssteer.steering.estimator.doubt import Doubt, of_misses
from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.gate import early_reports
from gpssteer.steering.gate.case import Case
from gpssteer.steering.gate.early_reports import Early
from gpssteer.steering.gate.explanations import explained
from gpssteer.steering.gate.filter_state import OFFSETS_THAT_CHECK_A_RATE, Belief, Gate
from gpssteer.steering.gate.misreading import Offered
from gpssteer.steering.gate.state import Leeway, Run, TrackerState, Verdict, accepted, taken_on_trust
from gpssteer.steering.reports import Report, UnambiguousReport
from gpssteer.timekeeping.instants import GPS_EPOCH, days_between

__all__ = ["Leeway", "Tracker", "TrackerState", "Verdict"]

_UNQUALIFIED = Report(GPS_EPOCH, 0.0)


class Tracker:
    """A fold over the free-running clock's reports, in strictly increasing order of epoch."""

    def __init__(self, gate_sigmas: float, gate_floor_ns: float, state: TrackerState | None = None) -> None:
        self._gate = Gate(gate_sigmas, gate_floor_ns)
        self.state = state or TrackerState()
        self._run: Run = ()

    @property
    def estimate(self) -> Estimate | None:
        """At the newest accepted report."""
        return self.state.belief.estimate if self.state.belief else None

    @property
    def settled(self) -> bool:
        """No quarantined report may yet prove part of a step."""
        return not any(it.status.quarantined for it in self._run)

    @property
    def final(self) -> bool:
        """No later report can change a verdict already given."""
        return not (self._run or self.state.opening)

    def report_sigma_ns(self, report: Report) -> float:
        """The noise that a report like this one is taken to have."""
        belief = self.state.belief
        return math.sqrt(belief.bank.report_variances(report)[0]) if belief else math.inf

    def usual_variances(self) -> tuple[float, float]:
        """Of the a0 and a1 of a report that claims no σ."""
        belief = self.state.belief
        return belief.bank.report_variances(_UNQUALIFIED) if belief else (math.inf, math.inf)

    def admits(self, report: Report, *, closely: bool = False, leeway: Leeway | None = None) -> bool:
        """Whether this report is inside the gate, or the narrower one that follows an announced step."""
        gate = Gate(tuning.CONTINUED_FIT_SIGMAS) if closely else self._gate
        belief, leeway = self.state.belief, leeway or Leeway()
        return leeway.unsized or not (belief and belief.objection(report, gate, leeway.variances))

    def doubts(self) -> list[Doubt]:
        belief = self.state.belief
        if belief is None:
            return []
        found, estimate = [of_misses(self.state.misses)], belief.estimate
        if belief.rate_offsets == OFFSETS_THAT_CHECK_A_RATE - 1:
            rate = max(abs(estimate.rate_ns_per_day), tuning.UNCHECKED_RATE_NS_PER_DAY)
            found.append(Doubt("unchecked rate", estimate.epoch, 0.0, rate))
        elif len(believed := taken_on_trust(self._run)) == 1:
            # One offset cannot tell a step of phase from a change of rate since the report before.
            report, before = believed[0].report, believed[0].before
            if report.a1_ns_per_day is None:
                days = max(days_between(before.estimate.epoch, report.epoch), 1.0)
                found.append(Doubt("unchecked rate", report.epoch, 0.0, before.misses(report)[0] / days))
        if miss := self.state.unproven:
            found.append(Doubt("unchecked rate", miss.epoch, miss.offset_ns, miss.offset_ns))
        return [doubt for doubt in found if doubt]

    def add(
        self,
        report: Report,
        *,
        vouched: bool = False,
        removed: tuple[float, float] = (0.0, 0.0),
        leeway: Leeway | None = None,
    ) -> list[Verdict]:
        """This report's verdict, after new ones for the earlier reports that it explains.

        A report is `vouched` for when an operator has accepted it. `removed` is the phase and rate that were
        taken out of it as sent, which the test for a wrong sign must put back.
        """
        offered, state = Offered(report, *removed, isinstance(report, UnambiguousReport)), self.state
        if state.belief is None:
            belief = Belief.first(report)
            self.state = TrackerState(belief, (Early(offered, True, vouched),))
            return [accepted(belief)]
        case = Case(
            replace(state, opening=None) if leeway else state,
            state.belief,
            self._run,
            self._gate,
            offered,
            vouched,
            leeway,
        )
        self.state, self._run, verdicts = explained(case)
        if self.state.opening is not None:
            early = (*self.state.opening, Early(offered, verdicts[-1].estimate is not None, vouched))
            over = early_reports.is_over(early) or any(verdict.step for verdict in verdicts)
            self.state = replace(self.state, opening=None if over else early)
        return verdicts

    def forget_a1(self) -> list[Verdict]:
        """Of the reports still pending. The very first are judged again, as they alone gave the rate."""
        early, self._run = (
            self.state.opening,
            tuple(replace(it, report=it.report.without_a1()) for it in self._run),
        )
        if not early:
            return []
        self.state, self._run, verdicts = TrackerState(), (), []
        for it in early:
            removed = it.offered.removed_ns, it.offered.removed_ns_per_day
            verdicts += self.add(it.offered.report.without_a1(), vouched=it.vouched, removed=removed)
        return verdicts

    def give_up(self) -> None:
        """No later report will explain those that are pending."""
        self._run = ()

    def copy(self) -> Self:
        return copy.copy(self)

    def to_bytes(self) -> bytes:
        """A checkpoint. Only a settled tracker has one."""
        if not self.settled:
            raise ValueError("a tracker with quarantined reports pending has no checkpoint")
        return packed(self.state) if self.state.belief else b""

    @classmethod
    def from_bytes(cls, data: bytes, gate_sigmas: float, gate_floor_ns: float) -> Self:
        return cls(gate_sigmas, gate_floor_ns, unpacked(TrackerState, data) if data else None)
