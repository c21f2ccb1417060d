"""One report before the gate, and what an explanation makes of it."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from gpssteer.steering import tuning
from gpssteer.steering.estimator.doubt import Miss
from gpssteer.steering.gate.filter_state import Belief, Gate
from gpssteer.steering.gate.misreading import (
    Misreading,
    Offered,
    mirror_after_a_gap,
    misreading_of,
)
from gpssteer.steering.gate.state import Leeway, Pending, Run, Status, TrackerState, Verdict
from gpssteer.steering.reports import Report


class Explained(NamedTuple):
    state: TrackerState
    run: Run
    verdicts: list[Verdict]  # new ones on earlier reports, and last this report's


@dataclass(slots=True)
class Case:
    state: TrackerState
    belief: Belief
    run: Run
    gate: Gate
    offered: Offered
    vouched: bool  # an operator has accepted it
    leeway: Leeway | None
    report: Report = field(init=False)
    miss: Miss = field(init=False)
    objection: str | None = field(init=False)  # why it is outside the gate, if it is
    misreading: Misreading | None = field(init=False)

    def __post_init__(self) -> None:
        self.report = self.offered.report
        misses = self.belief.misses(self.report)
        self.miss, self.objection = Miss(self.report.epoch, *misses), None
        if self.belief.since_daily or max(map(abs, misses)) > self.gate.floor_ns:
            variances = self.leeway.variances if self.leeway else (0, 0)
            self.objection = self.belief.objection(self.report, self.gate, variances)
        self.misreading = self._misreading()

    def _misreading(self) -> Misreading | None:
        """The sign or unit with which it would fit, if there is reason to look for one."""
        if self.offered.unambiguous:
            return None
        # One wild report must not colour the next, but a run of mirrors does.
        run = self.state.misreading
        if run and (self.objection or run.reports > 1) and (continued := run.continued_by(self.offered)):
            return continued
        if self.objection:
            return misreading_of(self.belief, self.offered)
        return None if self.leeway else mirror_after_a_gap(self.belief, self.offered, self.gate)

    def run_with(self, status: Status) -> Run:
        return (*self.run, Pending(self.report, self.belief, status))

    def in_quarantine(self, run: Run) -> Explained:
        """It moves nothing but what is known of the misses."""
        state, misreading = self.state, self.misreading
        # Of a lone report and its mirror image, either may be the wrong one.
        alone = sum(early.accepted for early in state.opening or ()) == 1
        state = replace(
            state,
            misses=(*state.misses[-1:], self.miss),
            misreading=misreading,
            unproven=self.miss if alone and misreading else state.unproven,
        )
        note = ". ".join(filter(None, (self.objection, misreading.note if misreading else None)))
        suspicion = misreading.suspicion if misreading else None
        return Explained(state, run, [Verdict(self.report.epoch, None, note, suspicion=suspicion)])


def unproven_miss(belief: Belief, report: Report, gate: Gate) -> Miss | None:
    """Of a report that got in while little was known: at the very first, or just after a step."""
    miss = Miss(report.epoch, *belief.misses(report))
    sigma_ns = belief.miss_sigmas(report, wide_at_first=False)[0]
    return miss if abs(miss.offset_ns) > max(gate.floor_ns, tuning.UNPROVEN_SIGMAS * sigma_ns) else None
