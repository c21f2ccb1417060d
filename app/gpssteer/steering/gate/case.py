"""The input and result of the gate's explanations: a report being judged, and the verdicts that follow."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from gpssteer.steering.estimator.doubt import Innovation
from gpssteer.steering.gate.filter_state import FilterState, Gate
from gpssteer.steering.gate.misreading import Misreading, Offered, mirror_after_a_gap, misreading_of
from gpssteer.steering.gate.state import Leeway, Pending, Run, Status, TrackerState, Verdict
from gpssteer.steering.reports import Report


class Explained(NamedTuple):
    state: TrackerState
    run: Run
    verdicts: list[Verdict]  # any new verdicts on earlier reports, and then this report's


@dataclass(slots=True)
class Case:
    state: TrackerState
    filter_state: FilterState
    run: Run
    gate: Gate
    offered: Offered
    vouched: bool  # an operator has accepted it
    leeway: Leeway | None
    report: Report = field(init=False)
    innovation: Innovation = field(init=False)
    objection: str | None = field(init=False)  # why it is outside the gate, if it is
    misreading: Misreading | None = field(init=False)

    def __post_init__(self) -> None:
        self.report = self.offered.report
        innovations = self.filter_state.misses(self.report)
        self.innovation, self.objection = Innovation(self.report.epoch, *innovations), None
        if self.filter_state.since_daily or max(map(abs, innovations)) > self.gate.floor_ns:
            variances = self.leeway.variances if self.leeway else (0, 0)
            self.objection = self.filter_state.objection(self.report, self.gate, variances)
        self.misreading = self._misreading()

    def _misreading(self) -> Misreading | None:
        """Return the wrong sign or unit that would explain the report, if there is reason to look for one."""
        if self.offered.unambiguous:
            return None
        # One outlier must not cast suspicion on the next report, but a run of misread reports does.
        run = self.state.misreading
        if run and (self.objection or run.reports > 1) and (continued := run.continued_by(self.offered)):
            return continued
        if self.objection:
            return misreading_of(self.filter_state, self.offered)
        return None if self.leeway else mirror_after_a_gap(self.filter_state, self.offered, self.gate)

    def run_with(self, status: Status) -> Run:
        return (*self.run, Pending(self.report, self.filter_state, status))

    def in_quarantine(self, run: Run) -> Explained:
        """Quarantine the report. This records its innovation, and leaves the filter state as it is."""
        state, misreading = self.state, self.misreading
        # With only one report accepted, either it or its mirror image may be the wrong one.
        alone = sum(early.accepted for early in state.opening or ()) == 1
        unproven = self.innovation if alone and misreading else state.unproven
        misses = (*state.misses[-1:], self.innovation)
        state = replace(state, misses=misses, misreading=misreading, unproven=unproven)
        return Explained(state, run, [quarantined(self.report, misreading, self.objection)])


def quarantined(report: Report, misreading: Misreading | None, *reasons: str | None) -> Verdict:
    note = ". ".join(filter(None, (*reasons, misreading.note if misreading else None)))
    return Verdict(report.epoch, None, note, suspicion=misreading.suspicion if misreading else None)
