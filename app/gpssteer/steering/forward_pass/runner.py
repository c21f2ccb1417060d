"""The forward pass over the reports of the steering source and its backups, in order of epoch and then rank.

    report ─▶ less the ledger, known steps and bias ─▶ gate ─▶ filter bank ─▶ estimate ─▶ steering detector
                             └─▶ solutions, each free of one input ─▶ vote on the sources

The service and the simulator both run it. `ForwardPass.add` takes one report through these stages.
"""

import copy
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Self

from gpssteer.steering.estimator.estimate import Estimate
from gpssteer.steering.forward_pass.findings import Findings, findings_of
from gpssteer.steering.forward_pass.rulings import Decision, Ruling, ruling_from, screen
from gpssteer.steering.forward_pass.state import Rollback, from_checkpoint, to_checkpoint
from gpssteer.steering.gate.tracker import Leeway, Verdict
from gpssteer.steering.integrity.monitor import Arrival
from gpssteer.steering.integrity.steering_detector import detector_after
from gpssteer.steering.known_steps.announced import Steps
from gpssteer.steering.known_steps.checking import StepProbe
from gpssteer.steering.ledger import Ledger
from gpssteer.steering.policy import Policy
from gpssteer.steering.reports import Report, subtracted
from gpssteer.steering.sources.backups import Reading
from gpssteer.steering.sources.leap_disputes import counts_after
from gpssteer.timekeeping.leaps import LeapTable

_STUCK_NOTE = "It repeats the value before it, far inside the source's own noise, so it counts as silence"
_WRONG_A1_NOTE = "Its offset is used without its a1, which has been contradicting the offsets"


@dataclass(frozen=True, slots=True)
class SourceReport:
    source: str
    report: Report
    review: Decision | None = None  # any decision that an operator has made on it


@dataclass(frozen=True, slots=True)
class ReportContext:
    ledger: Ledger
    leaps: LeapTable
    steps: Steps = field(default_factory=dict)


def ranked_sources(policy: Policy) -> tuple[str, ...]:
    return policy.source, *policy.backup_sources


def forward_pass_settings(policy: Policy) -> tuple[object, ...]:
    """Return the settings that the forward pass depends on. If any changes, the pass must start again."""
    return ranked_sources(policy), policy.gate_sigmas, policy.gate_floor_ns


class ForwardPass:
    """The forward pass, which turns reports into an estimate and findings, one report at a time."""

    def __init__(self, policy: Policy, checkpoint: bytes | None = None, *, watching: bool = True) -> None:
        self._steering, self._ranked = policy.source, ranked_sources(policy)
        # Turning off the steering detector saves time, and changes no estimate.
        self._runs_detector = watching
        self._state, self._leap_counts = from_checkpoint(checkpoint, policy)
        self._rollback: Rollback | None = None
        # By epoch, the source and the correction of each report that the gate may rule on again.
        self._pending: dict[datetime, tuple[str, tuple[float, float]]] = {}

    def add(self, filed: SourceReport, givens: ReportContext) -> list[Ruling]:
        """Take in one report. Return new rulings on any earlier reports that it explains, then its own."""
        source, report, review = filed.source, filed.report, filed.review
        if review != "reject":
            self._leap_counts = counts_after(self._leap_counts, source, report, givens.leaps)
        if ruling := screen(report, review, givens.leaps):
            return [replace(ruling, source=source)]

        # Subtract the ledger, the known steps and the bias. Not every report goes on to the gate.
        arrival = Arrival.less_ledger(source, report, givens.ledger, vouched=review == "accept")
        if rulings := self._quarantine_if_stuck(arrival):
            return self._finish_with_vote(rulings)
        arrival = self._with_known_steps(arrival, givens.steps)
        self._update_source_solution(arrival)
        if ruling := self._rule_if_not_steering(arrival):
            return self._finish_with_vote([ruling])
        state = self._state
        free, correction = state.less_steps_and_bias(arrival)

        # Beside the estimate runs the solution that is free of the ledger.
        state.monitor = state.monitor.with_steering_left_in(arrival, free, state.tracker)

        # The gate passes what it accepts to the filter bank, which gives the estimate.
        self._pending = {**({} if self.final else self._pending), report.epoch: (source, correction)}
        leeway = state.leeway_for(arrival)
        verdicts = self._gate_and_filter(arrival, free, leeway)

        if self._runs_detector:
            state.detector = detector_after(state.detector, verdicts, state.tracker, givens.ledger, leeway)
        else:
            state.detector = None  # one from a checkpoint would now be out of date
        rulings = [ruling_from(verdict, *self._pending[verdict.epoch]) for verdict in verdicts]
        self._rollback = self._rollback and self._rollback.after(rulings)
        return self._finish_with_vote(rulings)

    @property
    def estimate(self) -> Estimate | None:
        """The estimate at the newest accepted report, of the clock with no steering and no known step."""
        return self._state.tracker.estimate

    @property
    def final(self) -> bool:
        """Whether no later report can change a ruling already given, so that a checkpoint may be taken."""
        return self._state.tracker.final and self._rollback is None

    def findings(self) -> Findings:
        return findings_of(self._state, self._rollback, self._leap_counts, self._ranked)

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._state = self._state.copy()
        return twin

    def to_bytes(self) -> bytes:
        """Return a checkpoint, from which a new pass can resume. The pass must be `final`."""
        if not self.final:
            raise ValueError("a fold with rulings that may yet change has no checkpoint")
        return to_checkpoint(self._state, self._leap_counts)

    def _quarantine_if_stuck(self, arrival: Arrival) -> list[Ruling]:
        """If the source is stuck, undo its earlier repeats. Return rulings on them and on this report."""
        state, source, rollback = self._state, arrival.source, self._rollback
        gate_state = state.tracker.state
        if gate_state.misreading and gate_state.misreading.suspicion == "unit":
            return []  # values in too large a unit are tiny, and only seem to repeat
        checks = state.monitor.of(source).counting_repeats(arrival.sent, arrival.unsteered, gate_state.belief)
        suspect = checks.offsets and checks.offsets.suspect and not arrival.vouched
        if suspect and not rollback and source == state.source_in_use:
            self._pending = {} if self.final else self._pending
            self._rollback = Rollback(source, state.copy())
        elif not suspect and rollback and rollback.source == source:
            self._rollback = None
        state.monitor = state.monitor.with_checks(source, checks)
        if arrival.vouched or not checks.stuck_since:
            return []

        epochs = [arrival.sent.epoch]
        if rollback and rollback.source == source:
            self._state, epochs = rollback.restored(checks), [*rollback.epochs_since, *epochs]
        if source == self._state.source_in_use:
            self._state.tracker.give_up()
        return [Ruling(epoch, "quarantined", _STUCK_NOTE, source=source) for epoch in epochs]

    def _with_known_steps(self, arrival: Arrival, steps: Steps) -> Arrival:
        """Return the arrival with the known steps that precede it, checked and sized against the report."""
        if not steps:
            return arrival
        state, source = self._state, arrival.source
        probe = StepProbe(source, arrival.unsteered, state.backups.bias_ns(source), state.tracker)
        state.steps, passed = state.steps.checked_by(probe, steps, in_use=source == state.source_in_use)
        state.steps, resized = state.steps.sized_by(probe, passed, steers=source == self._steering)
        if resized:
            state.backups = state.backups.after_a_step(source)
        return arrival._replace(passed=passed)

    def _update_source_solution(self, arrival: Arrival) -> None:
        """Update the solution from this source's offsets alone, if there is any use for one."""
        state, source = self._state, arrival.source
        bias = state.backups.biases.get(source)
        has_sent_a1 = arrival.sent.a1_ns_per_day is not None or state.monitor.of(source).a1_check
        has_other_inputs = has_sent_a1 or len(self._ranked) > 1
        # A backup cannot be compared with the estimate until its bias is known.
        if bias or (source == self._steering and has_other_inputs):
            correction = state.steps.correction(arrival.passed, bias.usual_ns if bias else 0.0)
            state.monitor = state.monitor.with_source_alone(arrival, correction, state.tracker)

    def _rule_if_not_steering(self, arrival: Arrival) -> Ruling | None:
        """Return the ruling on a report of an idle backup or of an outvoted source, and otherwise None."""
        state, source, epoch = self._state, arrival.source, arrival.sent.epoch
        if source != self._steering and not self._stands_in(arrival):
            return Ruling(epoch, "accepted", source=source)
        if (why := state.monitor.outvoted.get(source)) and not arrival.vouched:
            free = subtracted(arrival.unsteered, *state.correction(arrival))
            self._record_for_backups(source, free, accepted=False)
            note = f"It is set aside until the sources agree again: {source} {why}"
            return Ruling(epoch, "quarantined", note, source=source)
        return None

    def _stands_in(self, arrival: Arrival) -> bool:
        """Compare a backup's report with the better sources, and return whether it goes to the gate."""
        state, source, tracker = self._state, arrival.source, self._state.tracker
        with_bias = subtracted(arrival.unsteered, *state.steps.correction(arrival.passed, 0.0))
        reading, better = Reading.of(source, with_bias, tracker), self._ranked[: self._ranked.index(source)]
        state.backups = state.backups.compared(reading, better, tracker.rate_ns_per_day, tracker.gate)
        if source in (outvoted := state.monitor.outvoted):
            return False
        free = subtracted(arrival.unsteered, *state.correction(arrival))
        state.backups, stands_in = state.backups.stands_in(source, free, better, tracker, outvoted)
        return stands_in

    def _gate_and_filter(self, arrival: Arrival, free: Report, leeway: Leeway | None) -> list[Verdict]:
        """Give a corrected report to the gate and the filter bank, and record what became of it."""
        state, source, sent, vouched = self._state, arrival.source, arrival.sent, arrival.vouched
        tracker, before = state.tracker, state.tracker.state
        removed = sent.a0_ns - free.a0_ns, (sent.a1_ns_per_day or 0) - (free.a1_ns_per_day or 0)
        if state.monitor.of(source).a1_wrong_since:
            verdicts = tracker.forget_a1()
            verdicts += tracker.add(free.without_a1(), vouched=vouched, removed=removed, leeway=leeway)
            if (last := verdicts[-1]).estimate:
                verdicts[-1] = replace(last, note=last.note or _WRONG_A1_NOTE, without_a1=True)
        else:
            verdicts = tracker.add(free, vouched=vouched, removed=removed, leeway=leeway)

        if accepted := verdicts[-1].estimate is not None:
            state.source_in_use = source
        if verdicts[-1].without_a1:
            state.a1_unused_at = sent.epoch
        state.steps = state.steps.after_gate(arrival.passed, free, before, accepted=accepted)
        self._record_for_backups(source, free, accepted=accepted)
        return verdicts

    def _record_for_backups(self, source: str, free: Report, *, accepted: bool) -> None:
        """Record an accepted or quarantined report, for comparison with the sources that rank below it."""
        state, tracker = self._state, self._state.tracker
        if worse := self._ranked[self._ranked.index(source) + 1 :]:
            reading, rate = Reading.of(source, free, tracker), tracker.rate_ns_per_day
            state.backups = state.backups.having_heard(reading, accepted, worse, rate, tracker.gate)

    def _finish_with_vote(self, rulings: list[Ruling]) -> list[Ruling]:
        """Decide which sources are outvoted from now on, and return the rulings unchanged."""
        state, steering = self._state, self._steering
        if state.backups.biases:
            state.monitor = state.monitor.after_vote(steering, state.backups.biases)
        if steering in state.monitor.outvoted:
            state.backups = state.backups.trusting_all_but(state.monitor.outvoted)
        return rulings
