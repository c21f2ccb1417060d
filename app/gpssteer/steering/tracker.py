"""The gate: which reports the estimator may believe.

A report that misses the prediction is tried against one explanation at a time, each in `gate/`: a bad early
report, a wrong sign or unit, a step of phase, a step of rate. Failing those it is an outlier, and changes
nothing.
"""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self

from gpssteer.steering import _tuning as tuning
from gpssteer.steering.estimate import Estimate
from gpssteer.steering.gate import opening, steps
from gpssteer.steering.gate.belief import OFFSETS_THAT_CHECK_A_RATE, Belief, Gate
from gpssteer.steering.gate.doubt import Doubt, Miss, of_misses
from gpssteer.steering.gate.misreading import (
    Misreading,
    Offered,
    Suspicion,
    mirror_after_a_gap,
    mirrored_rate,
    misreading_of,
)
from gpssteer.steering.gate.opening import Early
from gpssteer.steering.gate.packing import packed, unpacked
from gpssteer.steering.reports import Report
from gpssteer.timekeeping.instants import days_between

_AFTER_ANNOUNCED_STEP = Gate(tuning.CONTINUED_FIT_SIGMAS)
_ANNOUNCED = "A step was announced"


@dataclass(frozen=True, slots=True)
class Verdict:
    epoch: datetime
    estimate: Estimate | None  # None: quarantined
    note: str | None = None
    step: bool = False
    unexplained_ns: float | None = None  # the size of a step that nobody announced
    suspicion: Suspicion | None = None
    point: Report | None = None  # its day's reports as one, if it ended the day


@dataclass(frozen=True, slots=True)
class Leeway:
    """What announced steps since the last accepted report leave open."""

    variances: tuple[float, float] = (0.0, 0.0)  # of phase and of rate
    unsized: bool = False


@dataclass(frozen=True, slots=True)
class TrackerState:
    """All that a tracker with no report pending needs to go on."""

    belief: Belief | None = None
    opening: tuple[Early, ...] | None = ()  # None once the first reports have been borne out
    misses: tuple[Miss, ...] = ()  # the last two large ones in a row
    misreading: Misreading | None = None
    unproven: Miss | None = None  # a large miss of a belief that only a few reports support


@dataclass(frozen=True, slots=True)
class _Held:
    """A report that may yet prove part of a step: in quarantine, or believed on somebody's word."""

    report: Report
    before: Belief
    believed: bool = False
    announced: bool = False
    misread: bool = False
    began: bool = False  # a step of rate that the next report alone supports
    revocable: bool = False  # it contradicts the others since an announced step, so the next one decides


class Tracker:
    """A fold over the free-running clock's reports, in strictly increasing order of epoch."""

    def __init__(self, gate_sigmas: float, gate_floor_ns: float, state: TrackerState | None = None) -> None:
        self._gate = Gate(gate_sigmas, gate_floor_ns)
        self.state = state or TrackerState()
        self._run: tuple[_Held, ...] = ()

    @property
    def estimate(self) -> Estimate | None:
        """At the newest accepted report."""
        return self.state.belief.estimate if self.state.belief else None

    @property
    def settled(self) -> bool:
        """No quarantined report may yet prove part of a step."""
        return all(held.believed for held in self._run)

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
        return (
            belief.bank.report_variances(Report(belief.daily.epoch, 0.0)) if belief else (math.inf, math.inf)
        )

    def admits(self, report: Report, *, closely: bool = False) -> bool:
        """Whether this report is inside the gate, or the narrower one that follows an announced step."""
        gate = _AFTER_ANNOUNCED_STEP if closely else self._gate
        return not (self.state.belief and self.state.belief.objection(report, gate))

    def doubts(self) -> list[Doubt]:
        belief = self.state.belief
        if belief is None:
            return []
        found, estimate = [of_misses(self.state.misses)], belief.estimate
        if belief.rate_offsets == OFFSETS_THAT_CHECK_A_RATE - 1:
            rate = max(abs(estimate.rate_ns_per_day), tuning.UNCHECKED_RATE_NS_PER_DAY)
            found.append(Doubt("unchecked rate", estimate.epoch, 0.0, rate))
        elif len(believed := [it for it in self._run if it.believed]) == 1:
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
        offered, belief = Offered(report, *removed), self.state.belief
        if belief is None:
            belief = Belief.first(report)
            self.state = TrackerState(belief, (Early(offered, True, vouched),))
            return [_accepted(belief)]
        if leeway:
            self.state = replace(self.state, opening=None)
        if self.state.opening is None:
            return self._weigh(belief, offered, vouched, leeway)

        early = (*self.state.opening, Early(offered, False, vouched))
        if outvoted := opening.bad_early_report(early, self._gate):
            return self._set_aside(early, outvoted)
        verdicts = self._weigh(belief, offered, vouched, leeway)
        early = (*early[:-1], Early(offered, verdicts[-1].estimate is not None, vouched))
        over = opening.is_over(early) or any(verdict.step for verdict in verdicts)
        self.state = replace(self.state, opening=None if over else early)
        return verdicts

    def _weigh(self, belief: Belief, offered: Offered, vouched: bool, leeway: Leeway | None) -> list[Verdict]:
        report = offered.report
        if leeway and leeway.unsized:
            self._run = ()
            return self._take_on_trust(belief, report, announced=True)
        if self._run and self._run[0].announced and belief.objection(report, _AFTER_ANNOUNCED_STEP):
            return self._revoked(report) or self._take_on_trust(belief, report, announced=True)

        objection = belief.objection(report, self._gate, leeway.variances if leeway else (0.0, 0.0))
        if vouched and objection:
            return self._take_on_trust(belief, report, announced=False)
        # One wild report must not colour the next, but a run of mirrors does.
        run = self.state.misreading
        misreading = run.continued_by(offered) if run and (objection or run.reports > 1) else None
        if not (objection or misreading or leeway):
            misreading = mirror_after_a_gap(belief, offered, self._gate)
        if vouched or not (objection or misreading):
            return [self._take(belief, report, leeway)]
        return self._hold(belief, offered, objection, misreading or misreading_of(belief, offered))

    def _take(self, belief: Belief, report: Report, leeway: Leeway | None) -> Verdict:
        """It fits."""
        miss, misses = Miss(report.epoch, *belief.misses(report)), tuple[Miss, ...]()
        size_ns = 0.0 if leeway else abs(miss.offset_ns)
        if (
            size_ns > self._gate.floor_ns
            and size_ns > tuning.LARGE_MISS_SIGMAS * belief.miss_sigmas(report)[0]
        ):
            misses = (*(it for it in self.state.misses[-1:] if it.offset_ns * miss.offset_ns > 0), miss)
        # A step taken on trust stays open for a day, in case it proves to be one of rate.
        run = tuple(held for held in self._run if held.believed)
        still_open = run and days_between(run[0].report.epoch, report.epoch) < steps.DAYS_IN_A_STEP
        held = _Held(report, belief, believed=True, announced=any(it.announced for it in run))
        self._run = (*run, held) if still_open else ()
        after = belief.after(report, leeway.variances if leeway else None)
        unproven = self._large_miss(belief, report) if self.state.opening or run else None
        self.state = TrackerState(after, self.state.opening, misses, unproven=unproven)
        return _accepted(after)

    def _large_miss(self, belief: Belief, report: Report) -> Miss | None:
        """Of a report that got in while little was known: at the very first, or just after a step."""
        miss = Miss(report.epoch, *belief.misses(report))
        sigma_ns = belief.miss_sigmas(report, wide_at_first=False)[0]
        return (
            miss
            if abs(miss.offset_ns) > max(self._gate.floor_ns, tuning.UNPROVEN_SIGMAS * sigma_ns)
            else None
        )

    def _hold(
        self, belief: Belief, offered: Offered, objection: str | None, misreading: Misreading | None
    ) -> list[Verdict]:
        """It does not fit. With those before it, it may be a step; else it is quarantined."""
        report = offered.report
        why = misreading.note if misreading else mirrored_rate(belief, offered)
        misses = (*self.state.misses[-1:], Miss(report.epoch, *belief.misses(report)))
        # Of a lone report and its mirror image, either may be the wrong one.
        alone = sum(early.accepted for early in self.state.opening or ()) == 1
        unproven = misses[-1] if alone and misreading else self.state.unproven
        self.state = replace(self.state, misses=misses, misreading=misreading, unproven=unproven)
        run = (*self._run, _Held(report, belief, misread=why is not None))
        if steps.long_enough([held.report for held in run]):
            if why and 2 * sum(held.misread for held in run) > len(run):
                run = ()
            elif verdicts := self._as_a_step(run, "Three reports in a row agree"):
                return verdicts
            else:
                run = run[max(1, len(run) // 4) :]
        self._run = run
        suspicion: Suspicion | None = misreading.suspicion if misreading else "sign" if why else None
        return [Verdict(report.epoch, None, ". ".join(filter(None, (objection, why))), suspicion=suspicion)]

    def _as_a_step(self, run: Sequence[_Held], why: str) -> list[Verdict]:
        """Accept the run if some step explains it; else change nothing and return no verdicts."""
        beliefs = steps.as_a_step(run[0].before, [held.report for held in run], self._gate)
        if beliefs is None:
            return []
        self._run = ()
        verdicts = self._step(run[0], beliefs, why)
        self.state = replace(self.state, unproven=self._large_miss(beliefs[-2], run[-1].report))
        return verdicts

    def _take_on_trust(self, belief: Belief, report: Report, *, announced: bool) -> list[Verdict]:
        """It does not fit, yet it is right. The reports before it may show whether the rate changed."""
        why = _ANNOUNCED if announced else "An operator accepted it"
        revocable = announced and bool(self._run)
        held = _Held(report, belief, believed=True, announced=announced, revocable=revocable)
        whole = (*self._run, held)
        if steps.long_enough([it.report for it in whole]) and (verdicts := self._as_a_step(whole, why)):
            return verdicts
        run = (*(it for it in self._run if it.believed), held)
        before, reports = run[0].before, [it.report for it in run]
        if len(run) > 1 and (announced or steps.could_be_a_rate(before, reports)):
            self._run = ()
            if beliefs := steps.step_of_rate(before, reports, self._gate):
                if revocable and len(run) == 2:  # any two offsets lie on a line
                    self._run = replace(run[0], began=True), held
                return self._step(run[0], beliefs, why)
        stepped = [steps.forgetting_the_phase(belief, report)]
        if belief.objection(report, self._gate, (math.inf, 0.0)):  # its a1 does not fit either
            stepped = steps.step_of_rate(belief, [report], self._gate) or stepped
        self._run = (*run[-2:-1], held)
        verdicts = self._step(held, stepped, why)
        if revocable:
            self.state = replace(self.state, unproven=Miss(report.epoch, *belief.misses(report)))
        return verdicts

    def _revoked(self, report: Report) -> list[Verdict]:
        """If this report shows that the last, taken on trust, was wild, or was where the phase stepped."""
        *earlier, last = self._run
        if not last.revocable:
            return []
        first, without = earlier[-1], last.before
        if not without.objection(report, _AFTER_ANNOUNCED_STEP):
            note = "The reports before and after it, since the announced step, agree in contradicting it"
            after = without.after(report)
            self._run, self.state = (), TrackerState(after)
            later = [Verdict(last.report.epoch, None, note), _accepted(after)]
        elif beliefs := steps.step_of_phase(without, [last.report, report]):
            self._run = ()
            later = self._step(last, beliefs, _ANNOUNCED)
        else:
            return []
        # The first may have been read as the start of a step of rate.
        again = _step_verdicts(first, [without], _ANNOUNCED) if first.began else []
        return [*again, *later]

    def _step(self, first: _Held, beliefs: Sequence[Belief], why: str) -> list[Verdict]:
        self.state = TrackerState(beliefs[-1], self.state.opening)
        return _step_verdicts(first, beliefs, why)

    def _set_aside(self, early: Sequence[Early], outvoted: opening.Outvoted) -> list[Verdict]:
        self.state, self._run = TrackerState(outvoted.last, None), ()
        verdicts = []
        for index, (it, belief) in enumerate(zip(early, outvoted.beliefs, strict=True)):
            if belief:
                verdicts.append(_accepted(belief))
            elif it.accepted:
                misreading = misreading_of(outvoted.last, it.offered)
                notes = [
                    "It came too early to be checked, and the reports that followed contradict it",
                    outvoted.objection if index == outvoted.index else None,
                    misreading.note if misreading else None,
                ]
                note, suspicion = ". ".join(filter(None, notes)), misreading.suspicion if misreading else None
                verdicts.append(Verdict(it.offered.report.epoch, None, note, suspicion=suspicion))
        return verdicts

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


def _accepted(belief: Belief) -> Verdict:
    return Verdict(belief.estimate.epoch, belief.estimate, point=None if belief.since_daily else belief.point)


def _step_verdicts(first: _Held, beliefs: Sequence[Belief], why: str) -> list[Verdict]:
    now = beliefs[-1].estimate
    was = first.before.estimate.predict(now.epoch)
    size_ns = now.offset_ns - was.offset_ns
    note = (
        f"{why}: the offset has stepped by {size_ns:+,.1f} ns "
        f"and the rate by {now.rate_ns_per_day - was.rate_ns_per_day:+,.1f} ns/day"
    )
    began = replace(
        _accepted(beliefs[0]), note=note, step=True, unexplained_ns=None if first.announced else size_ns
    )
    return [began, *map(_accepted, beliefs[1:])]
